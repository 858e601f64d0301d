package table

import (
	"bytes"
	"context"
	"errors"
	"math"
	"slices"
)

// triangle is part of a symmetric matrix as papers print it. Only the count of numbers in each row
// gives its shape, so padding does not matter.
type triangle struct {
	notation  *notation
	rows      [][]float64
	labels    []string // of rows; "" for none
	step      int      // the change in length from row to row: 1 below the diagonal, -1 above, 0 for both
	header    []string
	summaries []int // the columns of means and standard deviations
	numbered  bool  // the header only counts the columns
	// before and after are rows without numbers, as the first or last variable has if there is no diagonal.
	before, after *string
	dashes, ended bool
	stamp         stamp
}

var errNoTriangle = errors.New("not a triangle")

// readTriangle returns nil if the file has another shape, which its first rows mostly show.
func readTriangle(ctx context.Context, f *file) (*triangle, error) {
	tr := &triangle{notation: &f.notation}
	if slices.ContainsFunc(f.sample, func(rec record) bool { return tr.add(&rec) != nil }) {
		return nil, nil
	}
	tr = &triangle{notation: &f.notation}
	var err error
	if tr.stamp, err = f.each(ctx, f.sample[0].line, tr.add); err != nil {
		return nil, ctx.Err() // the reader of other shapes reports what is wrong with the file
	}
	m := len(tr.rows)
	if m < 2 || tr.step == 1 && len(tr.rows[0]) != 1 || tr.step == -1 && len(tr.rows[m-1]) != 1 || tr.step == 0 && (m < 3 || len(tr.rows[0]) != m-1) {
		return nil, nil
	}
	return tr, nil
}

func isDash(cell []byte) bool { return len(cell) > 0 && len(bytes.Trim(cell, "-–—−")) == 0 }

// parse reads a cell that may be a dash, or carry marks of significance.
func (tr *triangle) parse(cell []byte) (float64, kind) {
	if isDash(cell) {
		return math.NaN(), gap
	}
	return tr.notation.parse(bytes.TrimRight(cell, "*∗†‡ "))
}

// dropSummaries removes the pair of columns M and SD that papers print beside correlations.
func (tr *triangle) dropSummaries(cells [][]byte) [][]byte {
	for j := 1; j+1 < len(cells) && len(tr.rows) == 0; j++ {
		if equalsAny(cells[j], "M", "Mean") && equalsAny(cells[j+1], "SD", "S.D.") {
			tr.summaries = []int{j, j + 1}
		}
	}
	if len(tr.summaries) == 0 || len(cells) <= tr.summaries[1] {
		return cells
	}
	return slices.Concat(cells[:tr.summaries[0]], cells[tr.summaries[1]+1:])
}

func (tr *triangle) add(rec *record) error {
	if err := rec.firstFault(); err != nil {
		return err
	}
	cells := tr.dropSummaries(rec.cells[:rec.filled()])
	lead := slices.IndexFunc(cells, func(cell []byte) bool { return len(cell) > 0 })
	if lead < 0 {
		return nil
	}
	label, rest := "", cells[lead:]
	// Under an empty corner, even a number is a row's name.
	if _, k := tr.parse(rest[0]); k == word || lead == 0 && len(tr.header) > 1 && tr.header[0] == "" {
		label, rest = cleanName(rest[0]), rest[1:]
	}
	var x []float64
	words, gaps, last := 0, 0, 0
	for j, cell := range rest {
		switch v, k := tr.parse(cell); k {
		case number:
			if len(x) > 0 {
				gaps += j - last - 1
			}
			x, last = append(x, v), j
		case word, unusable:
			words++
		case gap:
		}
	}
	counts := len(x) > 1 && evenSteps(append([]float64{x[0] - 1}, x...)) && (x[0] == 1 || x[0] == 0 && len(x) > 2)
	switch {
	case len(tr.rows) == 0 && (words > 0 || counts):
		tr.header, tr.numbered, tr.before = nil, counts, nil
		for _, cell := range cells {
			tr.header = append(tr.header, cleanName(cell))
		}
		return nil
	case len(x) == 0 && len(tr.rows) == 0:
		tr.before = &label
	case len(x) == 0:
		if !tr.ended && words == 0 && !isCaption(label) {
			tr.after = &label
		}
		tr.ended = true
	case words > 0 || tr.ended || !tr.continues(x, gaps):
		return errNoTriangle
	default:
		tr.rows, tr.labels = append(tr.rows, x), append(tr.labels, label)
	}
	tr.dashes = tr.dashes || slices.ContainsFunc(rest, isDash)
	return nil
}

// continues reports whether x, which has gaps between its numbers, can be the next row.
func (tr *triangle) continues(x []float64, gaps int) bool {
	i := len(tr.rows)
	if i == 0 {
		return gaps == 0 && len(x) <= maxVariables
	}
	step := len(x) - len(tr.rows[i-1])
	if i == 1 {
		tr.step = step
	}
	if step != tr.step || i >= maxVariables {
		return false
	}
	if step != 0 {
		return gaps == 0 && step*step == 1
	}
	if i > len(x) || i < len(x) && gaps != 1 {
		return false
	}
	for j, above := range tr.rows {
		if x[j] != above[i-1] || math.Abs(x[j]) > 1 {
			return false
		}
	}
	return true
}
