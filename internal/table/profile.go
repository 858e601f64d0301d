package table

import (
	"fmt"
	"math"
	"slices"

	"github.com/wishbone/wishbone/internal/table/doubt"
)

// profile gathers what one pass shows about a column.
type profile struct {
	column                         int
	numbers, gaps, words, unusable int

	// Welford's recurrence runs on x - shift, where shift is the first value.
	shift, mean, squares float64
	min, max             float64
	fractional           bool
	levels               []float64
	digest               uint64 // equal for equal columns
	tally                doubt.Tally

	ids []float64 // up to its capacity, if the name is that of an identifier

	fault *place // the first cell that is a Fault; these count among the gaps

	stray       place // the first cell that is neither a number nor a gap
	manyWords   bool  // not all such cells are the same
	summaryLine int   // the last line on which the cell is a word such as Total
}

// place is a cell that a message names.
type place struct {
	index, line int
	text        []byte
}

func (p *profile) add(r *row) float64 {
	x, k := r.value(p.column)
	p.digest = (p.digest<<7 | p.digest>>57 ^ math.Float64bits(x)) * 0x9e3779b97f4a7c15
	switch k {
	case number:
		p.addNumber(x)
	case gap:
		if p.gaps++; p.fault == nil {
			p.fault = r.faultAt(p.column)
		}
	case word, unusable:
		cell := r.text(p.column)
		if p.words+p.unusable == 0 {
			p.stray = place{r.index, r.line, slices.Clone(cell)}
		}
		p.manyWords = p.manyWords || string(cell) != string(p.stray.text)
		if k == unusable {
			p.unusable++
			break
		}
		p.words++
		if equalsAny(cell, "Total", "Totals", "Grand Total", "Sum", "Mean", "Average") {
			p.summaryLine = r.line
		}
	}
	return x
}

func (p *profile) addNumber(x float64) {
	if p.numbers == 0 {
		p.shift, p.min, p.max = x, x, x
	}
	p.numbers++
	p.tally.Add(x)
	d := x - p.shift - p.mean
	p.mean += d / float64(p.numbers)
	p.squares += d * (x - p.shift - p.mean)
	if x < p.min {
		p.min = x
	} else if x > p.max {
		p.max = x
	}
	p.fractional = p.fractional || x != math.Trunc(x)
	if len(p.levels) <= MaxLevels && !slices.Contains(p.levels, x) {
		p.levels = append(p.levels, x)
	}
	if len(p.ids) < cap(p.ids) {
		p.ids = append(p.ids, x)
	}
}

func (p *profile) summary(name string) Column {
	c := Column{
		Name: name, Missing: p.gaps, Levels: len(p.levels), Integer: !p.fractional,
		Min: p.min, Max: p.max, Mean: p.shift + p.mean,
	}
	if p.numbers > 1 {
		c.SD = math.Sqrt(p.squares / float64(p.numbers-1))
	}
	return c
}

// isText tells a column of words from a numeric one with stray words. One word
// repeated among numbers is a missing mark, however often it comes.
func (p *profile) isText() bool {
	numbers := p.numbers + p.unusable
	return p.words > numbers && (numbers == 0 || p.manyWords)
}

func (p *profile) isIdentifier() bool {
	if p.ids == nil || p.fractional || p.numbers < 2 {
		return false
	}
	slices.Sort(p.ids)
	return len(slices.Compact(slices.Clone(p.ids))) == len(p.ids)
}

// error describes a cell that should be a number.
func (at place) error(column string, literal bool) error {
	where := at.row()
	cell := show(at.text)
	problem := fmt.Sprintf("is not a number; correct it, set na = [%s] if it marks a missing value, or leave the column out", cell)
	x, point := parseGrouped(at.text, '.', ',')
	y, comma := parseGrouped(at.text, ',', '.')
	switch {
	case infinite(at.text) || max(math.Abs(x), math.Abs(y)) > maxMagnitude:
		problem = fmt.Sprintf("is infinite or too large (the limit is %g); correct it, or set na = [%s] to treat it as missing", maxMagnitude, cell)
	case point || comma:
		problem = `does not have the decimal mark of the other numbers; correct it, set decimal = "." or decimal = ",", or leave the column out`
	case at.index == 1 && at.line > 1 && !literal:
		problem += fmt.Sprintf("; if this line holds the names, set skip = %d, and if it holds units, delete it", at.line-1)
	}
	return fmt.Errorf("%s, column %q: %s %s", where, column, cell, problem)
}
