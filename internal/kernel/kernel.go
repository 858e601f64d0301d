// Package kernel holds the vector loops of the samplers.
package kernel

// Dot returns Σ x[i]·y[i].
func Dot(x, y []float64) float64 { return dotPortable(x, y) }

// Axpy adds a·x to dst.
func Axpy(dst []float64, a float64, x []float64) { axpyPortable(dst, a, x) }

// AddProduct adds a·x[i]·y[i] to dst[i].
func AddProduct(dst []float64, a float64, x, y []float64) { addProductPortable(dst, a, x, y) }

// Combine sets dst[i] = a·x[i] + Σ coef[k]·rows[k*stride+i].
func Combine(dst []float64, a float64, x, coef, rows []float64, stride int) {
	combinePortable(dst, a, x, coef, rows, stride)
}

// CombineRows sets dst[i] = Σ coef[k]·matrix[index[k]*stride+i].
func CombineRows(dst, coef, matrix []float64, index []int, stride int) {
	combineRowsPortable(dst, coef, matrix, index, stride)
}

// Deflate adds a·v[i]² to s[i] and b·v[i] to r[i].
func Deflate(s, r, v []float64, a, b float64) { deflatePortable(s, r, v, a, b) }

// Rotate sets x, y = c·x + s·y, c·y − s·x.
func Rotate(x, y []float64, c, s float64) { rotatePortable(x, y, c, s) }

// Evidence sets dst[i] = prior[i]·√t·exp(−r[i]²/2t) with t = c·s[i].
func Evidence(dst, prior, s, r []float64, c float64) { evidencePortable(dst, prior, s, r, c) }

// Chances turns odds into probabilities.
func Chances(miss, mean, against, hi, lo []float64, floor float64) {
	chancesPortable(miss, mean, against, hi, lo, floor)
}

// PowerSum returns Σ weight[i]·(1 + lambda·x[i])^power.
func PowerSum(weight, x []float64, lambda, power float64) float64 {
	return powerSumPortable(weight, x, lambda, power)
}

// AddTMul adds AᵀB to C.
func AddTMul(m, n, k int, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	tMulPortable(1, m, n, k, a, lda, b, ldb, c, ldc)
}

// SubTMul subtracts AᵀB from C.
func SubTMul(m, n, k int, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	tMulPortable(-1, m, n, k, a, lda, b, ldb, c, ldc)
}

// Transpose writes the transpose of the m×n matrix src to dst.
func Transpose(m, n int, src []float64, lds int, dst []float64, ldd int) {
	transposePortable(m, n, src, lds, dst, ldd)
}
