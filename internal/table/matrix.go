package table

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"
)

// ReadMatrix reads a complete numeric matrix, with or without a header and row
// names; names is nil if it has neither. No column is ever left out, so only
// the options that describe the file's format apply.
func ReadMatrix(ctx context.Context, src Source, opt Options) (m *mat.Dense, names []string, err error) {
	if err := opt.check(); err != nil {
		return nil, nil, opt.named(err)
	}
	f, err := openFile(ctx, src, &opt, true)
	if err != nil {
		return nil, nil, opt.named(err)
	}
	b, err := f.readBlock(ctx)
	if err == nil {
		m, err = b.dense(func(_, _ int) bool { return true })
	}
	if err != nil {
		return nil, nil, opt.named(err)
	}
	if opt.Transpose {
		m = mat.DenseCopyOf(m.T())
		if len(b.rows) != b.width {
			b.names = nil // they are those of the rows
		}
	}
	return m, b.names, nil
}

// block is a matrix as a file has it, perhaps only one triangle.
type block struct {
	rows    []blockRow
	width   int
	names   []string
	notices []string
	stamp   stamp
}

type blockRow struct {
	line   int
	label  string    // the first cell
	word   bool      // which is no number
	values []float64 // NaN for gaps; none at the end
}

func (f *file) readBlock(ctx context.Context) (*block, error) {
	opt := f.opt
	// A matrix need not start in the first column of a sheet.
	margin := maxFileColumns
	for _, rec := range f.sample {
		margin = min(margin, slices.IndexFunc(rec.cells, func(c []byte) bool { return len(c) > 0 }))
	}
	for i := range f.sample {
		f.sample[i].cells = f.sample[i].cells[margin:f.sample[i].filled()]
	}
	start, header := f.findMatrix()
	if start == len(f.sample) {
		return nil, errors.New("there are no rows of numbers; if the file was misread, set delimiter or decimal")
	}
	b := &block{}
	var err error
	b.stamp, err = f.each(ctx, f.sample[start].line, func(rec *record) error {
		if len(b.rows) > maxVariables || rec.filled()-margin > maxVariables+1 {
			return fmt.Errorf("the matrix is larger than the limit of %d rows and columns", maxVariables)
		}
		if countFilled(rec.cells[:min(margin, len(rec.cells))]) > 0 {
			return fmt.Errorf("line %d has a cell to the left of the matrix", rec.line)
		}
		if err := rec.firstFault(); err != nil {
			return err
		}
		cells := rec.cells[margin:rec.filled()]
		r := blockRow{line: rec.line, label: cleanName(cells[0]), values: make([]float64, len(cells))}
		for j, cell := range cells {
			var k kind
			if r.values[j], k = f.notation.parse(cell); k == word && j == 0 {
				r.word = true
			} else if k == word || k == unusable {
				return place{len(b.rows) + 1, rec.line, cell}.error(strconv.Itoa(j+1), false)
			}
		}
		b.rows = append(b.rows, r)
		return nil
	})
	if err != nil {
		return nil, err
	}
	if len(b.rows) == 0 {
		return nil, errChanged
	}
	if header == nil && opt.Header == nil && b.startsWithNumbering() {
		header, b.rows = &f.sample[start], b.rows[1:]
	}
	if err := b.takeNames(header, opt); err != nil {
		return nil, err
	}
	first := f.sample[start].line
	if header != nil && b.names != nil {
		first = header.line
	}
	if first > f.sample[0].line {
		b.notices = append(b.notices, titleNotice(f.sample[0], first))
	}
	return b, nil
}

// findMatrix returns the index in the sample of the first row of numbers, and
// the record above it that may hold names.
func (f *file) findMatrix() (start int, header *record) {
	forced := f.opt.Header != nil && *f.opt.Header
	start = slices.IndexFunc(f.sample, func(rec record) bool {
		n := countNumeric(rec.cells)
		return n > 0 && 2*n >= len(slices.DeleteFunc(slices.Clone(rec.cells), f.notation.missing))
	})
	switch {
	case start < 0:
		return len(f.sample), nil
	case f.opt.HeaderRows > 0:
		start = min(max(start, f.opt.HeaderRows), len(f.sample))
		return start, &f.sample[max(0, start-f.opt.HeaderRows)]
	case forced && (start == 0 || countFilled(f.sample[start-1].cells) == 1 && len(f.sample[start].cells) > 1 && f.opt.Skip == nil):
		start++
	case f.opt.Skip != nil && start > 1:
		start = 1
	}
	if start == 0 || f.opt.Header != nil && !forced {
		return start, nil
	}
	return start, &f.sample[start-1]
}

// startsWithNumbering recognises the names 0, 1, ... or 1, 2, ... above a
// square matrix.
func (b *block) startsWithNumbering() bool {
	x := b.rows[0].values
	if math.IsNaN(x[0]) {
		x = x[1:]
	}
	return len(x) > 0 && len(x) == len(b.rows)-1 && ascending(x) && (x[0] == 0 || x[0] == 1) && x[len(x)-1]-x[0] == float64(len(x)-1)
}

// takeNames sets the names from the header or the row names, and removes these.
func (b *block) takeNames(header *record, opt *Options) error {
	var labels, names []string
	words := 0
	for _, r := range b.rows {
		labels, b.width = append(labels, r.label), max(b.width, len(r.values))
		if r.word {
			words++
		}
	}
	if header != nil {
		for _, cell := range header.cells {
			names = append(names, cleanName(cell))
		}
	}
	n := len(b.rows)
	labelled := 2*words > n || len(names) > 1 && names[0] == "" ||
		b.width == n+1 && (len(names) == n && n > 1 || len(names) == n+1 && slices.Equal(names[1:], labels))
	for i := range b.rows {
		if r := &b.rows[i]; labelled {
			r.values = r.values[1:]
		} else if r.word {
			return place{i + 1, r.line, []byte(r.label)}.error("1", false)
		}
	}
	if labelled {
		b.width--
	}
	if b.width == 0 {
		return errors.New("there are names but no numbers")
	}
	if len(names) == b.width+1 && (labelled || names[0] == "#") {
		names = names[1:]
	}
	switch {
	case len(names) == b.width:
		b.names = names
	case len(names) > 1 || names != nil && opt.Header != nil:
		return fmt.Errorf("line %d has %s but the matrix has %s; set skip = %d if that line is a title", header.line, plural(len(names), "name"), plural(b.width, "column"), header.line)
	case labelled && n == b.width:
		b.names = labels
	}
	if labelled && !slices.Equal(labels, b.names) && slices.Equal(slices.Sorted(slices.Values(labels)), slices.Sorted(slices.Values(b.names))) {
		return errors.New("the rows are not in the order of the columns; put both in one order")
	}
	return nil
}

func (b *block) at(i, j int) float64 {
	if x := b.rows[i].values; j < len(x) {
		return x[j]
	}
	return math.NaN()
}

// dense takes the cells that stored says the file must have, and gives each
// other cell the value of its mirror image.
func (b *block) dense(stored func(i, j int) bool) (*mat.Dense, error) {
	for i, r := range b.rows {
		for j := range b.width {
			if stored(i, j) && math.IsNaN(b.at(i, j)) {
				return nil, fmt.Errorf("row %d (line %d), column %d has no value; the matrix must be complete", i+1, r.line, j+1)
			}
		}
	}
	m := mat.NewDense(len(b.rows), b.width, nil)
	m.Apply(func(i, j int, _ float64) float64 {
		if stored(i, j) {
			return b.at(i, j)
		}
		return b.at(j, i)
	}, m)
	return m, nil
}

// symmetric completes a square matrix of which one triangle may be given.
func (b *block) symmetric() (*mat.Dense, error) {
	p := b.width
	if len(b.rows) != p {
		return nil, notSquare(len(b.rows), p)
	}
	flushLeft := true
	for i, r := range b.rows {
		flushLeft = flushLeft && len(r.values) == p-i
	}
	lower, upper := false, false
	for i := range b.rows {
		r := &b.rows[i]
		if flushLeft { // an upper triangle whose rows start at the diagonal
			r.values = append(slices.Repeat([]float64{math.NaN()}, i), r.values...)
		}
		for j, x := range r.values {
			lower = lower || j < i && !math.IsNaN(x)
			upper = upper || j > i && !math.IsNaN(x)
		}
	}
	return b.dense(func(i, j int) bool { return i == j || j < i && (lower || !upper) || j > i && upper })
}

func notSquare(rows, columns int) error {
	return optionErrorf("n", "n says that this is a covariance or correlation matrix, but it has %s and %s; it must be square, or one triangle", plural(rows, "row"), plural(columns, "column"))
}
