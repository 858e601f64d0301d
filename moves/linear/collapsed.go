package linear

import (
	"context"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
)

const (
	// jumps is the number of independent proposals in an iteration.
	jumps = 2
	// Below this acceptance every iteration slices too. Above it a share of them do, to reach what the proposal misses.
	goodAcceptance, slicedShare = 0.45, 0.05
)

// collapsed updates the scales for which the coefficients are integrated out. A slice costs about five
// factorizations for each scale. So once the warm-up has shown their law, they jump together, at one each.
type collapsed struct {
	scales []*scale
	// priors are the nodes whose densities read the scales, other than the normal ones.
	priors   []*member
	proposal *proposal
	u, saved []float64
}

func newCollapsed(all []*scale) *collapsed {
	c := &collapsed{}
	for _, k := range all {
		if !k.collapsed {
			continue
		}
		c.scales = append(c.scales, k)
		for _, m := range append([]*member{k.member}, k.above...) {
			if !slices.Contains(c.priors, m) {
				c.priors = append(c.priors, m)
			}
		}
	}
	n := len(c.scales)
	c.proposal, c.u, c.saved = newProposal(n), make([]float64, n), make([]float64, n)
	return c
}

// coordinates sets u from the nodes.
func (c *collapsed) coordinates() []float64 {
	for i, k := range c.scales {
		c.u[i] = k.coordinate()
	}
	return c.u
}

// logWeight is the prior of the current values, whose coordinates are u, over the proposal.
func (c *collapsed) logWeight() float64 {
	sum := -c.proposal.logDensity(c.u)
	for i, k := range c.scales {
		_, logJacobian := k.place(c.u[i])
		sum += logJacobian
	}
	for _, m := range c.priors {
		sum += m.node.LogDensity()
	}
	return sum
}

// stepCollapsed leaves the system factored at the scales that it chooses.
func (m *move) stepCollapsed(ctx context.Context, rng *engine.Rand) error {
	c, scales := m.collapsed, m.collapsed.scales
	switch m.marginal = m.system.marginal(); {
	case math.IsInf(m.marginal, -1):
		scales = m.scales // any of them may be at fault
	case len(scales) == 0:
		return nil
	case c.proposal.fitted:
		m.jump(rng)
		if c.proposal.acceptance > goodAcceptance && rng.Float64() > slicedShare {
			scales = nil
		}
	}
	for _, k := range scales {
		if err := ctx.Err(); err != nil {
			return err
		}
		m.slice(rng, k, m.marginal, func() float64 {
			m.marginal = m.system.marginal()
			return m.marginal
		})
	}
	if m.observing {
		c.proposal.observe(c.coordinates())
	}
	return nil
}

// jump makes Metropolis-Hastings steps whose proposals do not depend on the current scales.
func (m *move) jump(rng *engine.Rand) {
	c := m.collapsed
	c.coordinates()
	current := m.marginal + c.logWeight()
	for range jumps {
		c.proposal.draw(rng, c.u)
		for i, k := range c.scales {
			x, _ := k.place(c.u[i])
			c.saved[i] = k.value()
			k.set(x)
		}
		m.system.swap()
		marginal, accepted := m.system.marginal(), 0.0
		if proposed := marginal + c.logWeight(); proposed-current > -rng.ExpFloat64() {
			m.marginal, current, accepted = marginal, proposed, 1
		} else {
			m.system.swap()
			for i, k := range c.scales {
				k.set(c.saved[i])
			}
		}
		if m.tuning {
			c.proposal.acceptance += (accepted - c.proposal.acceptance) / 50
		}
	}
}
