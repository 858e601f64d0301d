// Package series arranges the rows of repeated measures: it tells whose each row is, reads
// the times, finds their step, and links each row to the one a step before it.
// docs/repeated.md gives the rules in words.
package series

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// Occasions has the fields of engine.Occasions, which says what they hold. They count only the kept rows.
type Occasions struct {
	Subjects []string
	Subject  []int
	Order    []int
	Previous []int
}

// Rows are those rows of a file that have a subject, a day and a time, as far as these are asked for.
type Rows struct {
	Subject, Day, Time *Column // nil if not asked for
	// Kept is false for a row that is left out. It still takes up its time.
	Kept []bool
	// Lines has the line of each row in the file. Unit is "line", or "row" where there are none.
	Lines []int
	Unit  string
}

// Arrange sorts and links the rows.
func Arrange(r *Rows) (*Occasions, error) {
	subject, names := r.Subject.rank(len(r.Kept), compareLabels)
	day, _ := r.Day.rank(len(r.Kept), compareLabels)
	o := &Occasions{Subjects: names}
	var order []int
	position := make([]int, len(r.Kept))
	for i, kept := range r.Kept {
		if kept {
			position[i], order, o.Subject = len(order), append(order, i), append(o.Subject, subject[i])
		}
	}
	time := func(i int) float64 {
		if r.Time == nil {
			return 0
		}
		return r.Time.cells[r.Time.codes[i]].value
	}
	slices.SortStableFunc(order, func(i, j int) int {
		return cmp.Or(cmp.Compare(subject[i], subject[j]), cmp.Compare(day[i], day[j]), cmp.Compare(time(i), time(j)))
	})
	if r.Time != nil {
		o.Previous = slices.Repeat([]int{-1}, len(order))
	}
	for k, i := range order {
		o.Order = append(o.Order, position[i])
		if math.IsNaN(time(i)) {
			return nil, fmt.Errorf("%s %d: the time %q is not a number", r.Unit, r.Lines[i], r.Time.text(i))
		}
		if k == 0 || r.Time == nil || subject[i] != subject[order[k-1]] || day[i] != day[order[k-1]] {
			continue
		}
		switch j := order[k-1]; time(i) - time(j) {
		case 0:
			return nil, fmt.Errorf("%ss %d and %d have the same time, %s", r.Unit, r.Lines[j], r.Lines[i], r.Time.text(i))
		case 1:
			o.Previous[position[i]] = position[j]
		}
	}
	return o, nil
}
