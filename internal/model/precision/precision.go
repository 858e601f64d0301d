// Package precision holds the algebra of normal rows that share a precision matrix K.
// It sees K only as a value, which is all that a plugin's process gets.
package precision

import (
	"errors"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

var errSingular = errors.New("the precision matrix is not positive definite")

// Factor is the Cholesky factor of K restricted to some columns m, kept while both stand.
type Factor struct {
	value *engine.Value
	all   []int

	version uint64
	columns []int
	u, work []float64
}

// NewFactor follows the value of a precision node.
func NewFactor(value *engine.Value) *Factor {
	f := &Factor{value: value, all: make([]int, value.Shape()[0])}
	for j := range f.all {
		f.all[j] = j
	}
	f.work = make([]float64, len(f.all))
	return f
}

// Select factors K_mm for the columns m, or K for nil.
func (f *Factor) Select(columns []int) error {
	if columns == nil {
		columns = f.all
	}
	if f.version == f.value.Version() && slices.Equal(f.columns, columns) {
		return nil
	}
	k, p := f.value.Data(), len(f.all)
	f.version, f.columns, f.u = f.value.Version(), columns, f.u[:0]
	for _, i := range columns {
		for _, j := range columns {
			f.u = append(f.u, k[i*p+j])
		}
	}
	if !linalg.Cholesky(f.u, len(columns), len(columns)) {
		f.version = 0
		return errSingular
	}
	return nil
}

// LogDet is log |K_mm|, for the columns that were last selected or completed.
func (f *Factor) LogDet() float64 { return linalg.LogDet(f.u, len(f.columns), len(f.columns)) }

// Complete replaces the residuals r_m of some columns, or of all for nil, by a draw
// from N(-K_mm⁻¹ K_mo r_o, K_mm⁻¹), or by its mean if rng is nil.
func (f *Factor) Complete(rng *engine.Rand, residual []float64, columns []int) error {
	if err := f.Select(columns); err != nil {
		return err
	}
	k, p, size := f.value.Data(), len(f.all), len(f.columns)
	x := f.work[:size]
	clear(x)
	if size < p {
		for _, j := range f.columns {
			residual[j] = 0
		}
		for at, j := range f.columns {
			x[at] = -kernel.Dot(residual, k[j*p:])
		}
		linalg.SolveT(f.u, size, size, x)
	}
	for at := 0; rng != nil && at < size; at++ {
		x[at] += rng.NormFloat64()
	}
	linalg.Solve(f.u, size, size, x)
	for at, j := range f.columns {
		residual[j] = x[at]
	}
	return nil
}

// Distance is rᵀKr.
func Distance(k, residual []float64) (sum float64) {
	for j, r := range residual {
		sum += r * kernel.Dot(residual, k[j*len(residual):])
	}
	return sum
}

// LogDensity is that of count rows with the given cross-product around their mean.
func LogDensity(k []float64, logDet, count float64, scatter *mat.SymDense) float64 {
	u, trace := scatter.RawSymmetric(), 0.0
	for i := range u.N {
		left, right := k[i*u.N+i:(i+1)*u.N], u.Data[i*u.Stride+i:i*u.Stride+u.N]
		trace += 2*kernel.Dot(left, right) - left[0]*right[0]
	}
	return count*LogPeak(logDet, u.N) - trace/2
}

// LogPeak is the log density at the mean, for a precision matrix of order p.
func LogPeak(logDet float64, p int) float64 { return (logDet - float64(p)*math.Log(2*math.Pi)) / 2 }

// CheckColumns checks that the data under the key "observed" have the variables of the named precision node.
func CheckColumns(data *engine.Data, node string, labels []string) error {
	columns := data.Columns()
	if len(columns) != len(labels) {
		return engine.KeyErrorf("observed", "%s has %d columns, but %s has %d variables; select columns, or change the graph's variables",
			data.Name(), len(columns), node, len(labels))
	}
	for i, column := range columns {
		if number := strconv.Itoa(i + 1); column != labels[i] && column != number && labels[i] != number {
			return engine.KeyErrorf("observed", "column %d of %s is %q, but that variable of %s is %q; list the same names in the same order",
				i+1, data.Name(), column, node, labels[i])
		}
	}
	return nil
}
