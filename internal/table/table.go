// Package table is the one place that reads data files.
package table

import (
	"context"
	"encoding/csv"
	"errors"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// MaxLevels is the most distinct values that a Column counts exactly.
const MaxLevels = 32

// Column describes the kept cells of a column, before the transform.
type Column struct {
	Name               string
	Missing            int
	Levels             int // distinct values, counted up to MaxLevels+1
	Integer            bool
	Min, Max, Mean, SD float64
}

// Table is the numeric part of a data file.
type Table struct {
	Columns []Column
	Rows    int
	Missing int // cells
	Notices []string
	SHA256  string
	values  *mat.Dense
}

var errUnsupported = errors.New("table: not supported yet")

// Read reads a data file.
func Read(ctx context.Context, src Source, opt Options) (*Table, error) {
	m, names, err := ReadMatrix(ctx, src, opt)
	if err != nil {
		return nil, err
	}
	return FromMatrix(ctx, m, names, opt)
}

// ReadMatrix reads a complete numeric matrix.
func ReadMatrix(_ context.Context, src Source, opt Options) (m *mat.Dense, names []string, err error) {
	f, err := src()
	if err != nil {
		return nil, nil, err
	}
	defer f.Close()
	rows, err := csv.NewReader(f).ReadAll()
	if err != nil || len(rows) < 2 {
		return nil, nil, opt.named(errUnsupported)
	}
	m = mat.NewDense(len(rows)-1, len(rows[0]), nil)
	for i, row := range rows[1:] {
		for j, s := range row {
			x, err := strconv.ParseFloat(s, 64)
			if err != nil {
				x = math.NaN()
			}
			m.Set(i, j, x)
		}
	}
	return m, rows[0], nil
}

// FromMatrix copies a matrix in which NaN is missing.
func FromMatrix(_ context.Context, m mat.Matrix, names []string, opt Options) (*Table, error) {
	if err := opt.check(); err != nil {
		return nil, err
	}
	n, p := m.Dims()
	t := &Table{Rows: n}
	var data []float64
	for j := range p {
		name := strconv.Itoa(j + 1)
		if names != nil {
			name = names[j]
		}
		x := mat.Col(nil, j, m)
		seen := slices.DeleteFunc(slices.Clone(x), math.IsNaN)
		if len(seen) == 0 || (opt.Columns != nil && !slices.Contains(opt.Columns, name)) {
			continue
		}
		c := Column{Name: name, Missing: n - len(seen), Min: slices.Min(seen), Max: slices.Max(seen)}
		c.Mean, c.SD = stat.MeanStdDev(seen, nil)
		for i := range x {
			if opt.scales() {
				x[i] = (x[i] - c.Mean) / c.SD
			} else if opt.Transform == center {
				x[i] -= c.Mean
			}
		}
		t.Columns, t.Missing, data = append(t.Columns, c), t.Missing+c.Missing, append(data, x...)
	}
	t.values = mat.DenseCopyOf(mat.NewDense(len(t.Columns), n, data).T())
	return t, nil
}

// Names returns the names of the columns.
func (t *Table) Names() []string {
	names := make([]string, len(t.Columns))
	for j, c := range t.Columns {
		names[j] = c.Name
	}
	return names
}

// Values returns the transformed data.
func (t *Table) Values(context.Context) (*mat.Dense, error) { return t.values, nil }

// Moments returns the means and the centred cross-product.
func (t *Table) Moments(context.Context) (mean []float64, scatter *mat.SymDense, err error) {
	for j := range t.Columns {
		mean = append(mean, stat.Mean(mat.Col(nil, j, t.values), nil))
	}
	scatter = new(mat.SymDense)
	stat.CovarianceMatrix(scatter, t.values, nil)
	scatter.ScaleSym(float64(t.Rows-1), scatter)
	return mean, scatter, nil
}

// Factor codes a column.
func (t *Table) Factor(_ context.Context, name string) (codes []int, levels []string, err error) {
	return nil, nil, errUnsupported
}

// FileRows returns each kept row's number in the file.
func (t *Table) FileRows(context.Context) ([]int, error) { return nil, errUnsupported }
