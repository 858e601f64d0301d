package main

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/internal/tools/simulate"
)

// The number of edges is binomial, and under W_G(δ, I) the trace of K is χ²(δp + 2·edges) on any graph.
func TestTruthsFollowThePrior(t *testing.T) {
	const p, pairs, prior, draws = 10, 45, 0.3, 600
	var counts, traces []float64
	for seed := range draws {
		truth, err := drawFromPrior(t.Context(), p, prior, seed)
		if err != nil {
			t.Fatal(err)
		}
		var edges float64
		for j := range p {
			for i := range j {
				if (*bitgraph.Graph)(truth.Graph).Has(i, j) {
					edges++
				}
			}
		}
		df := 3*p + 2*edges
		counts = append(counts, (edges-pairs*prior)/math.Sqrt(pairs*prior*(1-prior)))
		traces = append(traces, (mat.Trace(truth.Precision)-df)/math.Sqrt(2*df))
	}
	for name, z := range map[string][]float64{"edge count": counts, "trace": traces} {
		if mean, variance := stat.MeanVariance(z, nil); near.Off(mean, 0, 4/math.Sqrt(draws)) || near.Off(variance, 1, 4*math.Sqrt(2.0/draws)) {
			t.Errorf("the standardised %s has mean %g and variance %g", name, mean, variance)
		}
	}
}

func TestReliabilityTakesDataSetsAsUnits(t *testing.T) {
	// The three sets have mean gaps of 0.1, 0 and -0.04 over 100 pairs each.
	scores := make([]simulate.Score, 3)
	for set, found := range []int{10, 20, 24} {
		scores[set].Calibration[0] = simulate.Bin{Pairs: 90, True: found - 9, Expected: 11}
		scores[set].Calibration[4] = simulate.Bin{Pairs: 10, True: 9, Expected: 9}
	}
	all := reliabilityOf(scores, 0, 5)
	same(t, "probability", all.probability, 0.2)
	same(t, "truth", all.truth, 0.18)
	same(t, "error", all.stdErr, stat.StdDev([]float64{0.1, 0, -0.04}, nil)/math.Sqrt(3))
	same(t, "truth of the last bin", reliabilityOf(scores, 4, 5).truth, 0.9)
}
