package table

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// Both tolerances are on the scale of correlations.
const (
	symmetryTolerance = 1e-6
	eigenTolerance    = 1e-8
)

// setCovariance makes t the table of opt.N rows whose covariance is m.
func (t *Table) setCovariance(m *mat.Dense, names []string) error {
	n, p := m.Dims()
	switch {
	case n != p:
		return notSquare(n, p)
	case len(t.opt.Where) > 0:
		return optionErrorf("where", "where picks rows, and a covariance or correlation matrix (n is set) has none")
	case t.opt.Transform == rankNormal:
		return optionErrorf("transform", `ranks need rows of data, and a covariance or correlation matrix (n is set) has none; use "standardize"`)
	}
	t.setHeader(names, p)
	columns, err := t.candidates()
	if err != nil {
		return err
	}
	for _, j := range columns {
		v := m.At(j, j)
		if !(v >= 1/maxMagnitude && v <= maxMagnitude) {
			return fmt.Errorf("the variance of %q is %g; it must be positive, and between %g and %g", t.header[j], v, 1/maxMagnitude, maxMagnitude)
		}
		t.Columns = append(t.Columns, Column{Name: t.header[j], Levels: MaxLevels + 1, SD: math.Sqrt(v)})
	}
	q := len(columns)
	scatter, correlation := make([]float64, q*q), make([]float64, q*q)
	for a, i := range columns {
		for b := a; b < q; b++ {
			j, scale := columns[b], t.Columns[a].SD*t.Columns[b].SD
			x, y := m.At(i, j), m.At(j, i)
			if !(math.Abs(x-y) <= symmetryTolerance*scale) {
				return fmt.Errorf("the matrix is not symmetric: it has %g for %q and %q, but %g the other way round", x, t.header[i], t.header[j], y)
			}
			x = (x + y) / 2
			if math.Abs(x) > (1+eigenTolerance)*scale {
				return fmt.Errorf("the matrix is not positive semi-definite: it gives %q and %q a correlation of %.6g", t.header[i], t.header[j], x/scale)
			}
			correlation[a*q+b] = x / scale
			scatter[a*q+b] = float64(t.opt.N-1) * x
			scatter[b*q+a] = scatter[a*q+b]
		}
		correlation[a*q+a] = 1 + eigenTolerance
	}
	if !linalg.Cholesky(correlation, q, q) {
		return errors.New("the matrix is not positive semi-definite, so no data have it as their covariance; rounding and pairwise deletion cause this, so give more digits or the data themselves")
	}
	t.Rows, t.mean, t.scatter = t.opt.N, make([]float64, q), mat.NewSymDense(q, scatter)
	t.transformMoments(t.mean, t.scatter)
	return nil
}

// IsSymmetric reports whether the table, read as rows of data, is square and looks like a
// covariance matrix or one triangle of it.
func (t *Table) IsSymmetric(ctx context.Context) bool {
	if t.grid == nil || t.Rows != len(t.Columns) {
		return false
	}
	m := t.raw
	if m == nil {
		var err error
		if m, err = t.readRaw(ctx); err != nil {
			return false // whoever needs the values will meet the error again
		}
	}
	for i := range t.Rows {
		for j := range i + 1 {
			x, y := m.At(i, j), m.At(j, i)
			if !(m.At(i, i) > 0) || math.Abs(x-y) > symmetryTolerance*math.Sqrt(m.At(i, i)*m.At(j, j)) {
				return false
			}
		}
	}
	return true
}
