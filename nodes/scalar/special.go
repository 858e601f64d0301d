package scalar

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// The library's distribution functions serve down to farTail. Below it they are about
// to underflow, and the series and fractions here, taken in logs, converge in a few terms.
const (
	farTail  = 1e-100
	maxTerms = 10000
)

// logComplement is log(1 - exp(x)) for x ≤ 0.
func logComplement(x float64) float64 {
	if x > -math.Ln2 {
		return math.Log(-math.Expm1(min(x, 0)))
	}
	return math.Log1p(-math.Exp(x))
}

// logNormalTail is log P(Z > z) for z ≥ 0.
func logNormalTail(z float64) float64 {
	if z < 30 {
		return math.Log(math.Erfc(z/math.Sqrt2) / 2)
	}
	// The density over the tail is z + 1/(z + 2/(z + 3/(z + …))).
	hazard := z
	for k := 8.0; k > 0; k-- {
		hazard = z + k/hazard
	}
	return -z*z/2 - logRootTwoPi - math.Log(hazard)
}

// fraction is first + a₁/(b₁ + a₂/(b₂ + …)), by Lentz's method.
func fraction(first float64, term func(k float64) (a, b float64)) float64 {
	value, c, d := first, first, 0.0
	for k := 1.0; k < maxTerms; k++ {
		a, b := term(k)
		c, d = b+a/c, 1/(b+a*d)
		if value *= c * d; !(math.Abs(c*d-1) > 1e-15) {
			break
		}
	}
	return value
}

// logGammaTails gives the two tails at x of the gamma law with shape a and rate 1.
func logGammaTails(a, x float64) (below, above float64) {
	switch {
	case x == 0:
		return math.Inf(-1), 0
	case math.IsInf(x, 1):
		return 0, math.Inf(-1)
	case x < a:
		if p := mathext.GammaIncReg(a, x); p > 0.9 {
			break // a small shape has nearly all its mass below its mean
		} else if p > farTail {
			return math.Log(p), math.Log1p(-p)
		}
		sum := 1.0
		for k, term := 1.0, 1.0; k < maxTerms && term > 1e-17; k++ {
			term *= x / (a + k)
			sum += term
		}
		below = a*math.Log(x) - x - lgamma(a+1) + math.Log(sum)
		return below, logComplement(below)
	}
	if q := mathext.GammaIncRegComp(a, x); q > farTail || x < a+1 {
		return math.Log1p(-q), math.Log(q)
	}
	above = a*math.Log(x) - x - lgamma(a) - math.Log(fraction(x+1-a, func(k float64) (float64, float64) {
		return k * (a - k), x + 1 - a + 2*k
	}))
	return logComplement(above), above
}

// logBetaTails gives the two tails at x of the beta law. y is 1 - x, which the caller may know to more digits.
func logBetaTails(a, b, x, y float64) (below, above float64) {
	if x*(b+1) > y*(a+1) {
		above, below = logBetaTails(b, a, y, x)
		return below, above
	}
	if !(x > 0 && a > 0 && b > 0) {
		return math.Inf(-1), 0
	}
	if p := mathext.RegIncBeta(a, b, x); p > farTail {
		return math.Log(p), math.Log1p(-min(p, 1))
	}
	// Abramowitz and Stegun 26.5.8.
	rest := fraction(1, func(k float64) (float64, float64) {
		m := math.Floor(k / 2)
		if k == 2*m {
			return m * (b - m) * x / ((a + k - 1) * (a + k)), 1
		}
		return -(a + m) * (a + b + m) * x / ((a + k - 1) * (a + k)), 1
	})
	below = a*math.Log(x) + b*math.Log(y) + lgamma(a+b) - lgamma(a+1) - lgamma(b) - math.Log(rest)
	return below, logComplement(below)
}
