package server

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

// peer is a node that both sides know by an id.
type peer struct {
	id   uint32
	node engine.Node
	// value is nil until it is watched. seen is the version of it that the host has.
	value *engine.Value
	seen  uint64
}

func (s *session) peer(id uint32) *peer {
	if at := slices.IndexFunc(s.peers, func(p *peer) bool { return p.id == id }); at >= 0 {
		return s.peers[at]
	}
	return nil
}

func (s *session) owner(value *engine.Value) *peer {
	if at := slices.IndexFunc(s.peers, func(p *peer) bool { return p.value == value }); at >= 0 {
		return s.peers[at]
	}
	return nil
}

func (p *peer) fill(numbers []float64) {
	copy(p.value.Edit(), numbers)
	p.seen = p.value.Version()
}

func (s *session) store(values []*protocol.Value) {
	for _, v := range values {
		if p := s.peer(v.Node); p != nil && p.value != nil {
			p.fill(v.Numbers)
		} else {
			s.early[v.Node] = v.Numbers
		}
	}
}

// noteEdits queues the values that have been written to.
func (s *session) noteEdits() {
	for _, p := range s.peers {
		if p.value != nil && p.seen != p.value.Version() {
			p.seen = p.value.Version()
			value := &protocol.Value{Node: p.id, Numbers: slices.Clone(p.value.Data())}
			s.changes = append(s.changes, &protocol.Change{Change: &protocol.Change_Value{Value: value}})
		}
	}
}

// neighbor returns the node with that id: the session's own, or a stand-in.
func (s *session) neighbor(described *protocol.Neighbor) engine.Node {
	p := s.peer(described.GetId())
	if p != nil {
		return p.node
	}
	p = &peer{id: described.GetId()}
	n := &neighbor{session: s, peer: p, shape: protocol.Ints[int](described.GetShape()), info: described.GetInfo().Engine()}
	switch {
	case described.GetDerived():
		p.node = derived{n, described.GetPerRow()}
	case described.GetScaleFree():
		p.node = scaleFree{layer{n}}
	case described.GetLayer():
		p.node = layer{n}
	default:
		p.node = n
	}
	s.peers = append(s.peers, p)
	return p.node
}

func (s *session) children(described []*protocol.Child) (children []engine.Child) {
	for _, c := range described {
		children = append(children, engine.Child{Name: c.Name, Node: s.neighbor(c.Node), Key: c.Key, Direct: c.Direct})
	}
	return children
}

// neighbor stands for a node in the host.
type neighbor struct {
	session *session
	peer    *peer
	shape   []int
	info    engine.NodeInfo
}

func (n *neighbor) Info() engine.NodeInfo { return n.info }

// Value starts to watch on first use, so that data which nobody reads never cross.
func (n *neighbor) Value() *engine.Value {
	s, p := n.session, n.peer
	if p.value == nil {
		if _, arrived := s.early[p.id]; !arrived {
			s.tell(&protocol.PluginMessage{Body: &protocol.PluginMessage_Watch{Watch: p.id}})
		}
		p.value = engine.NewValue(n.shape...)
		p.fill(s.early[p.id])
		delete(s.early, p.id)
	}
	return p.value
}

func (n *neighbor) LogDensity() float64 {
	if answer := n.session.tell(&protocol.PluginMessage{Body: &protocol.PluginMessage_LogDensity{LogDensity: n.peer.id}}); answer != nil {
		return answer.LogDensity
	}
	return math.NaN()
}

// derived stands for a derived node, whose value the host keeps up to date.
type derived struct {
	*neighbor
	perRow bool
}

func (d derived) PerRow() bool { return d.perRow }

func (d derived) Compute(index int) float64 { return d.Value().Data()[index] }

// Reads names every value that the plugin can see, as only the host knows the formula.
func (d derived) Reads(_ int, visit func(*engine.Value, int)) {
	for _, p := range d.session.peers {
		if p != d.peer && p.value != nil {
			visit(p.value, engine.AllElements)
		}
	}
}

type layer struct{ *neighbor }

func (l layer) Scatter() (float64, *mat.SymDense) {
	sent := l.session.tell(&protocol.PluginMessage{Body: &protocol.PluginMessage_Scatter{Scatter: l.peer.id}}).GetScatter()
	scatter, _ := sent.GetMatrix().Dense() // nil only when the request is failing anyway
	return sent.GetCount(), scatter
}

type scaleFree struct{ layer }

func (l scaleFree) Rescale(_ context.Context, factors []float64) error {
	_, err := l.session.ask(&protocol.PluginMessage{Body: &protocol.PluginMessage_Rescale{Rescale: &protocol.Rescale{Node: l.peer.id, Factors: factors}}})
	return err
}
