package counts

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

const startSweeps = 30

// Init starts near the posterior of independent columns. Any error in the depths is common to all
// columns, and a graph move that met it would answer with a clique of false edges.
func (n *node) Init(ctx context.Context, rng *engine.Rand) error {
	n.guess(rng)
	centers, sds := make([]float64, len(n.Latent)), make([]float64, len(n.Latent))
	rows := float64(len(n.depths))
	for range startSweeps {
		if err := ctx.Err(); err != nil {
			return err
		}
		for j, z := range n.Latent {
			center, variance := stat.PopMeanVariance(z, nil)
			centers[j], sds[j] = center, math.Sqrt((1+rows*variance)/(1+rows))
		}
		if n.free {
			n.levelRows(rng, centers, sds)
		}
		for j := range n.Latent {
			kernel.Affine(n.mean, 0, n.depths, centers[j])
			n.updateColumn(rng, j, sds[j], false)
		}
		n.drawMargins(rng)
	}
	return n.Refresh()
}

// guess sets each rate near its count, or for a zero near what the margins expect, if that is less.
// A free depth starts at the log of its row's total.
func (n *node) guess(rng *engine.Rand) {
	for i, total := range n.rowTotals {
		if n.free {
			n.depths[i] = math.Log(max(total, 1))
		}
	}
	kernel.Exp(n.spare, n.depths)
	exposure := kernel.Sum(n.spare)
	for j, z := range n.Latent {
		c := &n.columns[j]
		for i, y := range c.counts {
			z[i] = math.Log(y+min(0.5, c.total*n.spare[i]/exposure)) - n.depths[i] + rng.NormFloat64()/math.Sqrt(1+y)
		}
		for _, i := range c.silent {
			z[i] = math.Log(c.total/exposure) + rng.NormFloat64()
		}
	}
}

// levelRows draws the depths given η, for independent columns.
func (n *node) levelRows(rng *engine.Rand, centers, sds []float64) {
	shifts, precision, pull := n.spare, 0.0, 0.0
	clear(shifts)
	for j, z := range n.Latent {
		weight := 1 / (sds[j] * sds[j])
		kernel.Axpy(shifts, weight, z)
		precision, pull = precision+weight, pull+weight*centers[j]
	}
	for i := range shifts {
		shifts[i] = (shifts[i]-pull)/precision + rng.NormFloat64()/math.Sqrt(precision)
	}
	kernel.Axpy(n.depths, 1, shifts)
	for _, z := range n.Latent {
		kernel.Axpy(z, -1, shifts)
	}
}
