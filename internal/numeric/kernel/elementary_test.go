package kernel

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

func wide(x float64) *big.Float { return big.NewFloat(x).SetPrec(160) }

// wideExpm1 sums the Taylor series at x/2¹⁶, and doubles the argument by (1+y)² − 1 = y·(y+2).
func wideExpm1(x float64) *big.Float {
	r, y := new(big.Float).SetMantExp(wide(x), -16), wide(0)
	for d := 14.0; d > 0; d-- {
		y.Quo(y.Mul(y.Add(y, wide(1)), r), wide(d))
	}
	for range 16 {
		y.Mul(y, new(big.Float).Add(y, wide(2)))
	}
	return y
}

func wideExp(x float64) *big.Float {
	y := wideExpm1(math.Abs(x))
	if y.Add(y, wide(1)); x < 0 {
		y.Quo(wide(1), y)
	}
	return y
}

// ulps measures an error in units of the last place of got.
func ulps(err *big.Float, got float64) float64 {
	got = math.Abs(got)
	x, _ := err.Quo(err, wide(max(got-math.Nextafter(got, 0), math.SmallestNonzeroFloat64))).Float64()
	return math.Abs(x)
}

func TestElementaryFunctionsToTheLastPlace(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	x := []float64{0, 709.78, 709.5, -708.5, -745, -745.2, 1e-300, -1e-17}
	positive := []float64{1, 5e-324, 1e-310, 0x1p-1022, math.MaxFloat64, 1 - 0x1p-53, 1 + 0x1p-52, math.Sqrt2}
	for range 300 {
		x = append(x, 1455*rng.Float64()-746, 2*rng.NormFloat64())
		positive = append(positive, math.Float64frombits(1+rng.Uint64N(0x7ff<<52-1)), 0.5+rng.Float64())
	}
	eachPath(t, func(t *testing.T) {
		n := len(x)
		exp, log, softplus, prob := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
		Exp(exp, x)
		Log(log, positive)
		Logistic(softplus, prob, x)
		// The error of a logarithm y of z is (exp(y) − z)/z, to first order.
		for i := range n {
			e, z := wideExp(x[i]), wide(positive[i])
			sum := new(big.Float).Add(e, wide(1))
			for name, off := range map[string]float64{
				"exp":      ulps(wide(0).Sub(e, wide(exp[i])), exp[i]),
				"prob":     ulps(wide(0).Sub(wide(0).Quo(e, sum), wide(prob[i])), prob[i]),
				"log":      ulps(wide(0).Quo(wide(0).Sub(wideExp(log[i]), z), z), log[i]),
				"softplus": ulps(wide(0).Quo(wide(0).Sub(wideExpm1(softplus[i]), e), sum), softplus[i]),
			} {
				if off > 4 {
					t.Errorf("%s is off by %.3g units at %g (log: %g)", name, off, x[i], positive[i])
				}
			}
		}
	})
}

func TestElementaryFunctionsAtTheirLimits(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	eachPath(t, func(t *testing.T) {
		for _, c := range [][5]float64{ // x, then exp, log, softplus and prob
			{inf, inf, inf, inf, 1},
			{-inf, 0, nan, 0, 0},
			{nan, nan, nan, nan, nan},
			{-1e300, 0, nan, 0, 0},
			{1024, inf, 10 * math.Ln2, 1024, 1},
			{0, 1, -inf, math.Ln2, 0.5},
			{math.Copysign(0, -1), 1, -inf, math.Ln2, 0.5},
			{-5e-324, 1, nan, math.Ln2, 0.5},
		} {
			const n = 47 // takes every size of block
			x, got := slices.Repeat(c[:1], n), make([]float64, 4*n)
			Exp(got[:n], x)
			Log(got[n:2*n], x)
			Logistic(got[2*n:3*n], got[3*n:], x)
			for i, y := range got {
				if want := c[1+i/n]; y != want && !(math.IsNaN(y) && math.IsNaN(want)) {
					t.Fatalf("result %d at %g is %g, want %g", 1+i/n, c[0], y, want)
				}
			}
		}
	})
}
