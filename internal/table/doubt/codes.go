package doubt

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// longCode matches 99, 98, 997, 77, 888, 999.9 and the like, and the ends of 16-bit integers.
var longCode = regexp.MustCompile(`^(-?(9+[789]|99+[0-6]|77+|88+|666+|555+|9+\.9+|88+\.8+|77+\.7+|3276[78]|65535)|-(66|55|100+))$`)

func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

func isLongCode(x float64) bool { return math.Abs(x) > 9.5 && longCode.MatchString(decimal(x)) }

func isCode(x float64) bool {
	return isLongCode(x) || x == math.Trunc(x) && (x >= 7 && x <= 9 || x >= -9 && x <= -1)
}

// outpost is the outermost k values at one end of a column, all of which look like codes.
type outpost struct {
	codes         []float64
	cells         int
	integer       bool
	gap, width    float64 // from the rest, and of the rest
	step          float64 // from the edge to the next value
	edge, floor   float64 // the nearest value of the rest, and its lowest
	atEdge, inner float64 // cells at the edge, and at the next value
}

// outposts returns those of one end, from the largest k down.
func outposts(c Column, near, far *tail, sign float64) []outpost {
	opposite := 0
	for opposite < far.n-1 && isLongCode(-sign*far.values[opposite]) {
		opposite++
	}
	var found []outpost
	o := outpost{integer: c.Integer}
	for k := 1; k < near.n-1 && isCode(sign*near.values[k-1]); k++ {
		o.codes, o.cells = append(slices.Clone(o.codes), sign*near.values[k-1]), o.cells+near.counts[k-1]
		o.gap, o.width = near.values[k-1]-near.values[k], near.values[k]+far.values[opposite]
		o.edge, o.atEdge, o.inner = sign*near.values[k], float64(near.counts[k]), float64(near.counts[k+1])
		o.step = near.values[k] - near.values[k+1]
		o.floor = min(o.edge, -sign*far.values[opposite])
		if o.width > 0 {
			found = append(found, o)
		}
	}
	slices.Reverse(found)
	return found
}

// isMissing weighs how far out the values are against how easily honest data would hit them.
// Less is asked of a code that is known from another column, and more among many columns, p.
func (o *outpost) isMissing(known bool, p int) bool {
	code := o.codes[len(o.codes)-1]
	far, repeats := o.gap/o.width, o.cells-len(o.codes)
	negative := code < 0 && o.floor >= 0
	switch {
	case isLongCode(code) && negative:
		return true
	case isLongCode(code) && math.Abs(code) > 100:
		return far > 4 || far > 1.5 && strings.Contains(decimal(code), "999") || (repeats > 0 || known) && far > 0.2 || repeats > 3 && far > 0.05
	case isLongCode(code):
		return far > 4 && (o.atEdge > 1 || !o.integer || o.floor > o.width/4 || far > 8) ||
			(repeats > 0 || known) && far > 1 || repeats > 1 && far > 0.5 || known && repeats > 1 && far > 0.2
	case negative && !o.integer:
		return repeats > 1 || known || repeats > 0 && far > 0.25
	case negative && o.gap > 1:
		if o.edge == 0 && o.gap < 5 && !known {
			return repeats > 3 && o.atEdge > 0.5*o.inner // or else it is the thin tail of a difference
		}
		return o.width > 1 && (repeats > 2 || (repeats > 0 || known) && far >= 0.3) || far > 1 && o.atEdge > 4 ||
			known && (o.gap > 5 || o.atEdge > 9)
	case negative:
		// Next to 0, a -1 may be the end of a scale or of a tail. It is neither below a cliff, or as a spike.
		cliff := o.atEdge > 0.8*o.inner && o.atEdge > max(25, 4*float64(o.cells)) && o.width >= 3
		spike := float64(o.cells) > 2*o.atEdge+5 && o.width > 10
		return len(o.codes) == 1 && (repeats > 2 && (cliff || spike) || known && o.width >= 3)
	case !o.integer || code < 0:
		return far > 0.5 && (repeats > 1 || known) && math.Abs(code) >= 7
	case code < o.edge || o.floor < -3 || o.gap < 2 || o.gap == o.step: // as in 4, 6, 8
		return false
	}
	// 7, 8 or 9 above a short scale. This is about minus the log of the chance that a tail of counts,
	// falling as it does at the edge, leaves the gap empty and puts every one of the cells beyond it.
	surprise := 0.6*o.atEdge*min(1, o.atEdge/o.inner) + 0.5*(o.gap-1)*float64(o.cells)
	return surprise > 6+1.3*math.Log(float64(p)) || known && surprise > 2.5
}

// codesOf returns a column's codes for a gap, and the number of cells that hold them.
func codesOf(c Column, known []float64, p int) (codes []float64, cells int) {
	t := c.Tally
	for _, end := range [][]outpost{outposts(c, &t.low, &t.high, -1), outposts(c, &t.high, &t.low, 1)} {
		for _, o := range end {
			if o.isMissing(slices.Contains(known, o.codes[len(o.codes)-1]), p) {
				codes, cells = append(codes, o.codes...), cells+o.cells
				break
			}
		}
	}
	return codes, cells
}

// missingCodes finds numbers that stand for no answer, and turns them into gaps.
func (e *Evidence) missingCodes(columns []Column) []Doubt {
	var known, all []float64
	holders := map[float64]int{}
	for _, c := range columns {
		codes, _ := codesOf(c, nil, len(columns))
		for _, code := range codes {
			// One column in a hundred is no reason to suspect every other -1 or 9.
			if holders[code]++; isLongCode(code) || 25*holders[code] >= len(columns) {
				known = union(known, []float64{code})
			}
		}
	}
	if len(holders) == 0 {
		return nil
	}
	var coded, honest []string
	total := 0
	for _, c := range columns {
		codes, cells := codesOf(c, known, len(columns))
		for i, x := range c.Values {
			if slices.Contains(codes, x) {
				c.Values[i] = math.NaN()
			}
		}
		if cells > 0 && !e.accepts(missingCode, c.Name) {
			coded, all, total = append(coded, c.Name), union(all, codes), total+cells
		}
	}
	if total == 0 {
		return nil
	}
	for _, c := range columns {
		if slices.ContainsFunc(c.Values, func(x float64) bool { return slices.Contains(all, x) }) {
			honest = append(honest, c.Name)
		}
	}
	var marks []string
	for _, x := range all {
		marks = append(marks, decimal(x))
	}
	cells := "1 cell of " + list(coded) + " holds"
	if total > 1 {
		cells = fmt.Sprintf("%d cells of %s hold", total, list(coded))
	}
	message := fmt.Sprintf(`%s %s, apart from the other values, like a code for "no answer". Read as a number, a code can make, hide or reverse edges. If it is one, set --na %s (in a spec, na = [%s]).`,
		cells, strings.Join(marks, " or "), strings.Join(marks, " --na "), strings.Join(quoted(marks), ", "))
	if len(honest) > 0 {
		message += fmt.Sprintf(" That applies to every column; if the number is a real value in %s, empty the coded cells in the file instead.", list(honest))
	}
	return []Doubt{{missingCode, coded, message}}
}

func union(a, b []float64) []float64 {
	a = append(a, b...)
	slices.Sort(a)
	return slices.Compact(a)
}
