package engine

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/table"
)

// Data is a data set after selection and transformation. It is shared by all
// chains: treat everything that it returns as read-only.
type Data struct {
	name  string
	table *table.Table
}

// Name is the data set's name in the spec.
func (d *Data) Name() string { return d.name }

// Columns returns the names of the columns.
func (d *Data) Columns() []string { return d.table.Names() }

// Rows is the number of observations.
func (d *Data) Rows() int { return d.table.Rows }

// Missing is the number of missing cells.
func (d *Data) Missing() int { return d.table.Missing }

// SHA256 is the checksum of the file, or of the numbers of a matrix in memory.
func (d *Data) SHA256() string { return d.table.SHA256 }

// Values returns the observations, with NaN for missing cells. A large file is
// not held in memory until this is called.
func (d *Data) Values(ctx context.Context) (*mat.Dense, error) { return d.table.Values(ctx) }

// Moments returns the column means and the centred cross-product of complete
// data, without holding the rows in memory.
func (d *Data) Moments(ctx context.Context) (mean []float64, scatter *mat.SymDense, err error) {
	return d.table.Moments(ctx)
}

// Factor codes any column of the file, even one of text, as 1, 2, ... for its
// distinct values and 0 for a missing one.
func (d *Data) Factor(ctx context.Context, column string) (codes []int, levels []string, err error) {
	return d.table.Factor(ctx, column)
}

// FileRows returns the number, from 1, that each observation has among the data
// rows of the file.
func (d *Data) FileRows(ctx context.Context) ([]int, error) { return d.table.FileRows(ctx) }

func (s *Spec) source(file string) table.Source {
	return func() (f io.ReadCloser, err error) {
		if s.Open != nil {
			f, err = s.Open(file)
		} else {
			f, err = os.Open(file)
		}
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
	}
	data := &Data{name: name}
	var err error
	switch {
	case d.File != "" && d.Matrix != nil:
		err = errors.New("give a file or a matrix, not both")
	case d.File != "":
		data.table, err = table.Read(ctx, s.source(d.File), options)
	case d.Matrix != nil:
		options.Name = name
		data.table, err = table.FromMatrix(ctx, d.Matrix, d.Names, options)
	default:
		err = errors.New(`add file = "...", to name the data file`)
	}
	if option, ok := errors.AsType[*table.OptionError](err); ok {
		return nil, &SpecError{Key: option.Key, Err: err}
	}
	return data, err
}
