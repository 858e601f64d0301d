// Package near compares numbers in tests. The plain form, math.Abs(got-want) > tolerance,
// is false when any of the three is NaN, and so lets a broken result pass.
package near

import "math"

// Off reports whether got is further than tolerance from want. It is also true if any of
// them is NaN, or if the tolerance is infinite.
func Off(got, want, tolerance float64) bool {
	return !(math.Abs(got-want) <= tolerance) || math.IsInf(tolerance, 1)
}
