package table

import (
	"context"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// readCovariance reads a file that n declares to be a matrix, whole or in part.
func (t *Table) readCovariance(ctx context.Context, src Source) error {
	f, err := openFile(ctx, src, &t.opt, true)
	if err != nil {
		return err
	}
	tr, err := readTriangle(ctx, f)
	if err != nil {
		return err
	}
	if tr != nil && len(tr.summaries) > 0 {
		t.Notices = append(t.Notices, "the columns of means and standard deviations are left out")
	}
	if tr != nil && t.lacksDiagonal(tr) {
		t.Notices = append(t.Notices, fmt.Sprintf("the matrix has no diagonal, so it is read as the correlations of %d variables", len(tr.rows)+1-tr.whole()))
		t.setStamp(tr.stamp)
		return t.setCovariance(tr.complete(false), tr.names(false))
	}
	var m *mat.Dense
	b, err := f.readBlock(ctx)
	if err == nil {
		m, err = b.symmetric()
	}
	switch {
	case err == nil:
		if mirrorOverZeros(m) {
			t.Notices = append(t.Notices, "one triangle is all zeros, so the other is read as half a correlation matrix")
		}
		t.Notices = append(t.Notices, b.notices...)
		t.setStamp(b.stamp)
		return t.setCovariance(m, b.names)
	case tr == nil || ctx.Err() != nil || tr.header != nil && !tr.numbered && tr.names(true) == nil:
		return err
	}
	t.setStamp(tr.stamp)
	return t.setCovariance(tr.complete(true), tr.names(true))
}

// lacksDiagonal decides whether the longest diagonal of a triangle holds correlations, and not variances.
func (t *Table) lacksDiagonal(tr *triangle) bool {
	m := len(tr.rows)
	switch {
	case tr.step == 0:
		return true
	case !tr.withinOne() || slices.Min(tr.diagonal()) > 0.99:
		return false
	case tr.showsNoDiagonal():
		return true
	case tr.header != nil && !tr.numbered && (tr.labels[0] == "" || tr.labels[0] == tr.heads()[max(0, len(tr.heads())-m)]):
		return false // each row has its column
	case !isPositive(tr.complete(true)):
		return isPositive(tr.complete(false))
	case slices.Max(tr.diagonal()) < 0.1 || !isPositive(tr.complete(false)):
		return false
	}
	// Both readings are valid. Only that without a diagonal has a column m+1, so columns can record the choice.
	if tr.labels[0] == "" && slices.Contains(t.opt.Columns, strconv.Itoa(m+1)) {
		return true
	}
	if t.opt.Guess && tr.labels[0] == "" && len(t.opt.Columns)+len(t.opt.Exclude) == 0 {
		t.Guessed.Columns = numberedNames(m + 1)
		t.Guesses = append(t.Guesses, Guess{"matrix", "correlations without their diagonal; if these are covariances, put a row of names above them"})
		return true
	}
	t.Notices = append(t.Notices, "the triangle is read as covariances, variances included; if it holds correlations, add their diagonal of ones")
	return false
}

// refuseTriangle is the error for part of a matrix that would be read as rows of data.
func refuseTriangle(ctx context.Context, f *file) error {
	if n := len(f.sample); !f.workbook && n > 2 && (len(f.sample[n-1].cells) == 1 || len(f.sample[n-2].cells) != len(f.sample[n-1].cells) || len(f.sample[n-3].cells) != len(f.sample[n-2].cells)) {
		if ragged, err := openFile(ctx, f.src, f.opt, true); err == nil {
			f = ragged
		}
	}
	tr, err := readTriangle(ctx, f)
	if (tr == nil || !tr.isUnmistakable()) && !isZeroPadded(ctx, f) {
		return err
	}
	return optionErrorf("n", "this is part of a covariance or correlation matrix, not rows of data; set n to the number of rows behind it")
}

// isUnmistakable tells a matrix from a few rows of data whose gaps happen to form a staircase.
func (tr *triangle) isUnmistakable() bool {
	if len(tr.rows) > 2 {
		return tr.withinOne() || isPositive(tr.complete(true))
	}
	return tr.withinOne() && (tr.showsNoDiagonal() || slices.Min(tr.diagonal()) == 1 && slices.ContainsFunc(slices.Concat(tr.rows...), fractional))
}

func isPositive(m *mat.Dense) bool {
	p, _ := m.Dims()
	for i := range p {
		m.Set(i, i, m.At(i, i)*(1+eigenTolerance))
	}
	return linalg.Cholesky(m.RawMatrix().Data, p, p)
}

func (tr *triangle) withinOne() bool {
	return !slices.ContainsFunc(tr.rows, func(x []float64) bool { return math.Max(slices.Max(x), -slices.Min(x)) > 1 })
}

// whole is 1 if both triangles are given, so that every variable has a row, and otherwise 0.
func (tr *triangle) whole() int { return 1 - tr.step*tr.step }

func (tr *triangle) diagonal() (d []float64) {
	for _, x := range tr.rows {
		d = append(d, x[max(0, tr.step)*(len(x)-1)])
	}
	return d
}

var caption = regexp.MustCompile(`(?i)covarian|kovarian|correl|korrel|matri[xz]|^table\b|^notes?\b|^[#*†]|[<=:]`)

// isCaption tells a title or a footnote from the name of a variable.
func isCaption(text string) bool { return caption.MatchString(text) }

// spare returns the name in the row that a triangle without its diagonal leaves empty, if it has that row.
func (tr *triangle) spare() (name string, ok bool) {
	row := tr.before
	if tr.step < 0 {
		row = tr.after
	}
	if row == nil || isCaption(*row) || (*row == "") != (tr.labels[0] == "") {
		return "", false
	}
	return *row, true
}

// heads returns the header without its empty cells or a comment sign.
func (tr *triangle) heads() []string {
	return slices.DeleteFunc(slices.Clone(tr.header), func(name string) bool { return name == "" || name == "#" })
}

// showsNoDiagonal reports whether the rows or names of the file point to one more variable than it has rows of numbers.
func (tr *triangle) showsNoDiagonal() bool {
	m, heads := len(tr.rows), tr.heads()
	if _, ok := tr.spare(); ok {
		return true
	}
	if tr.labels[0] == "" {
		return len(heads) == m+1 || tr.dashes && len(heads) != m
	}
	if len(heads) < m {
		return tr.dashes
	}
	if corner := tr.header[0] != ""; len(heads) > m+1 || len(heads) == m+1 && !corner {
		return true
	}
	heads = heads[len(heads)-m:]
	return slices.Equal(heads[1:], tr.labels[:m-1]) && tr.step > 0 || slices.Equal(heads[:m-1], tr.labels[1:]) && tr.step < 0
}

// complete returns the symmetric matrix, with ones for a diagonal that the file lacks.
func (tr *triangle) complete(diagonal bool) *mat.Dense {
	shift := 1 - tr.whole()
	if diagonal {
		shift = 0
	}
	p := len(tr.rows) + shift
	m := mat.NewDense(p, p, nil)
	for i := range p {
		m.Set(i, i, 1)
	}
	for r, x := range tr.rows {
		for c, v := range x {
			i, j := r+shift, c
			if tr.step < 0 {
				i, j = r, r+c+shift
			} else if tr.step == 0 && c >= r {
				j++
			}
			m.Set(i, j, v)
			m.Set(j, i, v)
		}
	}
	return m
}

// names returns those of the variables, from the rows or else from the header, or nil.
func (tr *triangle) names(diagonal bool) []string {
	p, heads := len(tr.rows), tr.heads()
	names := tr.labels
	if !diagonal && tr.step != 0 {
		p++
		name, ok := tr.spare()
		if !ok && len(heads) >= p-1 && !tr.numbered {
			name = heads[len(heads)-1]
			if k := slices.Index(heads, names[0]); tr.step > 0 {
				name = heads[max(0, k-1)]
			}
		}
		if tr.step > 0 {
			names = slices.Concat([]string{name}, names)
		} else {
			names = slices.Concat(names, []string{name})
		}
	}
	switch {
	case tr.labels[0] != "":
		return names
	case len(heads) == p:
		return heads
	}
	return nil
}
