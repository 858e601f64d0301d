package variate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wishbone/wishbone/internal/testkit/near"
)

func TestGammaPassesAKolmogorovTest(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	draws := make([]float64, 50000)
	for _, shape := range []float64{0.1, 1, 1.5, 40} {
		for i := range draws {
			draws[i] = Gamma(rng, shape)
		}
		slices.Sort(draws)
		n, worst := float64(len(draws)), 0.0
		for i, x := range draws {
			worst = max(worst, math.Abs(distuv.Gamma{Alpha: shape, Beta: 1}.CDF(x)-float64(i)/n))
		}
		if near.Off(worst*math.Sqrt(n), 0, 1.95) { // the 0.1% point
			t.Errorf("shape %g: distance %g", shape, worst)
		}
	}
}
