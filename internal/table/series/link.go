package series

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Links says how the times were read, and how the rows of one subject and day lie to each other.
type Links struct {
	// Step is the one given or found. DateOrder is empty unless it had to be chosen.
	Step, DateOrder string
	// Of the rows that have an earlier one, Linked follow it, Far come too long after it, and Close too soon.
	// Uneven are those of the Linked whose gap is off the step by more than a tenth.
	Linked, Far, Close, Uneven int

	times    []float64 // of every row
	order    []int     // the kept rows
	previous []int     // for every row
}

// link reads the times. Of several ways to read dates, it takes that which links the most rows.
func (s *sorter) link() (*Links, error) {
	readings, err := s.readings(s.Time)
	if err != nil {
		return nil, &Error{"time", err}
	}
	var best *Links
	for _, w := range readings {
		links, failure := s.linkBy(w)
		if failure != nil {
			err = cmp.Or(err, failure)
		} else if best == nil || links.Linked > best.Linked {
			best = links
		}
	}
	if best == nil {
		return nil, err
	}
	return best, nil
}

// pair is two successive kept rows of one subject and day.
type pair struct {
	earlier, later int
	apart          bool // a row that was left out lies between them
}

func (s *sorter) linkBy(w *reading) (*Links, error) {
	l := &Links{Step: s.Step, DateOrder: w.order, times: s.Time.spread(w.at), previous: slices.Repeat([]int{-1}, len(s.Kept))}
	pairs, err := s.pairs(l, w.kind)
	if err != nil {
		return nil, &Error{"time", err}
	}
	gaps := make([]float64, len(pairs))
	for k, p := range pairs {
		gaps[k] = l.times[p.later] - l.times[p.earlier]
	}
	if len(pairs) == 0 {
		return l, nil
	}
	if l.Step == "" {
		l.Step = guessStep(w.kind, gaps)
	}
	var step float64
	if l.Step != Next {
		if step, err = stepOn(w.kind, l.Step, s.Time.Name); err != nil {
			return nil, &Error{"time_step", err}
		}
	}
	for k, p := range pairs {
		switch n := steps(gaps[k], step); {
		case step > 0 && n == 0:
			l.Close++
		case step > 0 && n > 1, step == 0 && p.apart:
			l.Far++
		default:
			l.Linked++
			l.previous[p.later] = p.earlier
			if step > 0 && math.Abs(gaps[k]-step) > step/10 {
				l.Uneven++
			}
		}
	}
	if l.Linked == 0 && step > 0 {
		return nil, &Error{"time_step", fmt.Errorf("no row comes one step of %s after the row before it, so there is no temporal network to learn; the usual gap in column %q gives time_step = %q",
			l.Step, s.Time.Name, guessStep(w.kind, gaps))}
	}
	return l, nil
}

// pairs puts the rows in order, and refuses a repeated time.
func (s *sorter) pairs(l *Links, is kind) ([]pair, error) {
	var pairs, repeats []pair
	last, skipped := -1, math.NaN()
	for _, i := range s.sorted(func(i, j int) int { return cmp.Compare(l.times[i], l.times[j]) }) {
		if last >= 0 && s.compare(last, i) != 0 {
			last = -1
		}
		switch {
		case !s.Kept[i]:
			if last >= 0 && l.times[i] > l.times[last] && math.IsNaN(skipped) {
				skipped = l.times[i]
			}
			continue
		case last < 0:
		case l.times[i] == l.times[last]:
			repeats = append(repeats, pair{earlier: last, later: i})
		default:
			pairs = append(pairs, pair{last, i, skipped < l.times[i]})
		}
		l.order, last, skipped = append(l.order, i), i, math.NaN()
	}
	if repeats != nil {
		return nil, s.repeated(repeats, len(l.order), is)
	}
	return pairs, nil
}

func (r *Rows) repeated(repeats []pair, rows int, is kind) error {
	first := slices.MinFunc(repeats, func(p, q pair) int { return cmp.Compare(p.later, q.later) })
	var place []string
	for _, c := range []*Column{r.Group, r.Subject, r.Day, r.Time} {
		if c != nil {
			place = append(place, c.Name+" "+c.text(first.later))
		}
	}
	more, cure := "", "correct the time, or delete one of the rows"
	if len(repeats) > 1 {
		more = fmt.Sprintf(" (%d rows in all repeat a time)", len(repeats))
	}
	switch {
	case 10*len(repeats) < rows || len(repeats) == 1:
	case r.Subject == nil:
		cure = "if the file has several subjects, name their column with --subject, and if the times start again each day, name the days with --day (in a spec, the keys subject and day)"
	case r.Day == nil && is == date:
		cure = "if a day has several rows, name this column with --day, and the one that orders them with --time (in a spec, the keys day and time); otherwise " + cure
	case r.Day == nil:
		cure = "if the times start again each day or session, name that column with --day (in a spec, the key day); otherwise " + cure
	}
	return fmt.Errorf("a time is repeated: %ss %d and %d both have %s%s; %s", r.Unit, r.Lines[first.earlier], r.Lines[first.later], strings.Join(place, ", "), more, cure)
}
