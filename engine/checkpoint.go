package engine

import (
	"context"
	"fmt"

	"github.com/wishbone/wishbone/internal/base/wire"
)

const checkpointVersion = 2

// checkpoint is a chain between two iterations. Its byte slices share the memory
// of the encoded form.
type checkpoint struct {
	number, iteration, kept int
	nodes                   map[string]savedNode
	moves                   []savedMove
	pointwise               []byte
}

type savedNode struct {
	value, state []byte
	stream       func(*wire.Writer) // stands for state in a checkpoint that is being written
}

// StreamState makes a scope a [wire.Streamer].
func (s scope) StreamState(owner interface{ SaveState() ([]byte, error) }, write func(*wire.Writer)) {
	s.v.streamed, s.v.stream = owner, write
}

type savedMove struct {
	label  string
	counts map[string]int64
	state  []byte
}

// Checkpoint returns everything that the chain needs to go on: see
// [Model.RestoreChain].
func (c *Chain) Checkpoint() (state []byte, err error) {
	parts, err := c.checkpointParts()
	if err != nil {
		return nil, err
	}
	return wire.Join(parts...), nil
}

func (c *Chain) checkpointParts() (parts []wire.Part, err error) {
	defer catch(&err)
	if c.broken != nil {
		return nil, c.broken
	}
	saved := checkpoint{number: c.number, iteration: c.iteration, kept: c.kept, nodes: map[string]savedNode{}}
	for _, v := range c.graph.order {
		var value wire.Writer
		if !v.fixed() {
			value.Floats(v.node.Value().Data())
		}
		node := savedNode{value: value.Result()}
		if stateful, ok := As[Stateful](v.node); ok && v.streamed == stateful {
			node.stream = v.stream
		} else if ok {
			if node.state, err = stateful.SaveState(); err != nil {
				return nil, fmt.Errorf("saving node %s: %w", v.name, err)
			}
		}
		saved.nodes[v.name] = node
	}
	for i, m := range c.moves {
		move := savedMove{label: c.model.plan.Moves[i].label()}
		if stateful, ok := As[Stateful](m); ok {
			if move.state, err = stateful.SaveState(); err != nil {
				return nil, fmt.Errorf("saving %s: %w", move.label, err)
			}
		}
		if counter, ok := As[Counter](m); ok {
			move.counts = counter.Counts()
		}
		saved.moves = append(saved.moves, move)
	}
	saved.pointwise = c.monitor.pointwise.save()
	return saved.encode(), nil
}

// RestoreChain rebuilds a chain from [Chain.Checkpoint]. It goes on exactly as
// the original would have.
func (m *Model) RestoreChain(ctx context.Context, state []byte) (*Chain, error) {
	saved, err := decodeCheckpoint(state)
	if err != nil {
		return nil, err
	}
	return m.openChain(ctx, saved.number, saved)
}

func (c *Chain) restore(saved *checkpoint) error {
	if err := c.model.matches(saved); err != nil {
		return err
	}
	c.iteration, c.kept = saved.iteration, saved.kept
	for _, v := range c.graph.order {
		if v.fixed() {
			continue
		}
		r := wire.NewReader(saved.nodes[v.name].value)
		r.Floats(v.node.Value().Edit())
		if err := r.Close(); err != nil {
			return fmt.Errorf("restoring node %s: %w", v.name, err)
		}
	}
	c.graph.refresh()
	for _, v := range c.graph.order {
		if stateful, ok := As[Stateful](v.node); ok {
			if err := stateful.LoadState(saved.nodes[v.name].state); err != nil {
				return fmt.Errorf("restoring node %s: %w", v.name, err)
			}
		}
	}
	for i, move := range c.moves {
		if stateful, ok := As[Stateful](move); ok {
			if err := stateful.LoadState(saved.moves[i].state); err != nil {
				return fmt.Errorf("restoring %s: %w", saved.moves[i].label, err)
			}
		}
	}
	return c.monitor.pointwise.load(saved.pointwise)
}

// matches checks that a checkpoint has this model's nodes and moves.
func (m *Model) matches(saved *checkpoint) error {
	same := len(saved.nodes) == len(m.plan.Nodes) && len(saved.moves) == len(m.plan.Moves)
	for _, node := range m.plan.Nodes {
		_, ok := saved.nodes[node.Name]
		same = same && ok
	}
	for i, move := range m.plan.Moves {
		same = same && saved.moves[i].label == move.label()
	}
	if !same {
		return wire.ErrDamaged
	}
	return nil
}

// encode returns the bytes in parts, among which the large states stand uncopied.
func (s *checkpoint) encode() (parts []wire.Part) {
	var w wire.Writer
	add := func(part wire.Part) {
		w.Int(part.Size)
		parts, w = append(parts, wire.Held(w.Result()), part), wire.Writer{}
	}
	for _, n := range []int{checkpointVersion, s.number, s.iteration, s.kept, len(s.nodes)} {
		w.Int(n)
	}
	for _, name := range sortedKeys(s.nodes) {
		w.Text(name)
		add(wire.Held(s.nodes[name].value))
		if node := s.nodes[name]; node.stream != nil {
			add(wire.Streamed(node.stream))
		} else {
			add(wire.Held(node.state))
		}
	}
	w.Int(len(s.moves))
	for _, move := range s.moves {
		w.Text(move.label)
		w.Int(len(move.counts))
		for _, name := range sortedKeys(move.counts) {
			w.Text(name)
			w.Int(int(move.counts[name]))
		}
		add(wire.Held(move.state))
	}
	add(wire.Held(s.pointwise))
	return parts
}

func decodeCheckpoint(state []byte) (*checkpoint, error) {
	r := wire.NewReader(state)
	if version := r.Int(); version > checkpointVersion {
		return nil, fmt.Errorf("the checkpoint has format %d, and this version reads up to %d; upgrade Wishbone", version, checkpointVersion)
	}
	s := &checkpoint{number: r.Int(), iteration: r.Int(), kept: r.Int(), nodes: map[string]savedNode{}}
	for range r.Count() {
		name := r.Text()
		s.nodes[name] = savedNode{value: r.Bytes(), state: r.Bytes()}
	}
	for range r.Count() {
		move := savedMove{label: r.Text(), counts: map[string]int64{}}
		for range r.Count() {
			name := r.Text()
			move.counts[name] = int64(r.Int())
		}
		move.state = r.Bytes()
		s.moves = append(s.moves, move)
	}
	s.pointwise = r.Bytes()
	return s, r.Close()
}
