package slice

import (
	"math"

	"github.com/wishbone/wishbone/engine"
)

// scale maps a domain to the real line, so that one step suits values of any size.
// A whole number n takes up the interval from n to n + 1.
type scale struct {
	lower, upper           float64
	below, above, discrete bool // whether it is bounded on each side
}

func scaleOf(d engine.Domain) scale {
	if d.Lower == 0 && d.Upper == 0 {
		d.Lower, d.Upper = math.Inf(-1), math.Inf(1)
	}
	return scale{d.Lower, d.Upper, !math.IsInf(d.Lower, 0), !math.IsInf(d.Upper, 0), d.Kind == engine.Discrete}
}

func (s scale) String() string {
	switch {
	case s.discrete:
		return "whole numbers"
	case s.below && s.above:
		return "logit scale"
	case s.below || s.above:
		return "log scale"
	}
	return "plain scale"
}

// free returns the point of the line for x. A value on or past a bound gets 0.
func (s scale) free(x float64) (u float64) {
	if s.discrete || !s.below && !s.above {
		return x
	}
	if s.below {
		u += math.Log(x - s.lower)
	}
	if s.above {
		u -= math.Log(s.upper - x)
	}
	if math.IsNaN(u) || math.IsInf(u, 0) {
		return 0
	}
	return u
}

// bound is the inverse of free. logJacobian is log |dx/du| up to a constant, and
// -Inf where x is outside the domain or has rounded to its edge.
func (s scale) bound(u float64) (x, logJacobian float64) {
	switch {
	case s.discrete:
		if x = math.Floor(u); x < s.lower || x > s.upper {
			return x, math.Inf(-1)
		}
		return x, 0
	case s.below && s.above:
		e := math.Exp(-math.Abs(u))
		gap := (s.upper - s.lower) * e / (1 + e)
		if x, logJacobian = s.lower+gap, -math.Abs(u)-2*math.Log1p(e); u > 0 {
			x = s.upper - gap
		}
	case s.below:
		x, logJacobian = s.lower+math.Exp(u), u
	case s.above:
		x, logJacobian = s.upper-math.Exp(-u), -u
	default:
		x = u
	}
	if !(x > s.lower && x < s.upper) {
		return x, math.Inf(-1)
	}
	return x, logJacobian
}
