// Package linear provides the move for regressions and mixed models with normal errors.
//
// Given their scales, the coefficients and group effects of such a model are jointly normal.
// The move reduces the data to cross-products once, and then draws all those nodes as one
// block, through a sparse Cholesky factor. The scale of a set of effects is updated with the
// block integrated out, so it mixes alike whether the effects are written centred or not.
// The move is exact.
package linear

import (
	"context"
	"fmt"
	"slices"

	"github.com/wishbone/wishbone/engine"
)

// Config is the move "linear". Its targets are normal, flat, Student-t or Cauchy nodes in which
// the means of their normal children are jointly linear, and any of their scales. It has no keys.
type Config struct{}

// Type returns "linear".
func (Config) Type() string { return "linear" }

// Joint marks the move as an [engine.JointMove].
func (Config) Joint() {}

// Groups takes each connected part of the model that has normal data and is wholly linear given its
// scales, unless a gradient move would cost less. Of the rest it takes coefficients that share a mean.
func (Config) Groups(ctx context.Context, open []engine.Target) (groups [][]string, err error) {
	s := newSurvey(open)
	var seen, taken []*member
	take := func(members []*member) { groups, taken = append(groups, namesOf(members)), append(taken, members...) }
	for _, seed := range s.open {
		if !seed.coefficient || slices.Contains(seen, seed) {
			continue
		}
		members := s.reach(seed)
		seen = append(seen, members...)
		if m, err := newMove(ctx, s, members); err == nil && len(m.group.observations) > 0 && m.pays() {
			take(slices.DeleteFunc(members, (*member).observation))
		}
	}
	for _, seed := range s.open {
		if !seed.latent() || slices.Contains(taken, seed) {
			continue
		}
		if members := s.companions(seed); len(members) > 1 && members[0] == seed && direct(members) != nil {
			take(members)
		}
	}
	return groups, ctx.Err()
}

// NewMove builds the move.
func (Config) NewMove(ctx context.Context, target engine.Target) (engine.Move, error) {
	s := newSurvey(engine.TargetsOf(target))
	if at := slices.IndexFunc(s.open, func(m *member) bool { return !m.latent() }); at >= 0 {
		return nil, fmt.Errorf("%s is observed, or not continuous; take it off the targets", s.open[at].name)
	}
	m, err := newMove(ctx, s, s.reach(s.open...))
	if err != nil || !m.pays() {
		if block := direct(s.open); block != nil && ctx.Err() == nil {
			return block, nil
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%w; leave this move out to get the default", err)
	}
	if err := m.system.checkCollinear(m.group); err != nil {
		return nil, err
	}
	m.abridge()
	return m, nil
}

// pays compares the multiplications in an iteration with those that NUTS spends on an effective draw.
func (m *move) pays() bool {
	const (
		evaluations = 2   // for a collapsed scale, over jumps and slices
		gradients   = 500 // for an effective draw
		// Many scales that are integrated over tend to be correlated, which one-by-one updates suit badly.
		// That does not hold of the elements of one short node, such as the local scales of a horseshoe, where NUTS diverges.
		mostCollapsed, mostLocal = 12, 32
	)
	s, collapsed := m.system, len(m.collapsed.scales)
	pieces := 0
	s.eachPiece(func(*class, *piece) { pieces++ })
	own := float64(1+evaluations*collapsed) * (s.work() + float64(s.products+10*pieces+10*len(s.classes)))
	sizes, local := map[*member]int{}, 0
	for _, k := range m.collapsed.scales {
		sizes[k.member]++
		local = max(local, sizes[k.member])
	}
	return local <= mostLocal && collapsed-local < mostCollapsed && own < gradients*float64(200+s.entries/2+2*s.rows+4*len(s.z))
}
