package table

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/internal/table/doubt"
	"github.com/wishbone/wishbone/internal/table/series"
)

// With fewer subjects than fewSubjects, the between network is pointed out as weak.
const fewSubjects = 20

// likeOccasion matches the folded name of a column that numbers days or measurements.
var likeOccasion = regexp.MustCompile(`^(study)?(day|beep|time|timepoint|timestamp|t|wave|visit|session|occasion|week|month|year|date|trial|prompt|measurement|obs)(no|nr|num|number|id|index|var)?$`)

// chooseRepeated returns those of the kept columns that can be variables of repeated measures, and looks for their trends.
func (t *Table) chooseRepeated(panel *series.Panel, s *scan, kept []int) ([]int, error) {
	sizes := panel.Sizes()
	if sizes[len(sizes)-1] == 1 && t.opt.Subject != "" {
		return kept, t.object("subject", "each subject in column %q has one row, so nothing varies within subjects; name the column whose values repeat, or fit the rows as independent. "+
			"Occasions that stand side by side must first be stacked, one to a row", t.opt.Subject)
	}
	if panel.Links != nil && panel.Links.Linked == 0 {
		return kept, t.object("time", "no row follows another of the same subject and day, so there is no temporal network to learn; with one row a day, name the days as the time, and no column as the day")
	}
	name := func(j int) string { return t.header[s.profiles[kept[j]].column] }
	free := t.opt.Guess && len(t.opt.Columns) == 0
	var variables, chosen []int
	var fixed, counters, daily []string
	for j, k := range kept {
		switch {
		case !panel.VariesInSubjects(j):
			if fixed = append(fixed, name(j)); free {
				continue
			}
		case free && likeOccasion.MatchString(fold(name(j))) && panel.Counts(j):
			counters = append(counters, name(j))
			continue
		case t.opt.Day != "" && !panel.VariesInDays(j):
			daily = append(daily, name(j))
		}
		variables, chosen = append(variables, j), append(chosen, k)
	}
	switch {
	case chosen == nil:
		return nil, fmt.Errorf("no column is left that varies within subjects: %s only describe the subjects or number the occasions", quotedList(slices.Concat(fixed, counters)))
	case free:
		t.guessExcluded("constant", fixed, "left out %s, with one value for each subject and so no place in a network within them")
		hint := ""
		if t.opt.Time != "" && t.opt.Day == "" {
			hint = "; --day keeps lags from crossing the night"
		}
		t.guessExcluded("occasions", counters, "left out %s, taken to number the occasions (--columns keeps any that it names"+hint+")")
	case fixed != nil:
		if err := t.object("columns", "no subject has two values of %s, and a network within subjects needs variables that change; leave out such columns", quotedList(fixed)); err != nil {
			return nil, err
		}
	}
	if daily != nil {
		t.Notices = append(t.Notices, fmt.Sprintf("no day has two values of %s: a daily value that is copied to every row predicts itself perfectly, and one that is given once is mostly imputed; leave out such columns", quotedList(daily)))
	}
	for _, trend := range panel.Trends(variables) {
		t.trends = append(t.trends, doubt.Trend{Column: name(trend.Variable), Along: trend.Along, Share: trend.Share, Rises: trend.Rises})
	}
	t.describeSubjects(panel, sizes)
	if panel.Links != nil {
		t.describeLinks(panel.Links)
	}
	return chosen, nil
}

// object stops a reading that guesses at a model which would teach nothing. A spec is run as it is written, with a notice.
func (t *Table) object(key, format string, args ...any) error {
	if t.opt.Guess {
		return optionErrorf(key, format, args...)
	}
	t.Notices = append(t.Notices, fmt.Sprintf(format, args...))
	return nil
}

func quotedList(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = strconv.Quote(name)
	}
	return suggest.List(quoted)
}

// guessExcluded writes down columns that were left out, and says so by a format that takes their names.
func (t *Table) guessExcluded(topic string, names []string, format string) {
	if len(names) > 0 {
		t.Guessed.Exclude = slices.Concat(t.Guessed.Exclude, names)
		t.Guesses = append(t.Guesses, Guess{topic, fmt.Sprintf(format, quotedList(names))})
	}
}

func (t *Table) describeSubjects(panel *series.Panel, sizes []int) {
	if t.opt.Subject == "" {
		return
	}
	t.noticeList("taken as one subject, being the same number", panel.Rows.Subject.Merged())
	t.noticeList("taken as different subjects, though spelled almost alike (correct them if they are one)", alike(panel.Subjects))
	if !t.opt.Guess {
		return
	}
	text := fmt.Sprintf("%d, with %s each", len(sizes), plural(sizes[0], "row"))
	if most := sizes[len(sizes)-1]; most > sizes[0] {
		text = fmt.Sprintf("%d, with %d to %d rows each", len(sizes), sizes[0], most)
	}
	if len(sizes) > 1 && len(sizes) < fewSubjects {
		text += "; with so few, the between network will say little beyond the prior"
	}
	t.Guesses = append(t.Guesses, Guess{"subjects", text})
}

// alike lists the pairs of labels that differ only in letter case, spacing or a full stop.
func alike(labels []string) []string {
	var pairs []string
	first := map[string]string{}
	for _, label := range labels {
		// Unlike fold, this keeps 1_12 and 11_2 apart.
		key := strings.TrimSuffix(strings.Join(strings.Fields(strings.ToLower(norm.NFKC.String(label))), ""), ".")
		if other, ok := first[key]; ok {
			pairs = append(pairs, fmt.Sprintf("%q and %q", other, label))
		} else {
			first[key] = label
		}
	}
	return pairs
}

func (t *Table) describeLinks(l *series.Links) {
	const cure = `; to link each row to the next however far, set time_step = "next" (the flag is --time-step)`
	if l.Close > 0 {
		t.Notices = append(t.Notices, fmt.Sprintf("a new stretch starts at %s whose gap to the row before is at most half the step of %s%s", plural(l.Close, "row"), l.Step, cure))
	}
	if l.Far > l.Linked {
		t.Notices = append(t.Notices, fmt.Sprintf("only %d of %d gaps between successive rows are one step of %s, and the others tell nothing of the temporal network%s", l.Linked, l.Linked+l.Far+l.Close, l.Step, cure))
	}
	if 10*l.Uneven > l.Linked {
		t.Notices = append(t.Notices, fmt.Sprintf("the times are uneven: gaps between half and one and a half times %s all count as one step, so the temporal network is an approximation that averages over them", l.Step))
	}
	dates := fmt.Sprintf("the dates in %q can be read in more than one order; taken as %s, which fits a series best", t.opt.Time, l.DateOrder)
	if !t.opt.Guess {
		if l.DateOrder != "" {
			t.Notices = append(t.Notices, dates+" (the key date_order settles it)")
		}
		if t.opt.TimeStep == "" && l.Step != "1" {
			t.Notices = append(t.Notices, fmt.Sprintf("the time step is taken to be %s, the usual gap (the key time_step settles it)", l.Step))
		}
		return
	}
	if l.DateOrder != "" {
		t.Guessed.DateOrder, t.Guesses = l.DateOrder, append(t.Guesses, Guess{"dates", dates + " (--date-order sets another)"})
	}
	text := l.Step + ", as asked"
	if t.opt.TimeStep == "" {
		text = l.Step + ", the usual gap (--time-step sets another)"
	}
	text += fmt.Sprintf("; %d of %d rows follow another", l.Linked, len(t.Occasions.Order))
	if l.Far > 0 {
		text += fmt.Sprintf(", and %d come after a longer gap", l.Far)
	}
	t.Guessed.TimeStep, t.Guesses = l.Step, append(t.Guesses, Guess{"time step", text})
}
