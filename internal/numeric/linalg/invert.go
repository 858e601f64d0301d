package linalg

import "github.com/wishbone/wishbone/internal/numeric/kernel"

// InverseWork returns the number of floats of work space that Invert needs.
func InverseWork(n int) int { return n * workStride(n) }

// workStride is an odd number of cache lines, so that a column spreads over
// all cache sets.
func workStride(n int) int { return Pad(n) | 8 }

// Invert reads the upper triangle of A, writes both triangles of A⁻¹ in its
// place and returns log|A|. It reports false, with the matrix spoiled, if A
// is not finite and positive definite.
func Invert(a []float64, n, stride int, work []float64) (logDet float64, ok bool) {
	if !Cholesky(a, n, stride) {
		return 0, false
	}
	logDet = LogDet(a, n, stride)
	if n <= smallInverse {
		inverseFromFactorSmall(a, n, stride)
		return logDet, true
	}
	lower, ld := work[:InverseWork(n)], workStride(n)
	invertFactor(a, n, stride, lower, ld)

	// A⁻¹ = LᵀL, to which a block of rows of L adds only a leading square.
	for i := range n {
		clear(a[i*stride:][:n])
	}
	step := panel
	if n <= 2*panel {
		step = strip
	}
	for start := 0; start < n; start += step {
		end := min(start+step, n)
		rows := lower[start*ld:]
		updateUpper(false, end, end-start, rows, ld, rows, ld, a, stride)
	}
	Mirror(a, n, stride)
	return logDet, true
}

// invertFactor writes L = U⁻ᵀ, zeros included, to lower:
// L[i,:] = (I[i,:] − Σ_{k<i} U[k,i]·L[k,:]) / U[i,i].
func invertFactor(u []float64, n, stride int, lower []float64, ld int) {
	clear(lower)
	for i := range n {
		lower[i*ld+i] = 1
	}
	var coef [group]float64
	for start := 0; start < n; start += panel {
		end := min(start+panel, n)
		factor, done := u[start*stride:], lower[start*ld:]
		for first := start; first < end; first += group {
			size := min(group, end-first)
			top := lower[first*ld:]
			kernel.SubTMul(size, first, first-start, factor[first:], stride, done, ld, top, ld)
			for i := range size {
				column := u[first*stride+first+i:]
				scale := 1 / column[i*stride]
				for k := range i {
					coef[k] = -scale * column[k*stride]
				}
				row := top[i*ld:][:first+group]
				kernel.Combine(row, scale, row, coef[:i], top, ld)
			}
		}
		if end < n {
			kernel.SubTMul(n-end, end, end-start, factor[end:], stride, done, ld, lower[end*ld:], ld)
		}
	}
}
