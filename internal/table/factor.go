package table

import (
	"context"
	"fmt"
	"slices"

	"golang.org/x/text/unicode/norm"
)

// Factor codes any column of the file over the kept rows. Codes count from 1,
// in numeric order if every value is a number and otherwise in order of first
// appearance; 0 is missing. Code k stands for levels[k-1].
func (t *Table) Factor(ctx context.Context, name string) (codes []int, levels []string, err error) {
	if t.grid == nil {
		return nil, nil, t.opt.named(errNoRows)
	}
	j, err := t.find(name)
	if err != nil {
		return nil, nil, t.opt.named(err)
	}
	codes = make([]int, 0, t.Rows)
	known := map[string]int{}
	var values []float64 // of the levels that are numbers
	err = t.walkKept(ctx, func(r *row) error {
		if at := r.faultAt(j); at != nil {
			return t.faultError(at, j)
		}
		x, k := r.uncoded(j)
		if k == gap {
			codes = append(codes, 0)
			return nil
		}
		label := norm.NFC.Bytes(r.text(j))
		code := known[string(label)]
		if code == 0 {
			if len(levels) == maxFactorLevels {
				return fmt.Errorf("column %q has more distinct values than the limit of %d for groups", name, maxFactorLevels)
			}
			levels = append(levels, string(label))
			code = len(levels)
			known[levels[code-1]] = code
			// Long identifiers may differ in digits that a float64 lacks.
			if k == number && x > -(1<<53) && x < 1<<53 {
				values = append(values, x)
			}
		}
		codes = append(codes, code)
		return nil
	})
	if err != nil {
		return nil, nil, t.opt.named(err)
	}
	if len(values) == len(levels) {
		levels = sortLevels(codes, values)
	}
	return codes, levels, nil
}

// sortLevels recodes numeric levels in rising order, so that 1 and 1.0 are one.
func sortLevels(codes []int, values []float64) (levels []string) {
	sorted := slices.Compact(slices.Sorted(slices.Values(values)))
	for _, x := range sorted {
		levels = append(levels, formatNumber(x))
	}
	for i, code := range codes {
		if code > 0 {
			k, _ := slices.BinarySearch(sorted, values[code-1])
			codes[i] = k + 1
		}
	}
	return levels
}
