// Package table is the one place that reads data files. It detects their
// format, chooses the numeric columns, and gives their values or moments.
//
// A file is unpacked and decoded (input.go), cut into records (split.go) in the
// dialect and layout that its first lines show (dialect.go, layout.go), and
// then walked row by row as often as needed (grid.go).
package table

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/table/doubt"
	"github.com/wishbone/wishbone/internal/table/series"
)

// Column describes the kept cells of a column, before the transform. Of a
// covariance matrix only Name and SD are known, and Levels is MaxLevels+1.
type Column struct {
	Name    string
	Missing int
	Levels  int // distinct values, counted up to MaxLevels+1
	Integer bool
	// Tied is a lower bound for the number of cells that hold the commonest value, Mode. It is close if they are many.
	Tied               int
	Mode               float64
	Min, Max, Mean, SD float64
}

// Doubt is a sign that the data will give a wrong network.
type Doubt struct {
	Code    string
	Columns []string
	// Message names the columns, says what they do to the network, and gives the cure.
	Message string
}

// Guess tells the user of one thing that was guessed.
type Guess struct{ Topic, Text string }

// Table is the numeric part of a data file. Its methods are safe for concurrent
// use; its fields, and the matrices that it returns, are read-only.
type Table struct {
	Columns []Column
	Rows    int
	Missing int      // cells
	Notices []string // what was left out or assumed
	Doubts  []Doubt
	// Covariates are those that the options name. Design is nil unless one of them varies.
	Covariates []Covariate
	Design     *Design
	// Occasions is nil unless the options name a subject or a time.
	Occasions *series.Occasions
	// Guessed are options that read the file in the same way without [Options.Guess], and Guesses say what they add.
	Guessed Options
	Guesses []Guess
	SHA256  string // of the file's bytes, or of the numbers for FromMatrix

	opt        Options
	heldCells  int
	grid       grid     // nil for a covariance matrix
	header     []string // of every column in the file
	index      map[string]int
	unnamed    []bool
	columns    []int // the position in the file of each of Columns
	where      []condition
	covariates []*covariate
	locators   []*locator
	trends     []doubt.Trend
	text       textColumns
	complete   []int      // a row with a gap in any of these columns is dropped
	raw        *mat.Dense // nil for a big table

	orders       []*order
	codings      []*coding    // by position in the file; nil if no column has one
	vocabularies []vocabulary // these two go by position in the first scan
	sequences    []sequence

	valuesMu sync.Mutex
	values   *mat.Dense
	curves   []interp.PiecewiseLinear

	momentsMu sync.Mutex
	mean      []float64
	scatter   *mat.SymDense
}

var (
	errChanged = errors.New("the file has changed since it was first read")
	errNoRows  = errors.New("a covariance or correlation matrix (n is set) has no rows of data, which this model needs")
)

// Names returns the names of the columns.
func (t *Table) Names() []string {
	names := make([]string, len(t.Columns))
	for j, c := range t.Columns {
		names[j] = c.Name
	}
	return names
}

func (t *Table) keeps(r *row) bool {
	return t.matches(r) && t.located(r) && t.covered(r) && !slices.ContainsFunc(t.complete, func(j int) bool { _, k := r.value(j); return k == gap })
}

// walkKept reads the kept rows again, and checks that the file is the same.
func (t *Table) walkKept(ctx context.Context, fn func(*row) error) error {
	if t.grid == nil {
		return errNoRows
	}
	n := 0
	st, err := t.grid.walk(ctx, func(r *row) error {
		if !t.keeps(r) {
			return nil
		}
		if n++; t.Rows > 0 && n > t.Rows {
			return errChanged
		}
		return fn(r)
	})
	if err == nil && st.sha256 != t.SHA256 {
		return errChanged
	}
	return err
}

func (t *Table) appendRow(dst []float64, r *row) []float64 {
	for _, j := range t.columns {
		x, _ := r.value(j)
		dst = append(dst, x)
	}
	return dst
}

// Values returns the transformed data, with NaN for gaps. A big table is read
// again by the first call, and held from then on.
func (t *Table) Values(ctx context.Context) (*mat.Dense, error) {
	m, err := t.loadValues(ctx)
	return m, t.opt.named(err)
}

func (t *Table) loadValues(ctx context.Context) (*mat.Dense, error) {
	t.valuesMu.Lock()
	defer t.valuesMu.Unlock()
	m, p := t.raw, len(t.Columns)
	switch {
	case t.values != nil:
		return t.values, nil
	case t.grid == nil:
		return nil, errNoRows
	case m == nil && t.Rows > maxCells/p:
		return nil, fmt.Errorf("this model holds every cell in memory, and %d rows × %d columns is past the limit of %d cells; use fewer, or complete Gaussian data without ranks, which stream", t.Rows, p, maxCells)
	case m == nil:
		var err error
		if m, err = t.readRaw(ctx); err != nil {
			return nil, err
		}
	case t.opt.scales() || t.opt.Transform == center:
		m = mat.DenseCopyOf(m)
	}
	if err := t.transformValues(ctx, m); err != nil {
		return nil, err
	}
	t.values = m
	return m, nil
}

func (t *Table) readRaw(ctx context.Context) (*mat.Dense, error) {
	data := make([]float64, 0, t.Rows*len(t.Columns))
	if err := t.walkKept(ctx, func(r *row) error { data = t.appendRow(data, r); return nil }); err != nil {
		return nil, err
	}
	return mat.NewDense(t.Rows, len(t.Columns), data), nil
}

// Moments returns the means of the transformed data and their centred
// cross-product, of which both triangles are filled. Gaps are an error.
func (t *Table) Moments(ctx context.Context) (mean []float64, scatter *mat.SymDense, err error) {
	t.momentsMu.Lock()
	defer t.momentsMu.Unlock()
	if j := slices.IndexFunc(t.Columns, func(c Column) bool { return c.Missing > 0 }); j >= 0 {
		return nil, nil, t.opt.named(optionErrorf("missing", `column %q has %s, and this model needs complete data; set missing = "drop"`, t.Columns[j].Name, plural(t.Columns[j].Missing, "missing value")))
	}
	if t.scatter == nil {
		sums, err := t.accumulate(ctx)
		if err != nil {
			return nil, nil, t.opt.named(err)
		}
		t.mean, t.scatter = sums.result(nil)
		t.transformMoments(t.mean, t.scatter)
	}
	return slices.Clone(t.mean), t.scatter, nil
}

func (t *Table) accumulate(ctx context.Context) (*moments, error) {
	m, p := t.raw, len(t.Columns)
	if t.opt.Transform == rankNormal {
		var err error
		if m, err = t.loadValues(ctx); err != nil {
			return nil, err
		}
	}
	sums := newMoments(p)
	if m != nil {
		for block := range slices.Chunk(m.RawMatrix().Data, blockRows*p) {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			sums.add(block)
		}
		return sums, nil
	}
	var block []float64
	err := t.walkKept(ctx, func(r *row) error {
		if block = t.appendRow(block, r); len(block) == blockRows*p {
			sums.add(block)
			block = block[:0]
		}
		return nil
	})
	sums.add(block)
	return sums, err
}

// FileRows returns each kept row's number among the file's data rows, from 1.
func (t *Table) FileRows(ctx context.Context) ([]int, error) {
	if t.grid == nil {
		return nil, t.opt.named(errNoRows)
	}
	rows := make([]int, 0, t.Rows)
	if len(t.where)+len(t.complete)+len(t.covariates)+len(t.locators) == 0 {
		for i := range t.Rows {
			rows = append(rows, i+1)
		}
		return rows, nil
	}
	if err := t.walkKept(ctx, func(r *row) error { rows = append(rows, r.index); return nil }); err != nil {
		return nil, t.opt.named(err)
	}
	return rows, nil
}
