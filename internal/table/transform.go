package table

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// transformValues applies the transform in place.
func (t *Table) transformValues(ctx context.Context, m *mat.Dense) error {
	switch t.opt.Transform {
	case center, standardize:
		for i := range t.Rows {
			x := m.RawRowView(i)
			for j := range x {
				x[j] -= t.Columns[j].Mean
				if t.opt.Transform == standardize {
					x[j] /= t.Columns[j].SD
				}
			}
		}
	case rankNormal:
		x := make([]float64, t.Rows)
		for j := range t.Columns {
			if err := ctx.Err(); err != nil {
				return err
			}
			normalScores(mat.Col(x, j, m))
			m.SetCol(j, x)
		}
	}
	return nil
}

// normalScores replaces the n numbers in x by Φ⁻¹(average rank / (n+1)),
// standardised.
func normalScores(x []float64) {
	type cell struct {
		value float64
		row   int
	}
	cells := make([]cell, 0, len(x))
	for i, v := range x {
		if !math.IsNaN(v) {
			cells = append(cells, cell{v, i})
		}
	}
	slices.SortFunc(cells, func(a, b cell) int { return cmp.Compare(a.value, b.value) })
	n := len(cells)
	scores := make([]float64, n)
	for lo, hi := 0, 0; lo < n; lo = hi {
		for hi < n && cells[hi].value == cells[lo].value {
			hi++
		}
		z := distuv.UnitNormal.Quantile(float64(lo+1+hi) / 2 / float64(n+1))
		for i := lo; i < hi; i++ {
			scores[i] = z
		}
	}
	mean, sd := stat.MeanStdDev(scores, nil)
	for i, c := range cells {
		x[c.row] = (scores[i] - mean) / sd
	}
}

// transformMoments turns the moments of the raw data, or of their normal
// scores, into those of the transformed data, in place.
func (t *Table) transformMoments(mean []float64, scatter *mat.SymDense) {
	if t.opt.scales() || t.opt.Transform == center {
		clear(mean)
	}
	if t.opt.Transform != standardize {
		return
	}
	s := scatter.RawSymmetric()
	for i := range t.Columns {
		for j := range t.Columns {
			s.Data[i*s.Stride+j] /= t.Columns[i].SD * t.Columns[j].SD
		}
	}
}

// Untransform returns the function that takes a transformed value of a column back to
// the file's units. Normal scores are interpolated, and held within the column's range.
func (t *Table) Untransform(ctx context.Context) (func(column int, x float64) float64, error) {
	switch t.opt.Transform {
	case center:
		return func(j int, x float64) float64 { return x + t.Columns[j].Mean }, nil
	case standardize:
		return func(j int, x float64) float64 { return x*t.Columns[j].SD + t.Columns[j].Mean }, nil
	case rankNormal:
		curves, err := t.scoreCurves(ctx)
		return func(j int, x float64) float64 { return curves[j].Predict(x) }, t.opt.named(err)
	}
	return func(_ int, x float64) float64 { return x }, nil
}

// scoreCurves returns each column's values as a function of their normal scores.
func (t *Table) scoreCurves(ctx context.Context) ([]interp.PiecewiseLinear, error) {
	scores, err := t.loadValues(ctx)
	if err != nil {
		return nil, err
	}
	t.valuesMu.Lock()
	defer t.valuesMu.Unlock()
	if t.curves != nil {
		return t.curves, nil
	}
	raw := t.raw
	if raw == nil {
		if raw, err = t.readRaw(ctx); err != nil {
			return nil, err
		}
	}
	distinct := func(m *mat.Dense, j int) []float64 {
		x := slices.DeleteFunc(mat.Col(nil, j, m), math.IsNaN)
		slices.Sort(x)
		return slices.Compact(x)
	}
	curves := make([]interp.PiecewiseLinear, len(t.Columns))
	for j := range curves {
		if err := curves[j].Fit(distinct(scores, j), distinct(raw, j)); err != nil {
			return nil, err
		}
	}
	t.curves = curves
	return curves, nil
}
