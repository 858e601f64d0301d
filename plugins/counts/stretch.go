package counts

import (
	"context"
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// Stretch makes the node a precision.Stretcher. Where counts are rare they say little of the spread of a column's
// latents, while the latents and K hold each other to 1/√(2n) of it. So it must move in both at once.
//
// Large counts pin the spread, so a table with few zeros is stretched only now and then.
func (n *node) Stretch(ctx context.Context, rng *engine.Rand, dfs, weights, factors []float64) error {
	for j := range factors {
		factors[j] = 1
	}
	if rng.Float64() > max(0.125, 1.5*n.zeros) {
		return nil
	}
	for j := range factors {
		if err := ctx.Err(); err != nil {
			return err
		}
		factors[j] = n.stretchColumn(rng, j, dfs[j], weights[j])
	}
	return n.Refresh()
}

// stretchColumn takes a Metropolis step in t, the log of the factor, and moves the level so that the total rate stays.
// With x the latents less their mean weighted by the counts, and T the total count, t has the log density
//
//	-T log Σ exp(d_i + eᵗx_i) - df t - weight e⁻²ᵗ/2.
func (n *node) stretchColumn(rng *engine.Rand, j int, df, weight float64) (factor float64) {
	z, c, x := n.Latent[j], &n.columns[j], n.mean
	center := kernel.Dot(c.counts, z) / c.total
	kernel.Affine(x, 1, z, -center)
	from := n.spreadAt(0, x, c, df, weight)
	to := n.spreadAt(from.aim+rng.NormFloat64()/math.Sqrt(from.curvature), x, c, df, weight)
	shift := math.Log(from.rate / to.rate)
	if !(c.total*shift+to.logPrior-from.logPrior+to.logProposal(from.t)-from.logProposal(to.t) > -rng.ExpFloat64()) {
		return 1
	}
	factor = math.Exp(to.t)
	kernel.Affine(z, factor, x, center+shift)
	return factor
}

// A spread is a value of t, with the normal proposal that a step of Fisher scoring makes from it.
type spread struct {
	t, rate, logPrior float64
	aim, curvature    float64
}

func (s spread) logProposal(t float64) float64 {
	return (math.Log(s.curvature) - s.curvature*(t-s.aim)*(t-s.aim)) / 2
}

func (n *node) spreadAt(t float64, x []float64, c *column, df, weight float64) spread {
	factor, rates := math.Exp(t), n.spare
	copy(rates, n.depths)
	kernel.Axpy(rates, factor, x)
	kernel.Exp(rates, rates)
	for _, i := range c.silent {
		rates[i] = 0
	}
	rate := kernel.Sum(rates)
	kernel.Mul(rates, rates, x)
	mean, square := kernel.Sum(rates)/rate, kernel.Dot(rates, x)/rate
	weight /= factor * factor
	slope, curvature := weight-df-c.total*factor*mean, weight+df+c.total*factor*factor*max(square-mean*mean, 0)
	return spread{t: t, rate: rate, logPrior: -df*t - weight/2, aim: t + slope/curvature, curvature: curvature}
}
