package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// ErrNoDraws is returned for a summary of a run that has kept no draw yet.
var ErrNoDraws = errors.New("no chain has kept a draw yet")

// Summarize pools what the chains have put in the store so far.
func (m *Model) Summarize(ctx context.Context, store Store) (*Result, error) {
	result := &Result{Approximations: m.plan.Approximations}
	for _, move := range m.plan.Moves {
		result.Moves = append(result.Moves, MoveResult{move, map[string]int64{}})
	}
	states := map[string][][]byte{}
	for number := 1; number <= m.spec.Run.Chains; number++ {
		saved, err := m.loadCheckpoint(store, number)
		if err != nil {
			return nil, fmt.Errorf("chain %d: %w", number, err)
		}
		result.Draws = append(result.Draws, saved.kept)
		if saved.kept == 0 {
			continue
		}
		for name, node := range saved.nodes {
			states[name] = append(states[name], node.state)
		}
		for i, move := range saved.moves {
			for name, n := range move.counts {
				result.Moves[i].Counts[name] += n
			}
		}
	}
	if slices.Max(result.Draws) == 0 {
		return nil, ErrNoDraws
	}
	if err := m.publish(ctx, states, &result.Findings); err != nil {
		return nil, err
	}
	if err := m.summarizeDraws(ctx, store, result); err != nil {
		return nil, err
	}
	result.judge()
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

func (m *Model) publish(ctx context.Context, states map[string][][]byte, all *Findings) (err error) {
	g, err := m.build(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, g.close()) }()
	defer catch(&err)
	for _, v := range g.order {
		recorder, ok := v.node.(Recorder)
		if !ok {
			continue
		}
		findings, err := recorder.Publish(ctx, states[v.name])
		if err == nil {
			err = all.merge(findings, v.name)
		}
		if err != nil {
			return fmt.Errorf("summarising node %s: %w", v.name, err)
		}
	}
	return nil
}
