package gwishart

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/wishbone/wishbone/internal/testkit/near"
)

func TestTheCutChiSquareMatchesQuadrature(t *testing.T) {
	const lower, upper, draws, points = 0.01, 1e4, 20000, 200000
	rng := rand.New(rand.NewPCG(1, 1))
	// The range holds the bulk, cuts it, or lies in a near or a far tail.
	for _, c := range [][2]float64{{3, 1}, {2.1, 200}, {3, 600}, {3, 1e5}, {3, 3e-4}, {3, 1e-4}, {2.1, 1e-9}, {400, 0.03}, {400, 45000}} {
		df, rate := c[0], c[1]
		logs, weights, top := make([]float64, points), make([]float64, points), math.Inf(-1)
		for i := range logs {
			logs[i] = math.Log(lower) + (float64(i)+0.5)/points*math.Log(upper/lower)
			weights[i] = (df*logs[i] - rate*math.Exp(logs[i])) / 2
			top = max(top, weights[i])
		}
		for i := range weights {
			weights[i] = math.Exp(weights[i] - top)
		}
		for _, share := range []float64{0.1, 0.5, 0.9} {
			quantile, below := math.Exp(stat.Quantile(share, stat.Empirical, logs, weights)), 0.0
			for range draws {
				x := cutChiSquare(rng, df, rate, lower, upper)
				if !(x >= lower && x <= upper) {
					t.Fatalf("df %g, rate %g: drew %g", df, rate, x)
				} else if x < quantile {
					below++
				}
			}
			// The grid places a quantile to half of its largest cell.
			grid := 0.5 / (stat.Mean(weights, nil) * points)
			if near.Off(below/draws, share, grid+4*math.Sqrt(share*(1-share)/draws)) {
				t.Errorf("df %g, rate %g: %g of the draws are below the %g quantile", df, rate, below/draws, share)
			}
		}
	}
}
