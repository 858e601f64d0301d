package layer

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/model/precision"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// Columns of longColumn rows or more are multiplied as they lie. Shorter ones are
// transposed, blockRows at a time.
const (
	longColumn = 192
	blockRows  = 64
)

// sums holds the cross-product Σ w_i (z_i - m_i)(z_i - m_i)ᵀ.
type sums struct {
	scatter *mat.SymDense
	// summed is the version of the mean that scatter belongs to, and zero if it is out of date.
	summed uint64
	// The rest is working space. The rows of block and product are padded for the kernels.
	residuals, column, block, product []float64
}

func (r *Rows) openSums() {
	width := linalg.Pad(r.p)
	r.sums = sums{
		scatter: mat.NewSymDense(r.p, nil), column: make([]float64, r.n),
		block: make([]float64, blockRows*width), product: make([]float64, width*width),
	}
	if r.hasMean() || r.Weights != nil {
		r.sums.residuals = make([]float64, r.n*r.p)
	}
}

// Refresh must follow any change to the latents or the weights. It fails if they are too
// large to compute with.
func (r *Rows) Refresh() error {
	r.value.Edit()
	r.sums.summed = 0
	if err := r.current(); err != nil && !r.randomMean() {
		return err
	}
	return nil // a node in the mean may be at a value that its chain has yet to replace
}

func (r *Rows) randomMean() bool { return r.mean.expr != nil && !r.mean.expr.Constant() }

// current brings the cross-product up to date, and checks it.
func (r *Rows) current() error {
	_, scatter := r.Scatter()
	for j := range r.p {
		if scatter.At(j, j) <= math.MaxFloat64 {
			continue
		}
		label := r.data.Columns()[j]
		if r.randomMean() {
			return fmt.Errorf("the mean of %s is not a number, or too far from its values to compute with; check the expression and the priors of its nodes", label)
		}
		return fmt.Errorf("the values of %s are too large to compute with; rescale them, or the prior", label)
	}
	return nil
}

// Scatter returns the sufficient statistics for reading, with both triangles filled.
// Integrating a flat mean out centres the rows, and takes one from the count, as does each flat coefficient.
func (r *Rows) Scatter() (count float64, scatter *mat.SymDense) {
	if version := r.meanVersion(); r.sums.summed != version {
		r.sums.summed = version
		r.recenter()
		r.crossProduct()
		if r.Adjusted() {
			r.mean.regression.AddPrior(r.sums.scatter.RawSymmetric().Data)
		}
	}
	if r.Adjusted() {
		return r.mean.regression.Count(), r.sums.scatter
	}
	if r.mean.center != nil {
		return float64(r.n - 1), r.sums.scatter
	}
	return float64(r.n), r.sums.scatter
}

// residuals returns the latents less their means, column after column.
func (r *Rows) residuals() []float64 {
	size := r.n * r.p
	if r.sums.residuals == nil {
		return r.cells[:size]
	}
	copy(r.sums.residuals, r.cells)
	if r.evaluate(); r.hasMean() {
		kernel.Axpy(r.sums.residuals, -1, r.cells[size:])
	}
	return r.sums.residuals
}

func (r *Rows) crossProduct() {
	s, residuals, width := &r.sums, r.residuals(), linalg.Pad(r.p)
	if r.Weights != nil {
		for i, w := range r.Weights {
			s.column[i] = math.Sqrt(w)
		}
		for j := range r.p {
			floats.Mul(residuals[j*r.n:][:r.n], s.column)
		}
	}
	u := s.scatter.RawSymmetric().Data
	if r.n >= longColumn {
		kernel.Gram(r.p, r.n, residuals, u)
		linalg.Mirror(u, r.p, r.p)
		return
	}
	clear(s.product)
	for first := 0; first < r.n; first += blockRows {
		rows := min(blockRows, r.n-first)
		kernel.Transpose(r.p, rows, residuals[first:], r.n, s.block, width)
		linalg.AddTMulUpper(width, rows, s.block, width, s.block, width, s.product, width)
	}
	for i := range r.p {
		copy(u[i*r.p:][:r.p], s.product[i*width:])
	}
	linalg.Mirror(u, r.p, r.p)
}

// Multiply multiplies each latent column by its factor, and needs no Refresh. Under a mean
// of zero, or covariates, it scales the cross-product in place, which rounds differently from a
// fresh one: see [Rows.Pack].
func (r *Rows) Multiply(factors []float64) {
	r.value.Edit()
	u := r.sums.scatter.RawSymmetric().Data
	for i, left := range factors {
		kernel.Affine(r.Latent[i], left, r.Latent[i], 0)
		for j, right := range factors {
			u[i*r.p+j] *= left * right
		}
		if r.Adjusted() {
			r.mean.regression.Multiply(i, left)
			floats.Scale(left, r.column(r.p+i))
		}
	}
	if r.hasMean() && !r.Adjusted() {
		r.sums.summed = 0
	}
}

// LogDensity is the normal density of the latent rows, given their weights.
func (r *Rows) LogDensity() float64 {
	if r.whole.Select(nil) != nil || r.current() != nil {
		return math.Inf(-1)
	}
	logWeights := 0.0
	for _, w := range r.Weights {
		logWeights += math.Log(w)
	}
	if r.mean.center != nil {
		logWeights -= math.Log(r.totalWeight())
	}
	count, scatter := r.Scatter()
	density := precision.LogDensity(r.parent.Value().Data(), r.whole.LogDet(), count, scatter) + float64(r.p)/2*logWeights
	if r.Adjusted() {
		density += r.mean.regression.LogConstant()
	}
	return density
}
