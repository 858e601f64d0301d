package series

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
)

// kind is the way in which a time is written.
type kind uint8

const (
	unread kind = iota
	number
	clock
	date
	stamp // a date and a clock time
	zoned // the same, with an offset from UTC
)

func (k kind) String() string {
	return [...]string{"text", "a number", "a clock time", "a date", "a date and time with no zone", "a date and time with a zone"}[k]
}

// reading is one way to put the cells of a column on a line.
type reading struct {
	kind  kind
	order string    // of the parts of its dates, if another would read them otherwise
	at    []float64 // for each distinct cell: a number, or seconds. NaN for one that no kept row has, and that cannot be read
}

// span is the distance from the first time to the last.
func (w *reading) span() float64 {
	known := slices.DeleteFunc(slices.Clone(w.at), math.IsNaN)
	return slices.Max(known) - slices.Min(known)
}

// misfit is the first kept cell that cannot be read, or that is of another kind than an earlier one.
type misfit struct {
	cell, earlier cell
	is, was       kind
}

func (c *Column) readAll(read func(cell) (float64, kind)) (*reading, *misfit) {
	w := &reading{at: make([]float64, len(c.cells))}
	var first cell
	for k, at := range c.cells {
		x, is := read(at)
		if w.at[k] = x; is == unread {
			w.at[k] = math.NaN()
		}
		switch {
		case !at.kept:
		case is != unread && (w.kind == unread || w.kind == date && is > date):
			w.kind, first = is, at
		case is == unread || is != w.kind && (is != date || w.kind < date): // spreadsheets write midnight as a date alone
			return nil, &misfit{at, first, is, w.kind}
		}
	}
	return w, nil
}

// readings returns every way to read the column, the one with the shortest span first. Only dates have several.
func (r *Rows) readings(c *Column) ([]*reading, error) {
	orders := slices.Concat([]string{""}, DateOrders) // with "", only dates that show their order are read
	if r.DateOrder != "" {
		orders = []string{r.DateOrder}
	}
	numbers, worst := c.readAll(readNumber)
	var found []*reading
	for _, order := range orders {
		w, bad := c.readAll(func(at cell) (float64, kind) {
			if !math.IsNaN(at.value) && strings.Trim(at.text, "0123456789") != "" {
				return 0, unread // 2020.5 is not May
			}
			return readMoment(at.text, order)
		})
		switch {
		case bad == nil && order == "":
			return []*reading{w}, nil
		case bad == nil:
			if w.order = order; !slices.ContainsFunc(found, func(v *reading) bool { return slices.Compare(v.at, w.at) == 0 }) {
				found = append(found, w)
			}
		case worst != nil && bad.cell.first > worst.cell.first:
			worst = bad
		}
	}
	if len(found) == 1 {
		found[0].order = ""
	}
	if found != nil {
		slices.SortStableFunc(found, func(v, w *reading) int { return cmp.Compare(v.span(), w.span()) })
		return found, nil
	}
	if numbers != nil {
		return []*reading{numbers}, nil
	}
	for _, read := range append(r.wordReaders(), c.labelReader()) {
		w, bad := c.readAll(read)
		if bad == nil {
			return []*reading{w}, nil
		}
		if bad.cell.first > worst.cell.first {
			worst = bad
		}
	}
	return nil, r.misread(c, worst)
}

func readNumber(at cell) (float64, kind) {
	if math.IsNaN(at.value) {
		return 0, unread
	}
	return at.value, number
}

// wordReaders read the words of each of Levels as their ranks.
func (r *Rows) wordReaders() []func(cell) (float64, kind) {
	var readers []func(cell) (float64, kind)
	for _, rank := range r.Levels {
		readers = append(readers, func(at cell) (float64, kind) {
			if k, ok := rank(at.text); ok {
				return k, number
			}
			return 0, unread
		})
	}
	return readers
}

var labelPattern = regexp.MustCompile(`^(\pL[\pL ._#-]*)?(\d+)([\pL ._-]*)$`)

// labelReader reads T1, T2 or "week 3", "week 4": numbers in the same words as the first.
func (c *Column) labelReader() func(cell) (float64, kind) {
	split := func(text string) (words string, x float64) {
		at := labelPattern.FindStringSubmatch(strings.ToLower(text))
		if at == nil {
			return "", 0
		}
		return at[1] + "#" + strings.TrimSuffix(at[3], "s"), decimal(at[2])
	}
	model, _ := split(c.cells[slices.IndexFunc(c.cells, func(at cell) bool { return at.kept })].text)
	return func(at cell) (float64, kind) {
		if words, x := split(at.text); words != "" && words == model {
			return x, number
		}
		return 0, unread
	}
}

func (r *Rows) misread(c *Column, bad *misfit) error {
	place := fmt.Sprintf("%s %d: the time %q in column %q", r.Unit, r.Lines[bad.cell.first], bad.cell.text, c.Name)
	switch {
	case bad.was == unread && r.DateOrder != "":
		return fmt.Errorf("%s is not a number, a clock time or a date in the order %s; correct it, or remove date_order = %[2]q", place, r.DateOrder)
	case bad.was == unread:
		return fmt.Errorf(`%s is not a number, a date such as 2024-03-31 or a clock time such as 14:30; for words, give their order, as in levels = ["morning,noon,evening"]`, place)
	case bad.is == unread:
		return fmt.Errorf("%s cannot be read in the same way as those before it, such as %q (%s %d); correct it, or write NA to leave its row out",
			place, bad.earlier.text, r.Unit, r.Lines[bad.earlier.first])
	}
	return fmt.Errorf("%s is %s, but %q (%s %d) is %s; write all in one way", place, bad.is, bad.earlier.text, r.Unit, r.Lines[bad.earlier.first], bad.was)
}
