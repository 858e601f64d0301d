package expr

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// index returns base[indices...]. A nil index stands for a whole row or column.
func index(name string, base *Expr, indices []*Expr) (*Expr, error) {
	sizes := base.shape
	if len(indices) == 1 && flat(sizes) {
		sizes = []int{base.Len()}
	}
	if len(indices) != len(sizes) {
		return nil, fmt.Errorf("%s is %s, so it cannot take %d indices; a row of a matrix is written B[1, ]", name, Describe(base.shape), len(indices))
	}
	var position *Expr
	for k, x := range indices {
		if x != nil && x.truth {
			return nil, fmt.Errorf("the index of %s is a comparison, which is 0 or 1; select rows with where on the data, or choose between values with ifelse", name)
		}
		offset, err := offsets(name, x, sizes[k], Len(sizes[k+1:]))
		if err == nil && len(indices) == 2 && (slice(indices[0]) || slice(indices[1])) {
			offset, err = spread(offset, indices, sizes, k)
		}
		if err == nil && position != nil {
			offset, err = elementwise(add, position, offset)
		}
		if err != nil {
			return nil, err
		}
		position = offset
	}
	if !position.Constant() {
		return finish(&Expr{op: lookup, a: base, b: position, shape: position.shape, perRow: position.perRow}, base, position)
	}
	e, err := pick(base, position.shape, func(i int) int { return int(position.data[i]) })
	if err == nil {
		e.perRow = position.perRow || base.perRow && slice(indices[0])
	}
	return e, err
}

// slice reports whether an index selects whole rows or columns, rather than pairing off with the other index.
func slice(index *Expr) bool { return index == nil || index.ranged }

// span is the range from:to.
func span(from, to *Expr) (*Expr, error) {
	first, okFirst := wholeNumber(from)
	last, okLast := wholeNumber(to)
	switch {
	case !okFirst || !okLast:
		return nil, errors.New("the ends of a range must be whole numbers that depend on no node, as in 6:200 or 2:length(d.y)")
	case last < first:
		return nil, fmt.Errorf("the range %d:%d is empty; write the smaller end first, and put a sum in brackets, as in 1:(n - 1)", first, last)
	}
	if err := checkSize([]int{last - first + 1}); err != nil {
		return nil, err
	}
	e := numbers(make([]float64, last-first+1), last-first+1)
	for i := range e.data {
		e.data[i] = float64(first + i)
	}
	e.ranged = true
	return e, nil
}

func wholeNumber(e *Expr) (n int, ok bool) {
	if !e.Constant() || e.Len() != 1 {
		return 0, false
	}
	x := e.At(0)
	return int(x), x == math.Trunc(x) && math.Abs(x) <= 1e9
}

// offsets turns an index from 1 to size into its share of a position.
func offsets(name string, x *Expr, size, stride int) (*Expr, error) {
	if x == nil {
		all := make([]float64, size)
		for i := range all {
			all[i] = float64(i * stride)
		}
		return numbers(all, size), nil
	}
	offset := func(i float64) float64 {
		if k := int(i); k < 1 || k > size || i != float64(k) {
			return math.NaN()
		}
		return (i - 1) * float64(stride)
	}
	for i := 0; x.Constant() && i < x.Len(); i++ {
		if math.IsNaN(offset(x.At(i))) {
			return nil, fmt.Errorf("the index of %s is %g%s, but must be a whole number from 1 to %d; indices count from 1, and size sets their range%s",
				name, x.At(i), Place(x.shape, i), size, codesAdvice(name, x))
		}
	}
	return apply("", offset, x)
}

func codesAdvice(name string, x *Expr) string {
	if !x.perRow {
		return ""
	}
	return fmt.Sprintf(". This one has %d different values: if they are labels, write %s[factor(...)], which numbers them from 1", len(levelsOf(x)), name)
}

func levelsOf(x *Expr) []float64 {
	levels := make([]float64, x.Len())
	for i := range levels {
		levels[i] = x.At(i)
	}
	slices.Sort(levels)
	return slices.Compact(slices.DeleteFunc(levels, math.IsNaN))
}

// numberValues is factor(x): the rank of each element among the different values.
func numberValues(x *Expr) (*Expr, error) {
	if !x.Constant() {
		return nil, errors.New("factor numbers the values of data, and can read no node; give it a column, as in a[factor(d.id)]")
	}
	levels := levelsOf(x)
	if slices.ContainsFunc(levels, func(level float64) bool { return math.Abs(level) >= 1<<53 }) {
		return nil, errors.New("factor cannot tell numbers of over 15 digits apart; put a letter before each, and use the column as an index")
	}
	return apply("", func(level float64) float64 {
		if at, found := slices.BinarySearch(levels, level); found {
			return float64(at + 1)
		}
		return math.NaN()
	}, x)
}

// spread lays the offsets of side k over the rows and columns that a slice selects.
func spread(offset *Expr, indices []*Expr, sizes []int, k int) (*Expr, error) {
	shape := []int{sizes[0], sizes[1]}
	for side, x := range indices {
		if x != nil && !flat(x.shape) {
			return nil, errors.New("an index beside a range, or a whole row or column, must be a number or a vector")
		} else if x != nil {
			shape[side] = x.Len()
		}
	}
	switch {
	case flat(shape):
		return offset, nil
	case k == 0:
		return pick(offset, shape, func(i int) int { return i / shape[1] })
	}
	return pick(offset, shape, func(i int) int { return i % shape[1] })
}
