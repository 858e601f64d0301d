package kernel

import (
	"math/bits"
	"unsafe"
)

// holds reports whether x has room for rows ≥ 1 rows of the given width.
func holds(x []float64, rows, width, stride int) bool {
	overflow, last := bits.Mul(uint(rows-1), uint(stride))
	return overflow == 0 && width <= len(x) && last <= uint(len(x)-width)
}

// Combine sets dst[i] = a·x[i] + Σ coef[k]·rows[k*stride+i]. dst may be x.
func Combine(dst []float64, a float64, x, coef, rows []float64, stride int) {
	n, k := len(dst), len(coef)
	if n == 0 {
		return
	}
	require(len(x) >= n && (k == 0 || holds(rows, k, n, stride)))
	if active == portable {
		combinePortable(dst, a, x, coef, rows, stride)
	} else {
		combineVector(n, k, stride, first(dst), first(x), first(coef), first(rows), a)
	}
}

// CombineRows sets dst[i] = Σ coef[k]·matrix[index[k]*stride+i].
func CombineRows(dst, coef, matrix []float64, index []int, stride int) {
	n, k := len(dst), len(coef)
	if n == 0 {
		return
	}
	limit := len(matrix) - n
	require(len(index) >= k && (k == 0 || limit >= 0))
	if active == portable {
		combineRowsPortable(dst, coef, matrix[:len(matrix):len(matrix)], index, stride)
	} else {
		require(combineRowsVector(n, k, stride, limit, first(dst), first(coef), first(matrix), unsafe.SliceData(index)))
	}
}

// Transpose writes the transpose of the m×n matrix src to dst. It does no
// cache blocking, so one of m and n should be small.
func Transpose(m, n int, src []float64, lds int, dst []float64, ldd int) {
	require(m|n >= 0)
	if m == 0 || n == 0 {
		return
	}
	require(holds(src, m, n, lds) && holds(dst, n, m, ldd))
	if active == portable {
		transposePortable(m, n, src, lds, dst, ldd)
	} else {
		transposeVector(m, n, first(src), lds, first(dst), ldd)
	}
}
