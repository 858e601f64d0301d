package scalar

import (
	"math"

	"github.com/wishbone/wishbone/engine"
)

// arguments are the values of a family's parameters for one element.
type arguments [3]float64

// A family is a distribution. Its methods other than signature get only values in
// its support and arguments in their sets.
type family interface {
	signature() signature
	logDensity(x float64, p *arguments) float64
	// slopes returns the derivative of logDensity in x, and sets dp to those in the
	// parameters. In a whole number it is 0.
	slopes(x float64, p, dp *arguments) (dx float64)
	draw(rng *engine.Rand, p *arguments) float64
}

// A starter is a family whose draws may be too wild to start a chain from.
type starter interface {
	start(rng *engine.Rand, p *arguments) float64
}

// A linked family has a last parameter that is often a function of a linear
// predictor. It takes the predictor itself where the function would round to 0 or 1.
type linked interface {
	link() string
	logDensityLinked(x float64, p *arguments) float64
}

type signature struct {
	support    *set
	parameters []parameter
}

type parameter struct {
	key string
	set *set
}

// A set is a closed interval, or the whole numbers in it.
type set struct {
	lower, upper float64
	whole        bool
	words        string
}

func (s *set) has(x float64) bool {
	return x >= s.lower && x <= s.upper && (!s.whole || x == math.Trunc(x))
}

// tiny stands in for a positive draw that has underflowed.
const tiny = 1e-300

var (
	finite        = &set{-math.MaxFloat64, math.MaxFloat64, false, "a finite number"}
	positive      = &set{math.SmallestNonzeroFloat64, math.MaxFloat64, false, "above 0"}
	nonNegative   = &set{0, math.MaxFloat64, false, "0 or more"}
	probability   = &set{0, 1, false, "from 0 to 1"}
	proportion    = &set{math.SmallestNonzeroFloat64, math.Nextafter(1, 0), false, "strictly between 0 and 1"}
	counts        = &set{0, 1 << 53, true, "a whole number, 0 or more"}
	zeroOrOne     = &set{0, 1, true, "0 or 1"}
	logRootTwoPi  = math.Log(2*math.Pi) / 2
	logFactorials = func() (table [256]float64) {
		for n := range table {
			table[n] = lgamma(float64(n + 1))
		}
		return table
	}()
)

// domain is the set as the engine describes it.
func (s *set) domain() engine.Domain {
	d := engine.Domain{Lower: math.Round(s.lower), Upper: math.Round(s.upper)}
	if s.whole {
		d.Kind = engine.Discrete
	}
	if d.Lower < 0 {
		d.Lower = math.Inf(-1)
	}
	if d.Upper > 1 {
		d.Upper = math.Inf(1)
	}
	return d
}

func lgamma(x float64) float64 {
	y, _ := math.Lgamma(x)
	return y
}

func logFactorial(n float64) float64 {
	if n < float64(len(logFactorials)) {
		return logFactorials[int(n)]
	}
	return lgamma(n + 1)
}

// timesLog is n·log x, with 0·log 0 = 0.
func timesLog(n, x float64) float64 {
	if n == 0 {
		return 0
	}
	return n * math.Log(x)
}

// softplus is log(1 + exp(x)).
func softplus(x float64) float64 { return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))) }

// jitter is uniform from -2 to 2, times a spread of at most 1.
func jitter(rng *engine.Rand, spread float64) float64 { return min(spread, 1) * (4*rng.Float64() - 2) }

// near is a start for a positive value: within a factor e of the typical one, or of 1 if that is less.
func near(rng *engine.Rand, typical float64) float64 {
	return min(typical, 1) * math.Exp(jitter(rng, 0.5))
}
