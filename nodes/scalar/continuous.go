package scalar

import (
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/variate"
)

func logNormalDensity(residual, sd float64) float64 {
	z := residual / sd
	return -z*z/2 - math.Log(sd) - logRootTwoPi
}

type normal struct{ byPrecision bool }

func (f normal) signature() signature {
	if f.byPrecision {
		return signature{finite, []parameter{{"mean", finite}, {"precision", positive}}}
	}
	return signature{finite, []parameter{{"mean", finite}, {"sd", positive}}}
}

func (f normal) sd(spread float64) float64 {
	if f.byPrecision {
		return 1 / math.Sqrt(spread)
	}
	return spread
}

func (f normal) logDensity(x float64, p *arguments) float64 {
	return logNormalDensity(x-p[0], f.sd(p[1]))
}

func (f normal) draw(rng *engine.Rand, p *arguments) float64 {
	return p[0] + f.sd(p[1])*rng.NormFloat64()
}

func (f normal) start(rng *engine.Rand, p *arguments) float64 { return p[0] + jitter(rng, f.sd(p[1])) }

type halfNormal struct{}

func (halfNormal) signature() signature { return signature{nonNegative, []parameter{{"sd", positive}}} }

func (halfNormal) logDensity(x float64, p *arguments) float64 {
	return math.Ln2 + logNormalDensity(x, p[0])
}

func (halfNormal) draw(rng *engine.Rand, p *arguments) float64 {
	return p[0] * math.Abs(rng.NormFloat64())
}

func (halfNormal) start(rng *engine.Rand, p *arguments) float64 { return near(rng, p[0]) }

type logNormal struct{}

func (logNormal) signature() signature {
	return signature{positive, []parameter{{"meanlog", finite}, {"sdlog", positive}}}
}

func (logNormal) logDensity(x float64, p *arguments) float64 {
	y := math.Log(x)
	return logNormalDensity(y-p[0], p[1]) - y
}

func (logNormal) draw(rng *engine.Rand, p *arguments) float64 {
	return min(max(math.Exp(normal{}.draw(rng, p)), tiny), 1/tiny)
}

func (logNormal) start(rng *engine.Rand, p *arguments) float64 {
	return math.Exp(normal{}.start(rng, p))
}

type studentT struct{}

func (studentT) signature() signature {
	return signature{finite, []parameter{{"df", positive}, {"location", finite}, {"scale", positive}}}
}

func (studentT) logDensity(x float64, p *arguments) float64 {
	df, z := p[0], (x-p[1])/p[2]
	return lgamma((df+1)/2) - lgamma(df/2) - math.Log(math.Sqrt(df*math.Pi)*p[2]) - (df+1)/2*math.Log1p(z*z/df)
}

func (studentT) draw(rng *engine.Rand, p *arguments) float64 {
	return p[1] + p[2]*rng.NormFloat64()*math.Sqrt(p[0]/drawGamma(rng, p[0]/2, 0.5))
}

func (studentT) start(rng *engine.Rand, p *arguments) float64 { return p[1] + jitter(rng, p[2]) }

type halfCauchy struct{}

func (halfCauchy) signature() signature {
	return signature{nonNegative, []parameter{{"scale", positive}}}
}

func (halfCauchy) logDensity(x float64, p *arguments) float64 {
	z := x / p[0]
	return -math.Log(math.Pi / 2 * p[0] * (1 + z*z))
}

func (halfCauchy) draw(rng *engine.Rand, p *arguments) float64 {
	return p[0] * math.Tan(math.Pi/2*rng.Float64())
}

func (halfCauchy) start(rng *engine.Rand, p *arguments) float64 { return near(rng, p[0]) }

type uniform struct{}

func (uniform) signature() signature {
	return signature{finite, []parameter{{"lower", finite}, {"upper", finite}}}
}

func (uniform) logDensity(x float64, p *arguments) float64 {
	if x < p[0] || x > p[1] || p[0] == p[1] {
		return math.Inf(-1)
	}
	return -math.Log(p[1] - p[0])
}

func (uniform) draw(rng *engine.Rand, p *arguments) float64 {
	if p[0] >= p[1] {
		return math.NaN()
	}
	return p[0] + (p[1]-p[0])*rng.Float64()
}

// start stays within the middle of the range, and near 0 if that is wide.
func (uniform) start(rng *engine.Rand, p *arguments) float64 {
	spread := (p[1] - p[0]) / 5
	margin := 2.25 * min(spread, 1)
	return min(max(0, p[0]+margin), p[1]-margin) + jitter(rng, spread)
}

type exponential struct{}

func (exponential) signature() signature {
	return signature{nonNegative, []parameter{{"rate", positive}}}
}

func (exponential) logDensity(x float64, p *arguments) float64   { return math.Log(p[0]) - p[0]*x }
func (exponential) draw(rng *engine.Rand, p *arguments) float64  { return rng.ExpFloat64() / p[0] }
func (exponential) start(rng *engine.Rand, p *arguments) float64 { return near(rng, 1/p[0]) }

type gamma struct{}

func (gamma) signature() signature {
	return signature{positive, []parameter{{"shape", positive}, {"rate", positive}}}
}

func (gamma) logDensity(x float64, p *arguments) float64 {
	return p[0]*math.Log(p[1]) - lgamma(p[0]) + (p[0]-1)*math.Log(x) - p[1]*x
}

func (gamma) draw(rng *engine.Rand, p *arguments) float64 { return drawGamma(rng, p[0], p[1]) }

func (gamma) start(rng *engine.Rand, p *arguments) float64 {
	return p[0] / p[1] * math.Exp(jitter(rng, 0.5/math.Sqrt(max(p[0], 1))))
}

func drawGamma(rng *engine.Rand, shape, rate float64) float64 {
	return max(variate.Gamma(rng.Rand, shape)/rate, tiny)
}

type beta struct{}

func (beta) signature() signature {
	return signature{proportion, []parameter{{"a", positive}, {"b", positive}}}
}

func (beta) logDensity(x float64, p *arguments) float64 {
	return lgamma(p[0]+p[1]) - lgamma(p[0]) - lgamma(p[1]) + (p[0]-1)*math.Log(x) + (p[1]-1)*math.Log1p(-x)
}

func (beta) draw(rng *engine.Rand, p *arguments) float64 { return drawBeta(rng, p[0], p[1]) }

func (beta) start(rng *engine.Rand, p *arguments) float64 { return drawBeta(rng, p[0]+1, p[1]+1) }

func drawBeta(rng *engine.Rand, a, b float64) float64 {
	// Gamma draws of small shape underflow, so their ratio is taken in logs.
	logGamma := func(shape float64) float64 {
		return math.Log(variate.Gamma(rng.Rand, shape+1)) - rng.ExpFloat64()/shape
	}
	return min(max(1/(1+math.Exp(logGamma(b)-logGamma(a))), tiny), proportion.upper)
}

type inverseGamma struct{}

func (inverseGamma) signature() signature {
	return signature{positive, []parameter{{"shape", positive}, {"scale", positive}}}
}

func (inverseGamma) logDensity(x float64, p *arguments) float64 {
	return p[0]*math.Log(p[1]) - lgamma(p[0]) - (p[0]+1)*math.Log(x) - p[1]/x
}

func (inverseGamma) draw(rng *engine.Rand, p *arguments) float64 {
	return 1 / drawGamma(rng, p[0], p[1])
}

func (inverseGamma) start(rng *engine.Rand, p *arguments) float64 { return 1 / gamma{}.start(rng, p) }

type weibull struct{}

func (weibull) signature() signature {
	return signature{positive, []parameter{{"shape", positive}, {"scale", positive}}}
}

func (weibull) logDensity(x float64, p *arguments) float64 {
	y := p[0] * math.Log(x/p[1])
	return math.Log(p[0]/x) + y - math.Exp(y)
}

func (weibull) draw(rng *engine.Rand, p *arguments) float64 {
	return min(max(p[1]*math.Pow(rng.ExpFloat64(), 1/p[0]), tiny), 1/tiny)
}

func (weibull) start(rng *engine.Rand, p *arguments) float64 {
	return p[1] * math.Exp(jitter(rng, 0.5/max(p[0], 1)))
}
