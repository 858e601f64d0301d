package engine

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"github.com/wishbone/wishbone/internal/base/headroom"
)

// ErrNoDraws is returned for a summary of a run that has kept no draw yet.
var ErrNoDraws = errors.New("no chain has kept a draw yet")

// Summarize pools what the chains have put in the store so far.
func (m *Model) Summarize(ctx context.Context, store Store) (*Result, error) {
	result := &Result{Approximations: m.plan.Approximations, DataWarnings: m.plan.DataWarnings}
	for _, move := range m.plan.Moves {
		result.Moves = append(result.Moves, MoveResult{move, map[string]int64{}})
	}
	states := map[string][][]byte{} // by node, of the chains that have a draw
	var pointwise [][]byte
	for number := 1; number <= m.spec.Run.Chains; number++ {
		saved, err := m.loadCheckpoint(store, number)
		if err != nil {
			return nil, fmt.Errorf("chain %d: %w", number, err)
		}
		result.Draws = append(result.Draws, saved.kept)
		if saved.kept == 0 {
			continue
		}
		// Copies let the rest of the checkpoint go.
		for name, node := range saved.nodes {
			states[name] = append(states[name], bytes.Clone(node.state))
		}
		pointwise = append(pointwise, bytes.Clone(saved.pointwise))
		for i, move := range saved.moves {
			for name, n := range move.counts {
				result.Moves[i].Counts[name] += n
			}
		}
	}
	if pointwise == nil {
		return nil, ErrNoDraws
	}
	if err := m.publish(ctx, states, pointwise, result); err != nil {
		return nil, err
	}
	result.settleSamples()
	if err := m.summarizeDraws(ctx, store, result); err != nil {
		return nil, err
	}
	unjudge(result.Variables[len(result.Variables)-m.statistics:])
	result.judge(m.review(result))
	result.markPartial(m.spec.Run)
	return result, nil
}

// loadCheckpoint returns an empty checkpoint for a chain that has none.
func (m *Model) loadCheckpoint(store Store, number int) (*checkpoint, error) {
	state, err := store.Load(number)
	if err != nil || state == nil {
		return &checkpoint{}, err
	}
	saved, err := decodeCheckpoint(state)
	if err != nil {
		return nil, err
	}
	return saved, m.matches(saved)
}

// publish takes each node's states out of the map, so that a node can free them once it has read them.
func (m *Model) publish(ctx context.Context, states map[string][][]byte, pointwise [][]byte, result *Result) (err error) {
	headroom.Tidy(ctx)
	g, err := m.build(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, g.close()) }()
	defer catch(&err)
	for _, v := range g.order {
		recorder, ok := As[Recorder](v.node)
		if !ok {
			continue
		}
		own := states[v.name]
		delete(states, v.name)
		findings, err := recorder.Publish(ctx, own)
		if err == nil {
			err = result.merge(findings, v.name)
		}
		if err != nil {
			return fmt.Errorf("summarising node %s: %w", v.name, err)
		}
	}
	return publishWAIC(g, pointwise, result)
}
