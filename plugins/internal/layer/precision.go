package layer

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/wishbone/wishbone/engine"
)

// Precision reads the precision matrix K of a layer.
type Precision struct {
	value *engine.Value
	p     int

	// factor and valid belong to the version factored of the value.
	factored uint64
	factor   []float64
	valid    bool
}

// Row returns row j of K, for reading.
func (k *Precision) Row(j int) []float64 { return k.value.Data()[j*k.p : (j+1)*k.p] }

// Factor returns the upper triangular Φ with ΦᵀΦ = K, for reading.
func (k *Precision) Factor() (blas64.Triangular, error) {
	if k.factored != k.value.Version() {
		copy(k.factor, k.value.Data())
		k.factored, k.valid = k.value.Version(), Cholesky(k.factor, k.p)
	}
	if !k.valid {
		return blas64.Triangular{}, errors.New("the precision matrix is not positive definite")
	}
	return Upper(k.factor, k.p), nil
}

func (k *Precision) logDet() float64 {
	factor, err := k.Factor()
	if err != nil {
		return math.Inf(-1)
	}
	sum := 0.0
	for j := range k.p {
		sum += math.Log(factor.Data[j*k.p+j])
	}
	return 2 * sum
}

// Cholesky overwrites the upper triangle of a p × p matrix with its factor, and
// reports whether the matrix was finite and positive definite.
func Cholesky(a []float64, p int) bool {
	_, ok := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: p, Stride: p, Data: a})
	for j := range p {
		ok = ok && a[j*p+j] <= math.MaxFloat64
	}
	return ok
}

// Upper views the upper triangle of a p × p matrix.
func Upper(a []float64, p int) blas64.Triangular {
	return blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: p, Stride: p, Data: a}
}

// Solve overwrites x with Φ⁻¹x, or with Φ⁻ᵀx.
func Solve(transpose blas.Transpose, factor blas64.Triangular, x []float64) {
	blas64.Trsv(transpose, factor, blas64.Vector{N: len(x), Inc: 1, Data: x})
}
