package table

import (
	"math"
	"regexp"
	"strings"
)

const subjects = `(participant|subject|subj|respondent|resp|response|patient|person|record|case|user|student|child|sample|` +
	`household|hh|worker|study|serial|row|obs|entry|pp|ppt|sub)`

// These match folded names.
var (
	surelyIdentifier = regexp.MustCompile(`^(id|seqn|eid|uid|mrn|unnamed:\d+|id(no|nr|num|number|code)|` + subjects + `(id|#|identifier))$`)
	likeIdentifier   = regexp.MustCompile(`^(participant|subject|subj|respondent|patient|person|pid|sid|serial|` + subjects + `(no|nr|num|number|code))$`)
	likeRowNumber    = regexp.MustCompile(`^(x\d?|v1|column1|\.\.\.\d+|no|nr|num|number|` + subjects + `)$`)
	// Counted features may be called ID_1, ID_2, ...
	numberedID = regexp.MustCompile(`^id\d`)
	// A designed study or a time series has one row for each value of these.
	likeMeasurement = regexp.MustCompile(`^(age|year|dose)`)
)

// sequence follows a column for as long as it may be an identifier.
type sequence struct {
	last    float64
	n, runs int
	falls   bool
	seen    map[float64]bool // if its name is that of a row number, until a value repeats
	named   bool
	done    bool
}

// maxSeen is how many distinct values are enough to take a column as distinct.
const maxSeen = 1 << 14

func (t *Table) newSequences(s *scan) []sequence {
	sequences := make([]sequence, len(s.profiles))
	for k := range sequences {
		name := t.header[s.profiles[k].column]
		key := fold(name)
		sequences[k].named = likeIdentifier.MatchString(key) || endsInID(name)
		if likeRowNumber.MatchString(key) {
			sequences[k].seen = map[float64]bool{}
		}
	}
	return sequences
}

func endsInID(name string) bool { return namesIdentifier(name) && strings.HasSuffix(fold(name), "id") }

func (t *Table) followSequences(s *scan, r *row) {
	for k := range t.sequences {
		q := &t.sequences[k]
		if q.done {
			continue
		}
		x, kind := r.value(s.profiles[k].column)
		if kind != number {
			q.done = s.profiles[k].isText()
			continue
		}
		if q.n == 0 || x != q.last {
			q.runs++
		}
		q.falls = q.falls || q.n > 0 && x <= q.last
		if q.seen[x] {
			q.seen = nil
		} else if q.seen != nil && len(q.seen) < maxSeen {
			q.seen[x] = true
		}
		q.last = x
		q.n++
		q.done = x != math.Trunc(x) || q.falls && !q.named && q.seen == nil
	}
}

// looksLikeIdentifier judges the column at position k of the scan by its name and its values.
func (t *Table) looksLikeIdentifier(s *scan, k int) bool {
	p := &s.profiles[k]
	if t.sequences == nil || p.fractional || p.isText() || len(p.levels) < 2 || t.codings != nil && t.codings[p.column] != nil {
		return false
	}
	q, key := &t.sequences[k], fold(t.header[p.column])
	n, span := float64(p.numbers), p.max-p.min+1
	// n measurements over a span have about n²/(2 span) ties, so none has a chance below e⁻⁷.
	crowded := n*n >= 14*span
	switch {
	case surelyIdentifier.MatchString(key):
		return true
	case q.named:
		// A rating of how patient someone is has few values, in no order.
		return len(p.levels) > 11 || len(p.levels) > 2 && q.runs == len(p.levels)
	case q.done:
		return false
	case t.opt.Counts:
		// Counts may be distinct, or sorted by size, but do not run 1, 2, 3, ...
		return !q.falls && n == span && n > 3
	case q.seen != nil:
		return crowded || !q.falls && n == span && n > 3 && p.min <= 1
	}
	return !q.falls && crowded && !likeMeasurement.MatchString(key)
}

// excludeIdentifiers writes down the columns that were guessed to be identifiers.
func (t *Table) excludeIdentifiers(names []string) {
	t.guessExcluded("identifiers", names, "left out %s (--columns keeps any that it names)")
}
