package doubt

import (
	"bytes"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const (
	maxWatched  = 12     // columns that may name subjects by their look
	maxDistinct = 2048   // labels counted in each
	lookRows    = 50_000 // after which only columns named like subjects are followed
	maxExamples = 100
)

// Labels follows the columns of a file that may name subjects, be they variables or not.
type Labels struct {
	header  []string
	watched []*label
	rows    int
	first   []string // the top of the first column
}

// label counts the rows of each value whose hash is at most limit: all of them, or a fair sample.
type label struct {
	column     int
	named      bool
	counts     map[uint64]int
	limit      uint64
	last       uint64
	rows, runs int
	examples   []string // distinct
	measured   bool     // it holds fractions
}

// NewLabels follows a file with these column names.
func NewLabels(header []string) *Labels { return &Labels{header: header} }

// namesSubject reports whether a name, such as id or patient_no, speaks of a subject and of nothing else.
func namesSubject(name string) bool {
	all := words(name)
	other := func(word string) bool {
		return !slices.Contains(subjectWords, word) && !slices.Contains(fillerWords, word)
	}
	return (hasWord(name, subjectWords) || slices.Contains(all, "id")) && !hasDigit(name) && !slices.ContainsFunc(all, other)
}

func (l *Labels) watch(cell func(int) []byte) {
	byLook := 0
	for j, name := range l.header {
		_, err := strconv.ParseFloat(string(cell(j)), 64)
		if j >= 2 && err == nil && hasDigit(name) {
			continue
		}
		named := namesSubject(name)
		likely := j < 2 || err != nil && len(cell(j)) > 0 && string(cell(j)) != "NA" || hasWord(name, fillerWords)
		if named && len(l.watched) < 2*maxWatched || likely && byLook < maxWatched && !hasWord(name, groupWords) {
			l.watched = append(l.watched, &label{column: j, named: named, counts: map[uint64]int{}, limit: 1<<64 - 1})
			if !named {
				byLook++
			}
		}
	}
}

// Add takes a row, given the text of its cells.
func (l *Labels) Add(cell func(column int) []byte) {
	if l.rows++; l.rows == 1 {
		l.watch(cell)
	}
	if l.rows <= maxExamples {
		l.first = append(l.first, clip(cell(0)))
	}
	for _, w := range l.watched {
		if w.named || !w.measured && l.rows <= lookRows {
			w.add(bytes.TrimSpace(cell(w.column)))
		}
	}
}

func clip(cell []byte) string { return string(cell[:min(len(cell), 64)]) }

var fraction = regexp.MustCompile(`^[-+]?\d*[.,]\d*[1-9]`)

func (w *label) add(cell []byte) {
	if len(cell) == 0 || string(cell) == "NA" || string(cell) == "NaN" || string(cell) == "." {
		return
	}
	hash := uint64(len(cell))
	for _, b := range cell {
		hash = (hash ^ uint64(b)) * 0x100000001b3
	}
	hash = mix(hash)
	if w.rows++; hash != w.last {
		w.runs, w.last = w.runs+1, hash
	}
	if hash > w.limit {
		return
	}
	if w.counts[hash]++; len(w.examples) < min(len(w.counts), maxExamples) {
		w.examples, w.measured = append(w.examples, clip(cell)), w.measured || fraction.Match(cell)
	}
	if len(w.counts) > maxDistinct {
		w.limit /= 2
		maps.DeleteFunc(w.counts, func(hash uint64, _ int) bool { return hash > w.limit })
	}
}

// sizes returns the rows of each counted label in rising order, and their mean and variance.
func (w *label) sizes() (sizes []float64, mean, variance float64) {
	for _, n := range slices.Sorted(maps.Values(w.counts)) {
		sizes = append(sizes, float64(n))
	}
	mean, variance = spread(sizes)
	return sizes, mean, variance
}

var dateOrRange = regexp.MustCompile(`^\d{1,4} ?[-/.:] ?\d{1,2}\b|^\d+ ?- ?\d+$|^\d+ [-=]? ?\pL|^\d+-\pL{3}-\d+`)

// repeats reports whether the column names subjects, of which many have several rows.
func (w *label) repeats(name string) bool {
	sizes, mean, variance := w.sizes()
	// One label on many rows, among labels that come once, is a mark for "unknown".
	if len(sizes) < 3 || mean < 1.15 || sizes[len(sizes)*9/10-1] < 2 {
		return false
	}
	coded := most(w.examples, hasDigit)
	if w.named {
		return len(sizes) >= 8 || coded && mean >= 5 && (sizes[0] > 1 || len(sizes) > 4)
	}
	if w.measured || len(sizes) < 10 || mean < 1.5 || most(w.examples, dateOrRange.MatchString) ||
		most(w.examples, func(s string) bool { return hasWord(s, groupWords) }) {
		return false
	}
	numeric := most(w.examples, func(s string) bool { _, err := strconv.ParseFloat(s, 64); return err == nil })
	balanced := 10*occurrences(sizes, median(sizes)) >= 8*len(sizes)
	together := float64(w.runs) < 1.1*float64(w.rows)/mean
	switch {
	case most(w.examples, func(s string) bool { return hasWord(s, subjectWords) }):
		return true
	case coded && !numeric, hasWord(name, []string{"id"}):
		return len(sizes) >= 15 || balanced
	case numeric:
		// A score by which the file is sorted also comes in runs, but in short ones at its ends.
		return len(sizes) >= 15 && (balanced || together && w.column == 0 && variance < 0.12*mean*mean)
	}
	return len(sizes) >= 20 && (balanced || together && hasWord(name, fillerWords))
}

func (l *Labels) repeated() []Doubt {
	var found *label
	oneEach := false // a column that is named like a subject has no repeats
	for _, w := range l.watched {
		name := l.header[w.column]
		if !w.repeats(name) {
			_, mean, _ := w.sizes()
			oneEach = oneEach || w.named && hasWord(name, subjectWords) && (len(w.counts) == 1 || len(w.counts) > 2 && mean < 1.15)
		} else if found == nil || w.named && !found.named {
			found = w
		}
	}
	if found == nil || oneEach && !found.named {
		return nil
	}
	name := l.header[found.column]
	flags, keys := "--subject "+shellWord(name), "subject = "+strconv.Quote(name)
	day, time := l.namedAs("day dayno daynr dayvar date"), l.namedAs("beep beepno beepnr beepvar time timestamp timepoint visit wave session occasion trial week")
	if time == "" {
		day, time = "", day
	}
	if day != "" {
		flags, keys = flags+" --day "+shellWord(day), keys+", day = "+strconv.Quote(day)
	}
	more := ", and add --time, with --day if need be, for a temporal network"
	if time != "" {
		flags, keys, more = flags+" --time "+shellWord(time), keys+", time = "+strconv.Quote(time), ""
	}
	_, mean, _ := found.sizes()
	return []Doubt{{repeatedRows, []string{name}, fmt.Sprintf(`%q seems to name subjects, with %.3g rows each on average. The model takes rows as independent, so differences between subjects become false edges, and every edge looks surer than it is. `+
		`Fit them as repeated measures with %s (in a spec, %s, under a node of type repeated)%s. Or keep one row for each subject with --where.`, name, mean, flags, keys, more)}}
}

// namedAs returns the column that has the earliest of some names, or "".
func (l *Labels) namedAs(names string) string {
	for name := range strings.FieldsSeq(names) {
		if j := slices.IndexFunc(l.header, func(s string) bool { return strings.Join(words(s), "") == name }); j >= 0 {
			return l.header[j]
		}
	}
	return ""
}
