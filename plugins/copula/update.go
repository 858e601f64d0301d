package copula

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/nodes/layer"
)

func (n *node) Conditional(context.Context, engine.Target) (engine.Move, error) {
	return layer.Update{Method: "rank likelihood", Apply: n.update}, nil
}

// sortEvery is the mean number of iterations between the sorted sweeps of a column with
// few levels. They cost several times as much, and alone move one cut-point against another.
const sortEvery = 6

// shiftEvery is the mean number of iterations between a column's shifts along a covariate.
const shiftEvery = 3

func (n *node) update(ctx context.Context, rng *engine.Rand) error {
	n.column.slicer.Seed(rng)
	// The reflection has the coefficients of covariates integrated out, so it comes before they are drawn.
	if !n.hasMean {
		if factors := n.reflection.propose(n.Rows, rng.Rand); factors != nil {
			n.Multiply(factors)
		}
	}
	if err := n.Prepare(rng); err != nil {
		return err
	}
	for j := range n.Latent {
		if err := ctx.Err(); err != nil {
			return err
		}
		if r := &n.rankings[j]; n.Adjusted() && rng.IntN(shiftEvery) == 0 && n.Shift(rng, j, r.holds) {
			r.findTops(n.Latent[j])
		}
		n.updateColumn(j, rng.Rand)
	}
	return n.Refresh()
}

func (n *node) updateColumn(j int, rng *rand.Rand) {
	c, r, z := n.column, &n.rankings[j], n.Latent[j]
	mean := c.spare
	sd := n.Regress(mean, j)
	if n.hasMean {
		redrawScale(z, mean, sd, rng)
	}
	redrawLocation(z, mean, sd, rng)
	if r.levels() <= fewLevels && rng.IntN(sortEvery) != 0 {
		c.sweepInPlace(z, mean, sd, r)
		return
	}
	c.gather(z, mean, r)
	c.stretch.apply(c.z, c.mean, c.spare, sd, r, rng)
	c.sweep(z, sd, r)
}

// redrawLocation shifts a column, which no rank constrains.
func redrawLocation(z, mean []float64, sd float64, rng *rand.Rand) {
	rows := float64(len(z))
	kernel.Affine(z, 1, z, (kernel.Sum(mean)-kernel.Sum(z))/rows+sd/math.Sqrt(rows)*rng.NormFloat64())
}

// redrawScale multiplies a column of n rows by c, whose density is c^(n-1) exp(-ac²/2 + bc),
// with a = Σz²/sd² and b = Σ z·mean/sd². The proposal, the normal that matches it at its mode,
// is the same law of the new column whatever the scale of the old.
func redrawScale(z, mean []float64, sd float64, rng *rand.Rand) {
	power, a, b := float64(len(z)-1), kernel.Dot(z, z)/(sd*sd), kernel.Dot(z, mean)/(sd*sd)
	mode := (b + math.Sqrt(b*b+4*a*power)) / (2 * a)
	precision := a + power/(mode*mode)
	logWeight := func(c float64) float64 { return power*math.Log(c) - a*c*c/2 + b*c + precision*(c-mode)*(c-mode)/2 }
	if c := mode + rng.NormFloat64()/math.Sqrt(precision); c > 0 && logWeight(c)-logWeight(1) > -rng.ExpFloat64() {
		kernel.Affine(z, c, z, 0)
	}
}
