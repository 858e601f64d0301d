package table

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/internal/table/series"
)

// locator is a column that says whose a row is, or when it was taken.
type locator struct {
	key    string // "subject", "day" or "time"
	column int
	lacked int // rows left out for a gap in it
}

func (o *Options) checkOccasions() error {
	switch {
	case o.Day != "" && o.Time == "":
		return optionErrorf("day", "day only says where a series breaks, so it needs a time too; name the column that orders the rows of a day as time, or, with one row a day, name %q as time in place of day", o.Day)
	case o.N > 0 && o.Subject+o.Time != "":
		return optionErrorf("n", "a covariance or correlation matrix has no rows to belong to subjects or times; remove subject, day and time, or give the rows")
	case o.TimeStep != "" && o.Time == "":
		return optionErrorf("time_step", "a time step needs a time; name the column that orders the rows")
	case o.DateOrder != "" && o.Time == "":
		return optionErrorf("date_order", "an order of dates needs a time; name the column that orders the rows")
	}
	if err := series.CheckStep(o.TimeStep); err != nil {
		return &OptionError{Key: "time_step", Err: err}
	}
	return oneOf("date_order", o.DateOrder, series.DateOrders...)
}

// findLocators resolves the options Subject, Day and Time.
func (t *Table) findLocators() error {
	t.locators = nil
	for _, asked := range [][2]string{{"subject", t.opt.Subject}, {"day", t.opt.Day}, {"time", t.opt.Time}} {
		key, name := asked[0], asked[1]
		if name == "" {
			continue
		}
		j, err := t.find(name)
		if err != nil {
			return &OptionError{Key: key, Err: err}
		}
		if other := t.locatorAt(j); other != nil {
			return optionErrorf(key, "%q is named both as the %s and as the %s; it can be only one of them", name, other.key, key)
		}
		t.locators = append(t.locators, &locator{key: key, column: j})
	}
	return nil
}

func (t *Table) locatorAt(column int) *locator {
	if i := slices.IndexFunc(t.locators, func(l *locator) bool { return l.column == column }); i >= 0 {
		return t.locators[i]
	}
	return nil
}

// located reports whether a row has its subject, day and time.
func (t *Table) located(r *row) bool {
	return !slices.ContainsFunc(t.locators, func(l *locator) bool { _, k := r.uncoded(l.column); return k == gap })
}

// countUnlocated notes what a row lacks. A cell that could not be read is no gap.
func (t *Table) countUnlocated(r *row) error {
	for _, l := range t.locators {
		if at := r.faultAt(l.column); at != nil {
			return t.faultError(at, l.column)
		}
		if _, k := r.uncoded(l.column); k == gap {
			l.lacked++
		}
	}
	return nil
}

// reportUnlocated tells of the rows that were left out for a gap in the subject, day or time.
func (t *Table) reportUnlocated(first place, dropped, kept int) error {
	var counts []string
	worst := t.locators[0]
	for _, l := range t.locators {
		if l.lacked > 0 {
			counts = append(counts, fmt.Sprintf("%q lacks %d", t.header[l.column], l.lacked))
		}
		if l.lacked > worst.lacked {
			worst = l
		}
	}
	if dropped >= kept {
		return optionErrorf(worst.key, "%d of %d rows have no %s (%s; the first is %s); if it is written only where it changes, fill it in on every row, and otherwise delete those rows",
			dropped, dropped+kept, worst.key, suggest.List(counts), first.row())
	}
	t.Notices = append(t.Notices, fmt.Sprintf("left out %d of %d rows for a gap in the subject, day or time: %s; the first is %s", dropped, dropped+kept, suggest.List(counts), first.row()))
	return nil
}

// readOccasions makes a pass for the subjects and times, once the rows are settled. It returns the columns that are still kept.
func (t *Table) readOccasions(ctx context.Context, s *scan, kept []int) ([]int, error) {
	if t.locators == nil {
		return kept, nil
	}
	if s.rows > maxCells/len(kept) {
		return nil, fmt.Errorf("repeated measures are held in memory, and %d rows × %d columns is past the limit of %d cells; use fewer", s.rows, len(kept), maxCells)
	}
	rows := &series.Rows{Unit: "line", Step: t.opt.TimeStep, DateOrder: t.opt.DateOrder, Levels: t.wordRanks()}
	sources, byKey := slices.Clone(t.locators), map[string]*series.Column{}
	if j, err := t.find(t.opt.Group); err == nil && t.opt.Group != "" {
		sources = append(sources, &locator{key: "group", column: j})
	}
	for _, l := range sources {
		byKey[l.key] = &series.Column{Name: t.header[l.column]}
	}
	rows.Group, rows.Subject, rows.Day, rows.Time = byKey["group"], byKey["subject"], byKey["day"], byKey["time"]
	st, err := t.grid.walk(ctx, func(r *row) error {
		if !t.located(r) {
			return nil
		}
		keeps, line := t.keeps(r), r.line
		if line == 0 {
			rows.Unit, line = "row", r.index
		}
		for _, l := range sources[len(t.locators):] {
			_, k := r.uncoded(l.column)
			keeps = keeps && k != gap
		}
		for _, l := range sources {
			x, _ := r.uncoded(l.column)
			byKey[l.key].Add(norm.NFC.Bytes(r.text(l.column)), x, keeps)
		}
		var values []float64
		if keeps {
			values = make([]float64, len(kept))
			for j, k := range kept {
				values[j], _ = r.value(s.profiles[k].column)
			}
		}
		rows.Kept, rows.Lines, rows.Values = append(rows.Kept, keeps), append(rows.Lines, line), append(rows.Values, values)
		return nil
	})
	switch {
	case err != nil:
		return nil, err
	case st.sha256 != t.SHA256:
		return nil, errChanged
	case !slices.Contains(rows.Kept, true):
		return nil, fmt.Errorf("the column of groups, %q, has no values", t.opt.Group)
	}
	panel, err := series.Arrange(rows)
	if fault, ok := errors.AsType[*series.Error](err); ok {
		return nil, (*OptionError)(fault)
	}
	occasions := panel.Occasions // a copy, which lets go of the values
	t.Occasions = &occasions
	return t.chooseRepeated(panel, s, kept)
}

// wordRanks lets the orders of Levels serve for days and times. One that does is no longer reported as unused.
func (t *Table) wordRanks() []func(string) (float64, bool) {
	var ranks []func(string) (float64, bool)
	for _, o := range t.orders {
		ranks = append(ranks, func(word string) (float64, bool) {
			x, ok := o.values[fold(word)]
			if ok {
				t.Notices = slices.DeleteFunc(t.Notices, func(notice string) bool { return notice == o.unusedNotice() })
			}
			return x, ok
		})
	}
	return ranks
}
