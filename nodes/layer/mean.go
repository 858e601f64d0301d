package layer

import (
	"context"
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/model/regress"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// mean is zero, or flat, or an expression, or a regression on covariates.
type mean struct {
	// expr has a cell for every row of the data. evaluated is 1 + the version that the columns hold.
	expr      *expr.Expr
	evaluated uint64
	// center is the weighted mean of the rows, and nil unless the mean is flat.
	center []float64
	// fitted is 1 + the version of the latents that the regression was fitted to.
	regression *regress.Model
	fitted     uint64
}

func (r *Rows) openMean(ctx context.Context, scope engine.Scope) error {
	if r.Adjusted() {
		return r.openCovariates()
	}
	if r.options.Mean.IsZero() {
		if r.options.FlatMean {
			r.mean.center = make([]float64, r.p)
		}
		return nil
	}
	compiled, err := expr.Compile(ctx, scope, "mean", r.options.Mean)
	if err != nil {
		return err
	}
	if r.mean.expr, err = expr.FitMean(compiled, []int{r.data.Rows(), r.p}); err == nil && !compiled.Constant() {
		r.carrier = expr.Carry(&normalRows{r: r})
	}
	return err
}

func (r *Rows) hasMean() bool { return len(r.cells) > r.n*r.p }

// meanVersion is never zero, and grows whenever a node in the mean changes.
func (r *Rows) meanVersion() uint64 {
	if r.mean.expr == nil {
		return 1
	}
	return 1 + r.mean.expr.Version()
}

// evaluate brings the columns of the mean up to date with its nodes.
func (r *Rows) evaluate() {
	m := &r.mean
	if m.expr == nil || m.evaluated == r.meanVersion() {
		return
	}
	m.evaluated = r.meanVersion()
	for j := range r.p {
		column := r.column(r.p + j)
		for i, row := range r.source {
			column[i] = m.expr.At(row*r.p + j)
		}
	}
}

// meanAt takes a row of the data, which may have been left out.
func (r *Rows) meanAt(row, column int) float64 {
	switch {
	case r.mean.expr != nil:
		return r.mean.expr.At(row*r.p + column)
	case r.Adjusted():
		return r.mean.regression.MeanAt(row, column)
	case r.mean.center != nil:
		return r.column(r.p + column)[0]
	}
	return 0
}

// Prepare starts an update. It checks K and the mean. A flat mean it draws, from
// N(the weighted mean of the rows, K⁻¹ / Σw), to serve until [Rows.Refresh], and likewise
// the coefficients of covariates.
func (r *Rows) Prepare(rng *engine.Rand) error {
	if err := r.whole.Select(nil); err != nil {
		return err
	}
	if err := r.current(); err != nil {
		return err
	}
	if r.Adjusted() {
		r.fit()
		err := r.mean.regression.Draw(rng, r.whole)
		r.spreadMeans()
		return err
	}
	if r.mean.center == nil {
		return nil
	}
	if err := r.whole.Complete(rng, r.row, nil); err != nil {
		return err
	}
	spread := 1 / math.Sqrt(r.totalWeight())
	for j, center := range r.mean.center {
		fill(r.column(r.p+j), center+spread*r.row[j])
	}
	return nil
}

// recenter puts a flat mean at the weighted mean of the rows, and a regression at its estimate.
func (r *Rows) recenter() {
	if r.Adjusted() {
		r.mean.fitted = 0
		r.fit()
		r.spreadMeans()
	}
	total := r.totalWeight()
	for j := range r.mean.center {
		r.mean.center[j] = r.weightedSum(r.Latent[j]) / total
		fill(r.column(r.p+j), r.mean.center[j])
	}
}

func (r *Rows) totalWeight() float64 {
	if r.Weights == nil {
		return float64(r.n)
	}
	return kernel.Sum(r.Weights)
}

func (r *Rows) weightedSum(column []float64) float64 {
	if r.Weights == nil {
		return kernel.Sum(column)
	}
	return kernel.Dot(r.Weights, column)
}

func fill(dst []float64, x float64) {
	for done := copy(dst, []float64{x}); done < len(dst); {
		done += copy(dst[done:], dst[:done])
	}
}

// normalRows is the expr.LayerRows of a layer. It counts the rows of the data, as the
// mean does, and gives no weight to those that were left out.
type normalRows struct {
	r              *Rows
	cells, weights []float64
}

func (v *normalRows) NormalIn(*engine.Value) (mean *expr.Expr, width int) {
	return v.r.mean.expr, v.r.p
}
func (v *normalRows) Cells() int             { return len(v.r.place) * v.r.p }
func (v *normalRows) Coupling() []float64    { return v.r.parent.Value().Data() }
func (v *normalRows) Precision() engine.Node { return v.r.parent }

func (v *normalRows) Residual(cell int) float64 {
	r, latent := v.r, 0.0
	if i := r.place[cell/r.p]; i >= 0 {
		latent = r.Latent[cell%r.p][i]
	}
	return latent - r.mean.expr.At(cell)
}

func (v *normalRows) Weight(row int) float64 {
	if i := v.r.place[row]; i >= 0 {
		return v.r.weight(i)
	}
	return 0
}

func (v *normalRows) Completed() (cells, weights []float64) {
	r := v.r
	if v.cells == nil {
		v.cells, v.weights = make([]float64, v.Cells()), make([]float64, len(r.place))
	}
	for i, row := range r.source {
		v.weights[row] = r.weight(i)
		for j, column := range r.Latent {
			v.cells[row*r.p+j] = column[i]
		}
	}
	return v.cells, v.weights
}

func (v *normalRows) Rescaler() func(factors []float64) {
	if !v.r.options.ScaleFree {
		return nil
	}
	return v.r.Multiply
}
