// Package interval maps the whole line onto an interval, with the derivatives that a gradient needs.
package interval

import "math"

// Point is the image of a coordinate u.
type Point struct {
	X float64
	// LogSlope is the log Jacobian, log dX/du.
	LogSlope float64
	// slope and bend are the derivatives of X and of LogSlope in u.
	slope, bend float64
	// Lower and Upper are the derivatives of X in the ends, and Width that of LogSlope in upper - lower.
	Lower, Upper, Width float64
}

// Set maps u to X: by itself, lower + eᵘ, upper - e⁻ᵘ, or lower + (upper - lower)/(1 + e⁻ᵘ), as the ends
// are finite. LogSlope is NaN or -Inf if the interval is empty.
func (p *Point) Set(u, lower, upper float64) {
	switch below, above := lower > -math.MaxFloat64, upper < math.MaxFloat64; {
	case below && above:
		e, width := math.Exp(-math.Abs(u)), upper-lower
		near := e / (1 + e) // the share of the width that lies beyond X, on the nearer side
		x, share := lower+width*near, near
		if u > 0 {
			x, share = upper-width*near, 1-near
		}
		slope := width * near * (1 - near)
		*p = Point{X: x, LogSlope: math.Log(slope), slope: slope, bend: 1 - 2*share, Lower: 1 - share, Upper: share, Width: 1 / width}
	case below:
		e := math.Exp(u)
		*p = Point{X: lower + e, LogSlope: u, slope: e, bend: 1, Lower: 1}
	case above:
		e := math.Exp(-u)
		*p = Point{X: upper - e, LogSlope: -u, slope: e, bend: -1, Upper: 1}
	default:
		*p = Point{X: u, slope: 1}
	}
}

// Pull returns the derivative in u of f(X) + LogSlope, given that of f in X.
func (p *Point) Pull(adjoint float64) float64 { return adjoint*p.slope + p.bend }

// closest is how near a coordinate comes to an end on which a value sits.
const closest = 1e-300

// Coordinate is the inverse of [Point.Set].
func Coordinate(x, lower, upper float64) (u float64) {
	below, above := lower > -math.MaxFloat64, upper < math.MaxFloat64
	if !below && !above {
		return x
	}
	if below {
		u += math.Log(max(x-lower, closest))
	}
	if above {
		u -= math.Log(max(upper-x, closest))
	}
	return u
}
