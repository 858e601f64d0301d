package scalar

import (
	"math"

	"github.com/wishbone/wishbone/engine"
)

// flat has density 1 everywhere, and so no draws.
type flat struct{}

func (flat) signature() signature                         { return signature{support: finite} }
func (flat) logDensity(float64, *arguments) float64       { return 0 }
func (flat) draw(*engine.Rand, *arguments) float64        { return math.NaN() }
func (flat) start(rng *engine.Rand, _ *arguments) float64 { return jitter(rng, 0.5) }

// locationScale is what the laws of location + scale·z share.
type locationScale struct{}

func (locationScale) signature() signature {
	return signature{finite, []parameter{{"location", finite}, {"scale", positive}}}
}

func (locationScale) start(rng *engine.Rand, p *arguments) float64 { return p[0] + jitter(rng, p[1]) }

type cauchy struct{ locationScale }

func (cauchy) logDensity(x float64, p *arguments) float64 {
	z := (x - p[0]) / p[1]
	return -math.Log(math.Pi * p[1] * (1 + z*z))
}

func (cauchy) draw(rng *engine.Rand, p *arguments) float64 {
	return p[0] + p[1]*math.Tan(math.Pi*(rng.Float64()-0.5))
}

type laplace struct{ locationScale }

func (laplace) logDensity(x float64, p *arguments) float64 {
	return -math.Abs(x-p[0])/p[1] - math.Log(2*p[1])
}

func (laplace) draw(rng *engine.Rand, p *arguments) float64 {
	return p[0] + p[1]*(rng.ExpFloat64()-rng.ExpFloat64())
}

type logistic struct{ locationScale }

func (logistic) logDensity(x float64, p *arguments) float64 {
	z := math.Abs(x-p[0]) / p[1]
	return -z - 2*softplus(-z) - math.Log(p[1])
}

func (logistic) draw(rng *engine.Rand, p *arguments) float64 {
	return p[0] + p[1]*math.Log(max(rng.ExpFloat64(), tiny)/max(rng.ExpFloat64(), tiny))
}
