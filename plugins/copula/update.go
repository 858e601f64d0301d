package copula

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/nodes/layer"
)

func (n *node) Conditional(context.Context, engine.Target) (engine.Move, error) {
	return layer.Update{Method: "rank likelihood", Apply: n.update}, nil
}

// stretchEvery is the mean number of iterations between stretches of a column. A
// stretch redraws the column's scale as well, which wastes that step's reflection.
const stretchEvery = 6

func (n *node) update(ctx context.Context, rng *engine.Rand) error {
	if err := n.Prepare(rng); err != nil {
		return err
	}
	n.sampler.source.Seed(rng.Uint64(), rng.Uint64())
	if !n.hasMean {
		if factors := n.reflection.propose(n.Rows, rng.Rand); factors != nil {
			n.Multiply(factors)
		}
	}
	for j, z := range n.Latent {
		if err := ctx.Err(); err != nil {
			return err
		}
		sd := n.Regress(n.expected, j)
		if n.hasMean {
			redrawScale(z, n.expected, sd, rng.Rand)
		}
		if rng.IntN(stretchEvery) == 0 {
			n.stretch.apply(z, n.expected, sd, &n.rankings[j], rng.Rand)
		}
		n.rankings[j].redraw(z, n.expected, sd, n.sampler)
		redrawLocation(z, n.expected, sd, rng.Rand)
	}
	return n.Refresh()
}

// redrawLocation shifts a column, which no rank constrains.
func redrawLocation(z, mean []float64, sd float64, rng *rand.Rand) {
	rows := float64(len(z))
	floats.AddConst((floats.Sum(mean)-floats.Sum(z))/rows+sd/math.Sqrt(rows)*rng.NormFloat64(), z)
}

// redrawScale multiplies a column of n rows by c, whose density is c^(n-1) exp(-ac²/2 + bc),
// with a = Σz²/sd² and b = Σ z·mean/sd². The proposal, the normal that matches it at its mode,
// is the same law of the new column whatever the scale of the old.
func redrawScale(z, mean []float64, sd float64, rng *rand.Rand) {
	power, a, b := float64(len(z)-1), floats.Dot(z, z)/(sd*sd), floats.Dot(z, mean)/(sd*sd)
	mode := (b + math.Sqrt(b*b+4*a*power)) / (2 * a)
	precision := a + power/(mode*mode)
	logWeight := func(c float64) float64 { return power*math.Log(c) - a*c*c/2 + b*c + precision*(c-mode)*(c-mode)/2 }
	if c := mode + rng.NormFloat64()/math.Sqrt(precision); c > 0 && logWeight(c)-logWeight(1) > -rng.ExpFloat64() {
		floats.Scale(c, z)
	}
}
