package linalg

import (
	"math"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// group is the number of rows that a triangular sweep finishes one by one
// between two matrix products.
const group = 4

// Cholesky replaces the upper triangle of A by U, where A = UᵀU, and leaves
// the strict lower triangle undefined. It reports false, with the matrix
// spoiled, if A is not finite and positive definite.
func Cholesky(a []float64, n, stride int) bool {
	if n <= smallFactor {
		return choleskySmall(a, n, stride)
	}
	for start := 0; start < n; start += panel {
		rows := min(panel, n-start)
		top := a[start*stride+start:]
		if !factorPanel(top, rows, n-start, stride) {
			return false
		}
		if rest := n - start - rows; rest > 0 {
			updateUpper(true, rest, rows, top[rows:], stride, top[rows:], stride, top[rows*stride+rows:], stride)
		}
	}
	return true
}

// factorPanel finishes the first rows of the factor of an n×n matrix:
// U[i,:] = (A[i,:] − Σ_{k<i} U[k,i]·U[k,:]) / U[i,i].
func factorPanel(a []float64, rows, n, stride int) bool {
	var coef [group]float64
	for start := 0; start < rows; start += group {
		size := min(group, rows-start)
		top := a[start*stride+start:]
		kernel.SubTMul(size, n-start, start, a[start:], stride, a[start:], stride, top, stride)
		for i := range size {
			row := top[i*stride:][:n-start]
			pivot := row[i]
			for k := range i {
				coef[k] = top[k*stride+i]
				pivot -= coef[k] * coef[k]
			}
			if !validPivot(pivot) {
				return false
			}
			root := math.Sqrt(pivot)
			scale := 1 / root
			for k := range i {
				coef[k] *= -scale
			}
			kernel.Combine(row, scale, row, coef[:i], top, stride)
			row[i] = root
		}
	}
	return true
}

// LogDet returns log|A| from the Cholesky factor of A.
func LogDet(u []float64, n, stride int) float64 {
	// One logarithm serves as many factors as fit in the range of a float64.
	sum, product := 0.0, 1.0
	for i := range n {
		d := u[i*stride+i]
		if next := product * d; next > 1e-300 && next < 1e300 {
			product = next
		} else {
			sum, product = sum+math.Log(product), d
		}
	}
	return 2 * (sum + math.Log(product))
}

// SolveT replaces x by U⁻ᵀx.
func SolveT(u []float64, n, stride int, x []float64) {
	x = x[:n]
	var coef [group]float64
	for start := 0; start < n; start += group {
		end := min(start+group, n)
		for i := start; i < end; i++ {
			v := x[i]
			for k := start; k < i; k++ {
				v -= u[k*stride+i] * x[k]
			}
			v *= 1 / u[i*stride+i] // the division need not wait for v
			x[i], coef[i-start] = v, -v
		}
		if end < n {
			kernel.Combine(x[end:], 1, x[end:], coef[:], u[start*stride+end:], stride)
		}
	}
}

// Solve replaces x by U⁻¹x.
func Solve(u []float64, n, stride int, x []float64) {
	// The newest entries stay out of the kernel: a vector load of values just
	// stored one by one stalls.
	const recent = 8
	x = x[:n]
	for end := n; end > 0; end -= recent {
		for i := end - 1; i >= max(end-recent, 0); i-- {
			row := u[i*stride:][:n]
			v := x[i]
			if end < n {
				v -= kernel.Dot(row[end:], x[end:])
			}
			for j := end - 1; j > i; j-- {
				v -= row[j] * x[j]
			}
			x[i] = v * (1 / row[i])
		}
	}
}
