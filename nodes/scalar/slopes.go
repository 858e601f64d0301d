package scalar

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// digamma is ψ(x) for x > 0. The library's series is good to ten digits only from 20 up.
func digamma(x float64) (sum float64) {
	for ; x < 20; x++ {
		sum -= 1 / x
	}
	return sum + mathext.Digamma(x)
}

// ratio is n/x, with 0/0 = 0: the slope of timesLog.
func ratio(n, x float64) float64 {
	if n == 0 {
		return 0
	}
	return n / x
}

func (f normal) slopes(x float64, p, dp *arguments) float64 {
	r := x - p[0]
	if f.byPrecision {
		dp[0], dp[1] = r*p[1], (1/p[1]-r*r)/2
		return -dp[0]
	}
	z := r / p[1]
	dp[0], dp[1] = z/p[1], (z*z-1)/p[1]
	return -dp[0]
}

func (halfNormal) slopes(x float64, p, dp *arguments) float64 {
	z := x / p[0]
	dp[0] = (z*z - 1) / p[0]
	return -z / p[0]
}

func (logNormal) slopes(x float64, p, dp *arguments) float64 {
	return (normal{}.slopes(math.Log(x), p, dp) - 1) / x
}

func (studentT) slopes(x float64, p, dp *arguments) float64 {
	df, z := p[0], (x-p[1])/p[2]
	w := (df + 1) / (df + z*z)
	dp[0] = (digamma((df+1)/2) - digamma(df/2) - math.Log1p(z*z/df) + (w*z*z-1)/df) / 2
	dp[1], dp[2] = w*z/p[2], (w*z*z-1)/p[2]
	return -dp[1]
}

func (halfCauchy) slopes(x float64, p, dp *arguments) float64 {
	z := x / p[0]
	pull := 2 * z / (1 + z*z)
	dp[0] = (pull*z - 1) / p[0]
	return -pull / p[0]
}

func (uniform) slopes(_ float64, p, dp *arguments) float64 {
	dp[0] = 1 / (p[1] - p[0])
	dp[1] = -dp[0]
	return 0
}

func (exponential) slopes(x float64, p, dp *arguments) float64 {
	dp[0] = 1/p[0] - x
	return -p[0]
}

func (gamma) slopes(x float64, p, dp *arguments) float64 {
	dp[0], dp[1] = math.Log(p[1])+math.Log(x)-digamma(p[0]), p[0]/p[1]-x
	return (p[0]-1)/x - p[1]
}

func (beta) slopes(x float64, p, dp *arguments) float64 {
	both := digamma(p[0] + p[1])
	dp[0], dp[1] = both-digamma(p[0])+math.Log(x), both-digamma(p[1])+math.Log1p(-x)
	return (p[0]-1)/x - (p[1]-1)/(1-x)
}

func (bernoulli) slopes(x float64, p, dp *arguments) float64 {
	dp[0] = ratio(x, p[0]) - ratio(1-x, 1-p[0])
	return 0
}

func (binomial) slopes(x float64, p, dp *arguments) float64 {
	dp[0], dp[1] = 0, ratio(x, p[1])-ratio(p[0]-x, 1-p[1])
	return 0
}

func (poisson) slopes(x float64, p, dp *arguments) float64 {
	dp[0] = ratio(x, p[0]) - 1
	return 0
}

func (negativeBinomial) slopes(x float64, p, dp *arguments) float64 {
	mean, r := p[0], p[1]
	dp[0] = ratio(x, mean) - (x+r)/(mean+r)
	// rising is ψ(r + x) - ψ(r), by the series where the two would cancel.
	rising := math.Log1p(x/r) + x/(2*r*(r+x))
	if r < 1e5 {
		rising = digamma(r+x) - digamma(r)
	}
	dp[1] = rising - math.Log1p(mean/r) + (mean-x)/(mean+r)
	return 0
}

func (flat) slopes(float64, *arguments, *arguments) float64 { return 0 }

func (cauchy) slopes(x float64, p, dp *arguments) float64 {
	z := (x - p[0]) / p[1]
	return locationScaleSlopes(z, 2*z/(1+z*z), p, dp)
}

func (laplace) slopes(x float64, p, dp *arguments) float64 {
	z, sign := (x-p[0])/p[1], 0.0
	if z != 0 {
		sign = math.Copysign(1, z)
	}
	return locationScaleSlopes(z, sign, p, dp)
}

func (logistic) slopes(x float64, p, dp *arguments) float64 {
	z := (x - p[0]) / p[1]
	return locationScaleSlopes(z, math.Tanh(z/2), p, dp)
}

// locationScaleSlopes serves a density g(z)/scale, where pull is -g'(z)/g(z).
func locationScaleSlopes(z, pull float64, p, dp *arguments) float64 {
	dp[0], dp[1] = pull/p[1], (pull*z-1)/p[1]
	return -dp[0]
}

func (inverseGamma) slopes(x float64, p, dp *arguments) float64 {
	dp[0], dp[1] = math.Log(p[1])-math.Log(x)-digamma(p[0]), p[0]/p[1]-1/x
	return (p[1]/x - p[0] - 1) / x
}

func (weibull) slopes(x float64, p, dp *arguments) float64 {
	y := math.Log(x / p[1])
	rest := 1 - math.Exp(p[0]*y)
	dp[0], dp[1] = 1/p[0]+y*rest, -p[0]*rest/p[1]
	return (p[0]*rest - 1) / x
}
