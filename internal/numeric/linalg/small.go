package linalg

import "math"

// Up to these sizes plain loops beat the calls into the kernels.
const (
	smallFactor  = 7
	smallInverse = 8
)

func validPivot(pivot float64) bool { return pivot > 0 && pivot <= math.MaxFloat64 }

// choleskySmall eliminates with the unscaled rows, so that no step waits for
// a square root.
func choleskySmall(a []float64, n, stride int) bool {
	for i := range n {
		row := a[i*stride+i : i*stride+n]
		pivot := row[0]
		if !validPivot(pivot) {
			return false
		}
		root := math.Sqrt(pivot)
		scale := 1 / root
		for j := 1; j < len(row); j++ {
			tail := row[j:]
			below, f := a[(i+j)*(stride+1):][:len(tail)], row[j]/pivot
			for k, v := range tail {
				below[k] -= f * v
			}
			row[j] *= scale
		}
		row[0] = root
	}
	return true
}

// inverseFromFactorSmall replaces U by X = (UᵀU)⁻¹, from the last row up.
// U·X = U⁻ᵀ is lower triangular, so for j ≥ i
// X[i,j] = (δ[i,j]/U[i,i] − Σ_{k>i} U[i,k]·X[k,j]) / U[i,i].
func inverseFromFactorSmall(a []float64, n, stride int) {
	var saved [smallInverse]float64
	for i := n - 1; i >= 0; i-- {
		row := a[i*stride+i+1 : i*stride+n]
		u, scale := saved[:len(row)], 1/a[i*stride+i]
		for k, v := range row {
			u[k] = -scale * v
		}
		diagonal := scale * scale
		for j := range row {
			at := (i+1+j)*stride + i
			sum := 0.0
			for k, x := range a[at+1:][:len(u)] {
				sum += u[k] * x
			}
			row[j], a[at] = sum, sum
			diagonal += u[j] * sum
		}
		a[i*stride+i] = diagonal
	}
}
