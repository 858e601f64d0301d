package scalar

import (
	"math"

	"github.com/wishbone/wishbone/engine"
)

// logMass is the log probability, under the uncut family, of the values from lower to upper inclusive.
func (n *node) logMass(p *arguments, lower, upper float64) float64 {
	f, ok := n.family.(cumulative)
	if !ok {
		return 0 // flat is never renormalised
	}
	if n.support.whole {
		lower--
	}
	fromStart, toEnd := lower < n.support.lower, upper >= n.support.upper
	switch {
	case !(lower < upper) || upper < n.support.lower || lower > n.support.upper:
		return math.Inf(-1)
	case fromStart && toEnd:
		return 0
	case fromStart:
		below, _ := f.logTails(upper, p)
		return below
	}
	belowLower, aboveLower := f.logTails(lower, p)
	if toEnd {
		return aboveLower
	}
	// The mass is a difference of two tails, on the side where they are smaller.
	outer, inner := f.logTails(upper, p)
	if aboveLower < outer {
		outer = aboveLower
	} else {
		inner = belowLower
	}
	switch {
	case math.IsInf(outer, -1):
		return outer
	case outer-inner < 1e-6 && !n.support.whole:
		// The tails would cancel, and the density is all but straight: two-point Gauss quadrature.
		half := (upper - lower) / 2
		left := n.family.logDensity(lower+half*(1-1/math.Sqrt(3)), p)
		right := n.family.logDensity(lower+half*(1+1/math.Sqrt(3)), p)
		return math.Log(half) + left + softplus(right-left)
	}
	return outer + logComplement(inner-outer)
}

// massSlopes sets the derivatives of a finite logMass in its bounds, and in those parameters that can vary.
func (n *node) massSlopes(p *arguments, lower, upper, logMass float64, d *termSlopes) {
	*d = termSlopes{}
	// A bound that lies outside the support cuts nothing.
	if !n.support.whole && lower > n.support.lower {
		d.lower = -math.Exp(n.family.logDensity(lower, p) - logMass)
	}
	if !n.support.whole && upper < n.support.upper {
		d.upper = math.Exp(n.family.logDensity(upper, p) - logMass)
	}
	f, drifts := n.family.(drifting)
	for k, parameter := range n.parameters {
		if n.args[k].Constant() || parameter.set.whole {
			continue
		}
		if drifts && d.lower != 0 {
			d.p[k] -= d.lower * f.drift(lower, p, k)
		}
		if drifts && d.upper != 0 {
			d.p[k] -= d.upper * f.drift(upper, p, k)
		}
		if !drifts || math.IsNaN(d.p[k]) {
			d.p[k] = n.massDifference(p, lower, upper, k)
		}
	}
}

// massDifference is the slope of logMass in a positive parameter, by a central difference
// that is good to about seven digits. The term itself is exact, so a sampler stays so.
func (n *node) massDifference(p *arguments, lower, upper float64, k int) float64 {
	at := p[k]
	step := 1e-5 * min(at, n.parameters[k].set.upper-at)
	from, to := at-step, at+step
	if from == to {
		return 0
	}
	n.nudged = *p
	n.nudged[k] = to
	rise := n.logMass(&n.nudged, lower, upper)
	n.nudged[k] = from
	return (rise - n.logMass(&n.nudged, lower, upper)) / (to - from)
}

// drawBetween draws from the family cut to an interval. It is NaN if that has no mass.
func (n *node) drawBetween(rng *engine.Rand, p *arguments, lower, upper float64) float64 {
	if n.family == (flat{}) {
		if !positive.has(upper - lower) {
			return math.NaN()
		}
		return lower + (upper-lower)*rng.Float64()
	}
	for range 8 {
		if x := n.family.draw(rng, p); x >= lower && x <= upper {
			return x
		}
	}
	// Inversion, by bisection over the floats themselves, needs no bracket and at most 64 steps.
	share := n.logMass(p, lower, upper) - rng.ExpFloat64()
	if !finite.has(share) {
		return math.NaN()
	}
	value := func(rank uint64) float64 {
		if n.support.whole {
			return math.Floor(unrank(rank))
		}
		return unrank(rank)
	}
	from, to := rank(max(lower, n.support.lower)), rank(min(upper, n.support.upper))
	for from < to {
		if middle := from + (to-from)/2; n.logMass(p, lower, value(middle)) >= share {
			to = middle
		} else {
			from = middle + 1
		}
	}
	return value(to)
}

const signBit = 1 << 63

// rank numbers the floats in rising order, and unrank is its inverse.
func rank(x float64) uint64 {
	if math.Signbit(x) {
		return ^math.Float64bits(x)
	}
	return math.Float64bits(x) | signBit
}

func unrank(rank uint64) float64 {
	if rank < signBit {
		return math.Float64frombits(^rank)
	}
	return math.Float64frombits(rank &^ signBit)
}
