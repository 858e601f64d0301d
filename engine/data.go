package engine

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/table"
)

// Data is a data set after selection and transformation. It is shared by all
// chains: treat everything that it returns as read-only.
type Data struct {
	footprint *footprint // nil outside a model
	info      DataInfo
	source    DataSource
	notices   []string
	doubts    []table.Doubt
	factored  sync.Map // the columns that nodes have read as groups

	covariates *Covariates
	adjusted   atomic.Bool // some node has asked for the covariates
	counted    atomic.Bool // some node models the rows as counts
	occasions  *Occasions
	arranged   atomic.Bool // some node has asked for the occasions
}

// DataInfo is what a [Data] tells without reading its source.
type DataInfo struct {
	Name          string
	Columns       []string
	Rows, Missing int
	SHA256        string
}

// DataSource supplies the contents of a [Data], whose methods of the same names
// say what each returns.
type DataSource interface {
	Values(ctx context.Context) (*mat.Dense, error)
	Moments(ctx context.Context) (mean []float64, scatter *mat.SymDense, err error)
	Factor(ctx context.Context, column string) (codes []int, levels []string, err error)
	FileRows(ctx context.Context) ([]int, error)
}

// NewData returns a data set whose contents are held elsewhere, such as in another process.
func NewData(info DataInfo, source DataSource) *Data { return &Data{info: info, source: source} }

func dataOf(name string, t *table.Table) *Data {
	info := DataInfo{Name: name, Columns: t.Names(), Rows: t.Rows, Missing: t.Missing, SHA256: t.SHA256}
	return &Data{info: info, source: t, notices: t.Notices, doubts: t.Doubts, covariates: (*Covariates)(t.Design), occasions: (*Occasions)(t.Occasions)}
}

// Name is the data set's name in the spec.
func (d *Data) Name() string { return d.info.Name }

// Columns returns the names of the columns.
func (d *Data) Columns() []string { return slices.Clone(d.info.Columns) }

// Rows is the number of observations.
func (d *Data) Rows() int { return d.info.Rows }

// Missing is the number of missing cells.
func (d *Data) Missing() int { return d.info.Missing }

// SHA256 is the checksum of the file, or of the numbers of a matrix in memory.
func (d *Data) SHA256() string { return d.info.SHA256 }

// Values returns the observations, with NaN for missing cells. A large file is
// not held in memory until this is called.
func (d *Data) Values(ctx context.Context) (*mat.Dense, error) {
	if d.footprint != nil {
		if err := d.footprint.claimCells(d); err != nil {
			return nil, err
		}
	}
	return d.source.Values(ctx)
}

// Moments returns the column means and the centred cross-product of complete
// data, without holding the rows in memory.
func (d *Data) Moments(ctx context.Context) (mean []float64, scatter *mat.SymDense, err error) {
	return d.source.Moments(ctx)
}

// Factor codes any column of the file, even one of text, as 1, 2, ... for its
// distinct values and 0 for a missing one.
func (d *Data) Factor(ctx context.Context, column string) (codes []int, levels []string, err error) {
	d.factored.Store(column, true)
	return d.source.Factor(ctx, column)
}

// unreadNotices says nothing of the columns of text that nodes have read as groups.
func (d *Data) unreadNotices() []string {
	t, ok := d.source.(*table.Table)
	if !ok {
		return d.notices
	}
	return t.NoticesAfter(func(column string) bool { _, read := d.factored.Load(column); return read })
}

// FileRows returns the number, from 1, that each observation has among the data
// rows of the file.
func (d *Data) FileRows(ctx context.Context) ([]int, error) { return d.source.FileRows(ctx) }

// Untransform returns the function that takes a value of a column, counted from 0, back
// to the units of the file. It fails with [errors.ErrUnsupported] unless the
// [DataSource] has this method too, as those of a spec and of a plugin have.
func (d *Data) Untransform(ctx context.Context) (func(column int, x float64) float64, error) {
	if t, ok := d.source.(interface {
		Untransform(context.Context) (func(int, float64) float64, error)
	}); ok {
		return t.Untransform(ctx)
	}
	return nil, fmt.Errorf("the units of %s are not known in this process: %w", d.Name(), errors.ErrUnsupported)
}

func (s *Spec) source(file string) table.Source {
	return func() (io.ReadCloser, error) {
		f, err := s.Open(file)
		if errors.Is(err, fs.ErrNotExist) {
			err = &table.OptionError{Key: "file", Err: fmt.Errorf("%w (a path in a spec is relative to the spec)", err)}
		}
		return f, err
	}
}

func (s *Spec) readData(ctx context.Context, name string, registry Registry) (*Data, error) {
	if err := checkName(name); err != nil {
		return nil, err
	}
	d := s.Data[name]
	options := table.Options{
		Name: d.File, Columns: d.Columns, Exclude: d.Exclude, Where: d.Where, Missing: d.Missing,
		Transform: d.Transform, N: d.N, Delimiter: d.Delimiter, Decimal: d.Decimal, Encoding: d.Encoding,
		Header: d.Header, Skip: d.Skip, Sheet: d.Sheet, NA: d.NA, Workbook: registry.ReadWorkbook,
		Literal: d.Literal, HeaderRows: d.HeaderRows, Transpose: d.Transpose, Levels: d.Levels, Accept: d.Accept, Adjust: d.Adjust, Factor: d.Factor,
		Subject: d.Subject, Day: d.Day, Time: d.Time, TimeStep: d.TimeStep, DateOrder: d.DateOrder,
	}
	var t *table.Table
	var err error
	switch {
	case d.File != "" && d.Matrix != nil:
		err = errors.New("give a file or a matrix, not both")
	case d.File != "":
		t, err = table.Read(ctx, s.source(d.File), options)
	case d.Matrix != nil:
		options.Name = name
		t, err = table.FromMatrix(ctx, d.Matrix, d.Names, options)
	default:
		err = errors.New(`add file = "...", to name the data file`)
	}
	if option, ok := errors.AsType[*table.OptionError](err); ok {
		return nil, &SpecError{Key: option.Key, Err: err}
	}
	if err != nil {
		return nil, err
	}
	return dataOf(name, t), nil
}
