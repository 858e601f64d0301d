package dpmixture

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/nodes/graph"
)

// cluster is one component of the mixture.
type cluster struct {
	size      int
	graph     *graph.Graph
	precision []float64
	normal
	// chain samples the graph and the precision. It is built at the first update.
	chain *engine.Chain
}

// update takes steps of the cluster's chain with μ integrated out, and then draws μ.
func (b *base) update(ctx context.Context, rng *engine.Rand, c *cluster, s *moments, steps int) (err error) {
	if c.chain == nil {
		if c.chain, err = b.model.NewChain(ctx, 1+rng.IntN(math.MaxInt)); err != nil {
			return err
		}
		if c.graph != nil {
			c.chain.Node("G").(*graph.Node).SetGraph(c.graph)
			copy(c.chain.Node("K").Value().Edit(), c.precision)
		}
	}
	rows := c.chain.Node("Z").(*layer)
	rows.count, rows.scatter = s.count, mat.NewSymDense(b.p, b.scatter(s))
	for range steps {
		if err := c.chain.Step(ctx); err != nil {
			return err
		}
	}
	c.follow()
	return b.drawMean(rng, c, s)
}

// follow points the cluster at the values of its chain.
func (c *cluster) follow() {
	c.graph, c.precision = c.chain.Node("G").(*graph.Node).Graph(), c.chain.Node("K").Value().Data()
}

// drawMean draws μ ~ N(Σx / (κ+n), ((κ+n)K)⁻¹).
func (b *base) drawMean(rng *engine.Rand, c *cluster, s *moments) (err error) {
	mean, weight := make([]float64, b.p), b.kappa+s.count
	if c.normal, err = newNormal(mean, c.precision); err != nil {
		return err
	}
	for i := range slices.Backward(mean) {
		mean[i] = rng.NormFloat64() / math.Sqrt(weight)
	}
	linalg.Solve(c.factor, b.p, b.p, mean)
	floats.AddScaled(mean, 1/weight, s.sum)
	c.setMean(mean)
	return nil
}

// redraw draws element j of a row given the others.
func (c *cluster) redraw(rng *engine.Rand, row []float64, j int) {
	k := c.precision[j*len(row):][:len(row)]
	pull := 0.0
	for i, x := range row {
		pull += k[i] * (x - c.mean[i])
	}
	row[j] += rng.NormFloat64()/math.Sqrt(k[j]) - pull/k[j]
}
