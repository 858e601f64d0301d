package server

import (
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

// target implements engine.Target.
type target struct {
	session  *session
	name     string
	node     engine.Node
	children []engine.Child
	part     uint32 // 0 for the whole target of the move
	parts    []engine.Target
	blocks   bool // the host takes all elements in one change
}

// jointTarget implements engine.JointTarget.
type jointTarget struct{ *target }

func (t jointTarget) Targets() []engine.Target { return slices.Clone(t.parts) }

func (s *session) target(described *protocol.Target) engine.Target {
	t := s.part(described, 0)
	for i, part := range described.GetParts() {
		t.parts = append(t.parts, s.part(part, uint32(i+1)))
	}
	if t.parts != nil {
		return jointTarget{t}
	}
	return t
}

func (s *session) part(t *protocol.Target, part uint32) *target {
	return &target{session: s, name: t.GetName(), node: s.neighbor(t.GetNode()), children: s.children(t.GetChildren()), part: part, blocks: t.GetBlocks()}
}

func (t *target) Name() string             { return t.name }
func (t *target) Node() engine.Node        { return t.node }
func (t *target) Children() []engine.Child { return t.children }

func (t *target) Density() (engine.Density, error) {
	query := &protocol.DensityQuery{Part: t.part}
	if _, err := t.session.ask(&protocol.PluginMessage{Body: &protocol.PluginMessage_Density{Density: query}}); err != nil {
		return nil, err
	}
	d, parts := &density{session: t.session, part: t.part}, t.parts
	if parts == nil {
		parts = []engine.Target{t}
	}
	for _, part := range parts {
		d.nodes = append(d.nodes, t.session.owner(part.Node().Value()))
	}
	if t.blocks {
		return blockDensity{d}, nil
	}
	return d, nil
}

// density implements engine.Density. What is set travels with the next message.
type density struct {
	session *session
	part    uint32
	nodes   []*peer
}

func (d *density) Set(index int, x float64) {
	s, nodes, at := d.session, d.nodes, index
	for len(nodes) > 1 && at >= len(nodes[0].value.Data()) {
		nodes, at = nodes[1:], at-len(nodes[0].value.Data())
	}
	s.noteEdits()
	nodes[0].value.Edit()[at] = x
	nodes[0].seen = nodes[0].value.Version()
	s.changes = append(s.changes, &protocol.Change{Change: &protocol.Change_Set{Set: &protocol.Element{Index: int64(index), Number: x, Part: d.part}}})
}

func (d *density) LogPrior(index int) float64 {
	return d.ask(&protocol.DensityQuery{Index: int64(index), Part: d.part, Prior: true}).LogPrior
}

func (d *density) LogLikelihood(index int) float64 {
	return d.ask(&protocol.DensityQuery{Index: int64(index), Part: d.part, Likelihood: true}).LogLikelihood
}

func (d *density) ask(query *protocol.DensityQuery) *protocol.Answer {
	if answer := d.session.tell(&protocol.PluginMessage{Body: &protocol.PluginMessage_Density{Density: query}}); answer != nil {
		return answer
	}
	return &protocol.Answer{LogPrior: math.NaN(), LogLikelihood: math.NaN()}
}

// blockDensity implements engine.BlockDensity.
type blockDensity struct{ *density }

func (d blockDensity) SetAll(x []float64) {
	s := d.session
	s.noteEdits()
	s.changes = append(s.changes, &protocol.Change{Change: &protocol.Change_Block{Block: &protocol.Block{Numbers: slices.Clone(x), Part: d.part}}})
	for _, p := range d.nodes {
		p.fill(x)
		x = x[len(p.value.Data()):]
	}
}
