// Package variate draws the non-normal variates of the inner loops. Unlike
// gonum's distributions, it allocates nothing.
package variate

import (
	"math"
	"math/rand/v2"
)

// Gamma draws from the gamma distribution with rate 1, by the method of
// Marsaglia and Tsang (2000).
func Gamma(rng *rand.Rand, shape float64) float64 {
	if shape < 1 {
		return Gamma(rng, shape+1) * math.Exp(-rng.ExpFloat64()/shape)
	}
	d := shape - 1.0/3
	c := 1 / math.Sqrt(9*d)
	for {
		x := rng.NormFloat64()
		v := 1 + c*x
		if v <= 0 {
			continue
		}
		v = v * v * v
		u := rng.Float64()
		// The last test is negated so that a NaN shape returns NaN and does not loop.
		if u < 1-0.0331*x*x*x*x || !(math.Log(u) >= x*x/2+d*(1-v+math.Log(v))) {
			return d * v
		}
	}
}

// ChiSquare draws from the χ² distribution.
func ChiSquare(rng *rand.Rand, df float64) float64 { return 2 * Gamma(rng, df/2) }
