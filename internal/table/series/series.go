// Package series arranges the rows of repeated measures: it tells whose each row is, reads
// the times, finds their step, and links each row to the one a step before it.
// docs/repeated.md gives the rules in words.
package series

import (
	"cmp"
	"slices"
)

// Occasions has the fields of engine.Occasions, which says what they hold. They count only the kept rows.
type Occasions struct {
	Subjects []string
	Subject  []int
	Order    []int
	Previous []int
}

// Rows are those rows of a file that have a subject, a day and a time, as far as these are asked for. Some must be kept.
type Rows struct {
	Subject, Day, Time *Column // nil if not asked for
	// Group sets apart rows that will be fitted apart, and may share subjects and times. It may be nil.
	Group *Column
	// Kept is false for a row that is left out. It still takes up its time.
	Kept []bool
	// Values has the variables of each kept row, with NaN for a gap, and nil for any other row.
	Values [][]float64
	// Lines has the line of each row in the file. Unit is "line", or "row" where there are none.
	Lines []int
	Unit  string
	// Step and DateOrder are found if they are empty.
	Step, DateOrder string
	// Levels give the ranks of words.
	Levels []func(word string) (rank float64, ok bool)
}

// Error is the fault of the option with the spec key Key.
type Error struct {
	Key string
	Err error
}

func (e *Error) Error() string { return e.Err.Error() }

// Panel is the rows in their order.
type Panel struct {
	Occasions
	// Links is nil without a time.
	Links *Links

	*sorter
	order []int // the kept rows, numbered among all
}

// sorter has the ranks of each row's labels.
type sorter struct {
	*Rows
	group, subject, day []int
}

// compareSubjects and compare are 0 for two rows of one subject, and of one subject's day.
func (s *sorter) compareSubjects(i, j int) int {
	return cmp.Or(cmp.Compare(s.group[i], s.group[j]), cmp.Compare(s.subject[i], s.subject[j]))
}

func (s *sorter) compare(i, j int) int {
	return cmp.Or(s.compareSubjects(i, j), cmp.Compare(s.day[i], s.day[j]))
}

// sorted returns all rows by subject, day and then as given.
func (s *sorter) sorted(then func(i, j int) int) []int {
	order := make([]int, len(s.Kept))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int {
		if c := s.compare(i, j); c != 0 {
			return c
		}
		return cmp.Or(then(i, j), cmp.Compare(i, j))
	})
	return order
}

// Arrange sorts and links the rows. Its errors are of type [Error].
func Arrange(r *Rows) (*Panel, error) {
	p := &Panel{sorter: &sorter{Rows: r}}
	if r.Day != nil {
		// Days need only be told apart, so any text will do; those that can be read go in their order.
		if readings, err := r.readings(r.Day); err == nil {
			for k, x := range readings[0].at {
				r.Day.cells[k].value = x
			}
		}
	}
	p.group, _ = r.Group.rank(len(r.Kept))
	p.subject, p.Subjects = r.Subject.rank(len(r.Kept))
	p.day, _ = r.Day.rank(len(r.Kept))
	if r.Time == nil {
		p.order = slices.DeleteFunc(p.sorted(func(i, j int) int { return slices.Compare(r.Values[i], r.Values[j]) }), func(i int) bool { return !r.Kept[i] })
	} else {
		var err error
		if p.Links, err = p.link(); err != nil {
			return nil, err
		}
		p.order, p.Previous = p.Links.order, slices.Repeat([]int{-1}, len(p.Links.order))
	}
	position := make([]int, len(r.Kept))
	for i, kept := range r.Kept {
		if kept {
			position[i], p.Subject = len(p.Subject), append(p.Subject, p.subject[i])
		}
	}
	for _, i := range p.order {
		p.Order = append(p.Order, position[i])
		if p.Links != nil && p.Links.previous[i] >= 0 {
			p.Previous[position[i]] = position[p.Links.previous[i]]
		}
	}
	return p, nil
}
