package dpmixture

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// On a decomposable graph the law of the auxiliary matrix does not matter, so this takes
// one with many cycles. If Z is the cluster's true factor, detailed balance requires that
// min(1, W/Z) over proposed clusters and min(1, Z/W) over current ones have the same mean.
func TestProposedAndCurrentWeightsBalance(t *testing.T) {
	modeltest.Long(t)
	const p = 6
	ctx, rng := t.Context(), engine.NewRand([2]uint64{7, 8})
	bipartite := mat.NewDense(p, p, nil)
	bipartite.Apply(func(i, j int, _ float64) float64 { return float64((i + j) % 2) }, bipartite)
	data, _ := simulate(1, 1, p, 2, 0.8)
	_, m := start(t, compile(t, Config{EdgePrior: engine.Matrix(bipartite)}, data, 0, 1))
	b, g := m.base, m.clusters[0].graph
	sums := b.weighted(m.rows, []float64{1, 1})
	law := func(df float64, scale []float64) (*gwishart.Distribution, float64) {
		d, err := gwishart.New(g, df, mat.NewSymDense(p, scale), rng)
		modeltest.Must(t, err)
		constant, err := d.LogConstant(ctx, 100_000)
		modeltest.Must(t, err)
		return d, constant.Value
	}
	_, before := law(b.df, b.scale)
	posterior, after := law(b.df+sums.count, b.posteriorScale(sums))
	logFactor := b.logSizeTerm(sums.count, m.concentration) + after - before
	differences := make([]float64, 4000)
	for i := range differences {
		current := &cluster{graph: g, precision: make([]float64, p*p)}
		_, err := posterior.RandSymTo(ctx, mat.NewSymDense(p, current.precision), gwishart.Exact)
		modeltest.Must(t, err)
		death, err := m.logWeight(ctx, rng, current, sums)
		modeltest.Must(t, err)
		birth, err := m.logWeight(ctx, rng, &cluster{}, sums)
		modeltest.Must(t, err)
		differences[i] = acceptance(birth-logFactor) - acceptance(logFactor-death)
	}
	modeltest.Mean(t, "births less deaths", differences, 0)
}

func acceptance(logRatio float64) float64 {
	if math.IsNaN(logRatio) { // an overflow refuses the move
		return 0
	}
	return math.Exp(min(logRatio, 0))
}
