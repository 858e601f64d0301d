// Package linalg factors and inverts dense symmetric matrices on top of the
// vector kernels.
//
// A matrix is row-major and passed as (a, n, stride): cell (i, j) is
// a[i*stride+j]. No function allocates or touches a column past n.
package linalg

import "github.com/wishbone/wishbone/internal/numeric/kernel"

const (
	// panel is the number of rows that one pass over a large matrix applies.
	panel = 48
	// strip is the number of rows updated together next to a diagonal, where
	// a taller block would waste work on the other triangle.
	strip = 12
	// band is the number of columns of a panel that stay in the L2 cache.
	band = 32 * strip
)

// Pad rounds n up to a multiple of 8, the length that the kernels like best.
func Pad(n int) int { return (n + 7) &^ 7 }

// AddTMulUpper adds the upper triangle of AᵀB to the n×n matrix C, for k×n
// matrices A and B. Cells below the diagonal are left undefined.
func AddTMulUpper(n, k int, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	if n == 0 {
		return
	}
	for l := 0; l < k; l += panel {
		updateUpper(false, n, min(panel, k-l), a[l*lda:], lda, b[l*ldb:], ldb, c, ldc)
	}
}

// updateUpper adds or subtracts the upper triangle of AᵀB, for k ≤ panel.
func updateUpper(subtract bool, n, k int, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	update := func(i, j, rows, columns int) {
		if subtract {
			kernel.SubTMul(rows, columns, k, a[i:], lda, b[j:], ldb, c[i*ldc+j:], ldc)
		} else {
			kernel.AddTMul(rows, columns, k, a[i:], lda, b[j:], ldb, c[i*ldc+j:], ldc)
		}
	}
	for start := 0; start < n; start += band {
		end := min(start+band, n)
		if start > 0 {
			update(0, start, start, end-start)
		}
		for i := start; i < end; i += strip {
			update(i, i, min(strip, end-i), end-i)
		}
	}
}

// Mirror copies the upper triangle to the lower.
func Mirror(a []float64, n, stride int) {
	const block = 8 // one cache line
	for start := 0; start < n; start += block {
		end := min(start+block, n)
		if start > 0 {
			kernel.Transpose(start, end-start, a[start:], stride, a[start*stride:], stride)
		}
		for i := start + 1; i < end; i++ {
			for j := start; j < i; j++ {
				a[i*stride+j] = a[j*stride+i]
			}
		}
	}
}
