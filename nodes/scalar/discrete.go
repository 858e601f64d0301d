package scalar

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wishbone/wishbone/engine"
)

type bernoulli struct{}

func (bernoulli) signature() signature { return signature{zeroOrOne, []parameter{{"p", probability}}} }
func (bernoulli) link() string         { return "inv_logit" }

func (bernoulli) logDensity(x float64, p *arguments) float64 {
	if x == 1 {
		return math.Log(p[0])
	}
	return math.Log1p(-p[0])
}

func (bernoulli) logDensityLinked(x float64, p *arguments) float64 {
	return -softplus((1 - 2*x) * p[0])
}

func (bernoulli) draw(rng *engine.Rand, p *arguments) float64 {
	if rng.Float64() < p[0] {
		return 1
	}
	return 0
}

type binomial struct{}

func (binomial) signature() signature {
	return signature{counts, []parameter{{"n", counts}, {"p", probability}}}
}

func (binomial) link() string { return "inv_logit" }

func logChoose(n, x float64) float64 {
	if x > n {
		return math.Inf(-1)
	}
	return logFactorial(n) - logFactorial(x) - logFactorial(n-x)
}

func (binomial) logDensity(x float64, p *arguments) float64 {
	return logChoose(p[0], x) + timesLog(x, p[1]) + timesLog(max(p[0]-x, 0), 1-p[1])
}

func (binomial) logDensityLinked(x float64, p *arguments) float64 {
	return logChoose(p[0], x) + x*p[1] - p[0]*softplus(p[1])
}

// draw halves the trials at their median order statistic until few are left (Devroye 1986, X.4).
func (binomial) draw(rng *engine.Rand, args *arguments) (x float64) {
	n, p := args[0], args[1]
	for n > 32 {
		rank := math.Floor((n + 1) / 2)
		if median := drawBeta(rng, rank, n+1-rank); median <= p {
			x, n, p = x+rank, n-rank, (p-median)/(1-median)
		} else {
			n, p = rank-1, p/median
		}
	}
	for range int(n) {
		if rng.Float64() < p {
			x++
		}
	}
	return x
}

type poisson struct{}

func (poisson) signature() signature { return signature{counts, []parameter{{"rate", nonNegative}}} }
func (poisson) link() string         { return "exp" }

func (poisson) logDensity(x float64, p *arguments) float64 {
	return timesLog(x, p[0]) - p[0] - logFactorial(x)
}

func (poisson) logDensityLinked(x float64, p *arguments) float64 {
	return x*p[0] - math.Exp(p[0]) - logFactorial(x)
}

func (poisson) draw(rng *engine.Rand, p *arguments) float64 { return drawPoisson(rng, p[0]) }

func drawPoisson(rng *engine.Rand, rate float64) float64 {
	if !(rate < counts.upper/2) {
		return math.NaN()
	}
	return distuv.Poisson{Lambda: rate, Src: rng}.Rand()
}

type negativeBinomial struct{}

func (negativeBinomial) signature() signature {
	return signature{counts, []parameter{{"mean", nonNegative}, {"dispersion", positive}}}
}

func (negativeBinomial) logDensity(x float64, p *arguments) float64 {
	mean, r := p[0], p[1]
	return logRising(r, x) - logFactorial(x) - r*math.Log1p(mean/r) + timesLog(x, mean/(mean+r))
}

// logRising is log Γ(r + x) - log Γ(r), by Stirling's series where the two would cancel.
func logRising(r, x float64) float64 {
	if r < 1e6 {
		return lgamma(r+x) - lgamma(r)
	}
	return (r-0.5)*math.Log1p(x/r) + x*(math.Log(r+x)-1) + (1/(r+x)-1/r)/12
}

func (negativeBinomial) draw(rng *engine.Rand, p *arguments) float64 {
	return drawPoisson(rng, p[0]*drawGamma(rng, p[1], p[1]))
}
