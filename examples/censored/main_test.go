package main

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wishbone/wishbone/internal/testkit/layertest"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

func Example() {
	main()
	// Output: correlation 0.8; the truth is 0.8
}

// With K pinned at unit variances and a correlation of 0.8, the posterior of a common mean is an integral over a line.
func TestTheMeanMatchesQuadrature(t *testing.T) {
	model := layertest.Compile(t, Config{}, `run = { warmup = 100, draws = 20000, monitor = ["mu"] }
data.d = { file = "rows.csv" }
nodes.G = { type = "graph", edges = "complete" }
nodes.K = { type = "gwishart", graph = "G", df = 1e8, scale = [[1e8, 0.8e8], [0.8e8, 1e8]] }
nodes.mu = { type = "normal", mean = 0, sd = 2 }
nodes.Z = { type = "censored", precision = "K", observed = "d", mean = "mu" }
`, "a,b\n0,0.4\n1.5,0\n0,NA\n0.3,0.9\n0,0.1\n")
	var total, first, second float64
	for mu := -6.0; mu < 6; mu += 0.01 {
		alone := distuv.Normal{Mu: mu, Sigma: 1}
		given := func(y float64) distuv.Normal { return distuv.Normal{Mu: mu + 0.8*(y-mu), Sigma: 0.6} }
		weight := math.Exp(-mu*mu/8) * alone.CDF(0) * alone.Prob(0.3) * given(0.3).Prob(0.9)
		for _, y := range []float64{0.4, 1.5, 0.1} {
			weight *= alone.Prob(y) * given(y).CDF(0)
		}
		total, first, second = total+weight, first+weight*mu, second+weight*mu*mu
	}
	modeltest.Moments(t, model, 20000, map[string]float64{"mu": first / total, "mu²": second / total}, nil)
	modeltest.Restores(t, model, 105)
}
