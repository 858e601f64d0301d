// Package slicer is the univariate slice sampler of Neal (2003), with stepping out and shrinkage.
package slicer

import (
	"math"
	"math/rand/v2"
)

const (
	maxSteps = 32
	// maxShrinks is far more than it takes to close in on one float64.
	maxShrinks = 400
	searches   = 120
)

// Step moves from x under a log density, in which NaN counts as -Inf. Its last call of
// logDensity is at the point that it returns. From a point of no density it searches
// ever further for one that has some, and reports false if it finds none.
func Step(rng *rand.Rand, x, width float64, logDensity func(float64) float64) (next float64, ok bool) {
	height := logDensity(x) - rng.ExpFloat64()
	if !(height > math.Inf(-1)) {
		return search(rng, x, width, logDensity)
	}
	left := x - width*rng.Float64()
	right := left + width
	leftSteps := rng.IntN(maxSteps)
	for n := leftSteps; n > 0 && logDensity(left) > height; n-- {
		left -= width
	}
	for n := maxSteps - 1 - leftSteps; n > 0 && logDensity(right) > height; n-- {
		right += width
	}
	for range maxShrinks {
		switch next = left + (right-left)*rng.Float64(); {
		case logDensity(next) >= height:
			return next, true
		case next < x:
			left = next
		default:
			right = next
		}
	}
	logDensity(x)
	return x, true
}

func search(rng *rand.Rand, x, width float64, logDensity func(float64) float64) (float64, bool) {
	for k := range searches {
		if next := x + width*math.Exp2(float64(k)/4)*rng.NormFloat64(); logDensity(next) > math.Inf(-1) {
			return next, true
		}
	}
	logDensity(x)
	return x, false
}
