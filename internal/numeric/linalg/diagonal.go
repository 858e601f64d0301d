package linalg

import "slices"

// IsDiagonal reports whether the symmetric n × n matrix a, with no padding, is zero off its diagonal.
func IsDiagonal(a []float64, n int) bool {
	for i := range n {
		if slices.ContainsFunc(a[i*n+i+1:(i+1)*n], func(x float64) bool { return x != 0 }) {
			return false
		}
	}
	return true
}
