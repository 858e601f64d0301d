package engine

import (
	"context"
	"slices"
)

// GroupMove is a [JointMove] that the engine may choose for several nodes at once. Such
// moves choose before any node's own update or [DefaultMove], the last registered first.
type GroupMove interface {
	JointMove
	// Groups is offered the unknown nodes that have no move yet, parents first. It returns
	// the names of those that it takes, in groups that each get one move.
	Groups(ctx context.Context, open []Target) ([][]string, error)
}

// planGroups calls take for each move that a GroupMove asks for. take marks the nodes as sampled.
func (m *Model) planGroups(ctx context.Context, g *modelGraph, sampled map[*vertex]bool, take func(MoveSpec, Move)) error {
	for _, config := range slices.Backward(m.registry.Moves) {
		candidate, ok := As[GroupMove](config)
		if !ok {
			continue
		}
		var open []Target
		for _, v := range g.order {
			if !v.fixed() && !sampled[v] {
				open = append(open, v)
			}
		}
		groups, err := candidate.Groups(ctx, open)
		if err != nil {
			return m.spec.blame("nodes", err)
		}
		for _, names := range groups {
			if len(names) == 0 {
				continue
			}
			spec := Jointly(candidate, names[0], names[1:]...)
			move, err := g.newMove(ctx, spec)
			if err != nil {
				return m.spec.blame("nodes."+names[0], err)
			}
			take(spec, move)
		}
	}
	return nil
}
