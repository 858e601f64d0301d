package counts

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/variate"
)

func (n *node) Conditional(context.Context, engine.Target) (engine.Move, error) {
	return &move{node: n}, nil
}

type move struct {
	node *node
	// settling is set in every twentieth iteration of the first three quarters of the warm-up.
	settling bool
}

func (*move) Info() engine.MoveInfo { return engine.MoveInfo{Method: "log rates and depths"} }

func (m *move) Pace(done, length int) { m.settling = done%20 == 19 && 4*done < 3*length }

func (m *move) Step(ctx context.Context, rng *engine.Rand) error {
	if err := m.node.update(ctx, rng); err != nil || !m.settling || !m.node.free {
		return err
	}
	return m.node.dissolveHub()
}

// update draws the depths and the levels twice over. Given η they are normal, which mixes well where
// the counts are large and pin η. Given the residuals η - d - μ they are log-gamma, which mixes well where counts are rare.
func (n *node) update(ctx context.Context, rng *engine.Rand) error {
	if err := n.Prepare(rng); err != nil {
		return err
	}
	if n.free {
		n.DrawLevels(rng, n.depths)
	}
	for j := range n.Latent {
		if err := ctx.Err(); err != nil {
			return err
		}
		n.updateColumn(rng, j, n.Regress(n.mean, j), rng.Float64() < mirrorShare)
		if n.Adjusted() {
			n.shiftSlope(rng, j)
		}
	}
	n.drawMargins(rng)
	return n.Refresh()
}

// updateColumn redraws a latent column whose prior is N(n.mean, sd²), and stores its rates. It overwrites n.mean.
func (n *node) updateColumn(rng *engine.Rand, j int, sd float64, mirror bool) {
	z, rates, c := n.Latent[j], n.rates[j], &n.columns[j]
	kernel.Axpy(z, 1, n.depths)
	kernel.Axpy(n.mean, 1, n.depths)
	if mirror {
		n.cells.mirror(rng, z, rates, c, n.mean, sd)
	} else {
		n.cells.step(rng, z, rates, c.counts, n.mean, sd)
	}
	for _, i := range c.silent {
		z[i], rates[i] = n.mean[i]+sd*rng.NormFloat64(), 0
	}
	kernel.Axpy(z, -1, n.depths)
}

// shiftSlope moves a coefficient together with its latents. The kit tests the step against the prior,
// and the counts test it apart from that, which is exact too (delayed acceptance).
func (n *node) shiftSlope(rng *engine.Rand, j int) {
	z, c, rates := n.Latent[j], &n.columns[j], n.spare
	moved := n.Shift(rng, j, func(proposed []float64) bool {
		copy(rates, proposed)
		kernel.Axpy(rates, -1, z)
		gain := kernel.Dot(c.counts, rates)
		kernel.Exp(rates, rates)
		kernel.Mul(rates, rates, n.rates[j])
		return gain-(kernel.Sum(rates)-kernel.Sum(n.rates[j])) > -rng.ExpFloat64()
	})
	if moved {
		copy(n.rates[j], rates)
	}
}

// drawMargins multiplies the rates of each row, if the depths are free, and then those of each column, by a factor.
// The flat priors do not see it, so it is Gamma(the total count, rate the total of the rates).
// A column's mean is not moved along, so this ends an update.
func (n *node) drawMargins(rng *engine.Rand) {
	factors, center := n.spare, 0.0
	kernel.Affine(factors, 0, n.depths, 1)
	if n.free {
		center = n.drawDepths(rng, factors)
	}
	for j, z := range n.Latent {
		factor := variate.Gamma(rng.Rand, n.columns[j].total) / kernel.Dot(n.rates[j], factors)
		kernel.Affine(z, 1, z, center+math.Log(factor))
	}
}

// drawDepths stores the rows' factors. It returns the mean that it takes out of the depths, which the latents must gain.
func (n *node) drawDepths(rng *engine.Rand, factors []float64) (center float64) {
	clear(factors)
	for _, rates := range n.rates {
		kernel.Axpy(factors, 1, rates)
	}
	kept := 0.0
	for i, total := range n.rowTotals {
		if total > 0 {
			factors[i] = variate.Gamma(rng.Rand, total) / factors[i]
			n.depths[i] += math.Log(factors[i])
			center, kept = center+n.depths[i], kept+1
		}
	}
	center /= kept
	for i := range n.depths {
		if n.depths[i] -= center; n.empty(i) {
			n.depths[i] = 0
		}
	}
	return center
}

// poisson draws a count. Beyond maxCount its noise is a millionth, and is left out.
func poisson(rng *engine.Rand, rate float64) float64 {
	if !(rate > 0 && rate <= maxCount) {
		return math.Round(rate)
	}
	return distuv.Poisson{Lambda: rate, Src: rng}.Rand()
}
