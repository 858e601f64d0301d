package nuts

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
)

// candidate is an unknown node that the move could take.
type candidate struct {
	name     string
	size     int
	children []engine.Child
	// conjugate nodes have an update of their own, and are taken only along with others.
	conjugate bool
}

// Groups takes the continuous nodes that have gradients and no update of their own, in groups
// that depend on each other. It leaves a lone number to "slice", which is as fast there.
func (Config) Groups(ctx context.Context, open []engine.Target) (groups [][]string, err error) {
	candidates, err := candidatesAmong(ctx, open)
	if err != nil {
		return nil, err
	}
	var taken []*candidate
	for _, group := range components(candidates, func(c *candidate) bool { return !c.conjugate }, entangled) {
		if len(group) > 1 || group[0].size > 1 {
			taken = append(taken, group...)
		}
	}
	for _, group := range components(candidates, func(c *candidate) bool { return slices.Contains(taken, c) }, supports) {
		var names []string
		for _, c := range candidates {
			if slices.Contains(group, c) {
				names = append(names, c.name)
			}
		}
		groups = append(groups, names)
	}
	return groups, nil
}

func candidatesAmong(ctx context.Context, open []engine.Target) (candidates []*candidate, err error) {
	for _, target := range open {
		info := target.Node().Info()
		smooth := slices.Contains([]engine.Kind{engine.Continuous, engine.Simplex, engine.Constrained}, info.Domain.Kind)
		if info.Observed || !smooth || len(target.Children()) == 0 {
			continue
		}
		model, err := engine.GradientOf(target)
		if errors.Is(err, engine.ErrNoGradient) || err == nil && model.Len() == 0 {
			continue
		} else if err != nil {
			return nil, err
		}
		c := &candidate{name: target.Name(), size: model.Len(), children: target.Children()}
		if node, ok := engine.As[engine.Conditioner](target.Node()); ok {
			own, err := node.Conditional(ctx, target)
			if err != nil {
				continue // the engine reports it, under the node's name
			}
			c.conjugate = own != nil && !own.Info().Fallback && !isEffect(target, open)
			if closer, ok := own.(io.Closer); ok {
				if err := closer.Close(); err != nil {
					return nil, err
				}
			}
		}
		candidates = append(candidates, c)
	}
	// Children come last, so each is settled before its parents.
	for i, c := range slices.Backward(candidates) {
		if c.walled(candidates[i:]) {
			candidates = slices.Delete(candidates, i, i+1)
		}
	}
	return candidates, nil
}

// isEffect reports whether the target is a normal vector below an unknown continuous node. Drawn in turn,
// the two would hold each other in place wherever the data are weak.
func isEffect(target engine.Target, open []engine.Target) bool {
	node, ok := engine.As[expr.Described](target.Node())
	if !ok || len(target.Node().Value().Data()) == 1 {
		return false
	}
	law := node.Law()
	return law.Kind == expr.Normal && slices.ContainsFunc(open, func(other engine.Target) bool {
		info := other.Node().Info()
		return !info.Observed && info.Domain.Kind == engine.Continuous && slices.Contains(law.Parents, other.Node().Value())
	})
}

// walled reports whether the node bounds a child that would not move with it. The density then
// ends at a wall that the gradient does not show, and trajectories diverge there.
func (c *candidate) walled(others []*candidate) bool {
	return slices.ContainsFunc(c.children, func(child engine.Child) bool {
		moves := slices.ContainsFunc(others, func(o *candidate) bool { return o.name == child.Name && !o.conjugate })
		return (child.Key == "lower" || child.Key == "upper") && !moves
	})
}

// components grows a group from each seed. Seeds join if they are neighbours, and others if a member draws them in.
func components(all []*candidate, seed func(*candidate) bool, draws func(member, other *candidate) bool) (groups [][]*candidate) {
	placed := map[*candidate]bool{}
	for _, first := range all {
		if placed[first] || !seed(first) {
			continue
		}
		group := []*candidate{first}
		placed[first] = true
		for i := 0; i < len(group); i++ {
			member := group[i]
			for _, other := range all {
				if !placed[other] && (seed(other) && neighbours(member, other) || draws(member, other)) {
					group, placed[other] = append(group, other), true
				}
			}
		}
		groups = append(groups, group)
	}
	return groups
}

// entangled nodes meet in one parameter of a child, where they can stand in for each other.
func entangled(a, b *candidate) bool {
	return a.shares(b, func(x, y engine.Child) bool { return x.Name == y.Name && x.Key == y.Key })
}

// supports reports whether a conjugate node mixes better with the member: as its hyperparameter,
// or as a number beside it, which costs the move less than an update of its own would.
func supports(member, other *candidate) bool {
	return other.conjugate && (other.above(member) || entangled(member, other) || other.size == 1 && neighbours(member, other))
}

func neighbours(a, b *candidate) bool {
	return a.above(b) || b.above(a) || a.shares(b, func(x, y engine.Child) bool { return x.Name == y.Name })
}

func (c *candidate) above(other *candidate) bool {
	return slices.ContainsFunc(c.children, func(child engine.Child) bool { return child.Name == other.name })
}

func (c *candidate) shares(other *candidate, same func(x, y engine.Child) bool) bool {
	return slices.ContainsFunc(c.children, func(x engine.Child) bool {
		return slices.ContainsFunc(other.children, func(y engine.Child) bool { return same(x, y) })
	})
}
