package fit

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// A prior's scale need only be of the right size: sensitivity moves it by a factor of 4.
func TestTheSpreadIsNearTheLatentVariance(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, variance := range []float64{0, 0.2, 1, 2} {
		for _, level := range []float64{0.2, 10, 1e6} {
			y := mat.NewDense(300, 40, nil)
			for i := range 300 {
				depth := level * math.Pow(20, rng.Float64())
				for j := range 40 {
					y.Set(i, j, distuv.Poisson{Lambda: depth * math.Exp(float64(j%4-2)+math.Sqrt(variance)*rng.NormFloat64()), Src: rng}.Rand())
				}
				y.Set(i, i%40, math.NaN())
			}
			if ratio := latentSpread(y) / max(variance, leastSpread); !(ratio > 0.5 && ratio < 2) {
				t.Errorf("a variance of %g at level %g gave %g", variance, level, latentSpread(y))
			}
		}
	}
}
