package table

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/wishbone/wishbone/internal/base/suggest"
)

// condition is one entry of Options.Where.
type condition struct {
	column  int
	text    string
	value   float64
	numeric bool
	moment  time.Time
	dated   bool
}

func (t *Table) parseWhere() error {
	t.where = nil
	for _, name := range slices.Sorted(maps.Keys(t.opt.Where)) {
		j, err := t.find(name)
		if err != nil {
			return &OptionError{Key: "where", Err: err}
		}
		c := condition{column: j, text: norm.NFC.String(strings.TrimSpace(t.opt.Where[name]))}
		c.value, c.numeric = parsePlain([]byte(c.text), '.')
		c.moment, c.dated = parseMoment(c.text)
		t.where = append(t.where, c)
	}
	return nil
}

func (c *condition) holds(r *row) bool {
	if c.numeric {
		if x, k := r.uncoded(c.column); k == number && x == c.value && (math.Abs(x) < 1<<53 || digitsOf(string(r.text(c.column))) == digitsOf(c.text)) {
			return true
		}
	}
	cell := r.text(c.column)
	if c.dated {
		if moment, ok := parseMoment(string(cell)); ok {
			return moment.Equal(c.moment)
		}
	}
	return string(cell) == c.text || norm.NFC.QuickSpan(cell) < len(cell) && string(norm.NFC.Bytes(cell)) == c.text
}

// digitsOf returns the significant digits of a number. Long codes differ in digits that a float64 lacks.
func digitsOf(number string) string {
	mantissa, _, _ := strings.Cut(strings.ToLower(number), "e")
	return strings.Trim(strings.Map(func(r rune) rune {
		if r < '0' || r > '9' {
			return -1
		}
		return r
	}, mantissa), "0")
}

// parseMoment reads a date that starts with its year, with or without a time. No other order of day and month is certain.
func parseMoment(text string) (time.Time, bool) {
	if len(text) < len(time.DateOnly) || text[4] != '-' && text[4] != '/' {
		return time.Time{}, false
	}
	text = strings.Replace(strings.Replace(text, "/", "-", 2), " ", "T", 1)
	for _, layout := range []string{time.DateOnly, "2006-01-02T15:04:05", "2006-01-02T15:04", time.RFC3339} {
		if moment, err := time.Parse(layout, text); err == nil {
			return moment, true
		}
	}
	return time.Time{}, false
}

func (t *Table) matches(r *row) bool {
	for i := range t.where {
		if !t.where[i].holds(r) {
			return false
		}
	}
	return true
}

// misses gathers what to tell the user if no row meets the conditions.
type misses struct {
	met    bool
	values map[string]bool
}

const maxRemembered = 1000

func (m *misses) add(c *condition, r *row) {
	m.met = m.met || c.holds(r)
	if m.values == nil {
		m.values = map[string]bool{}
	}
	if cell := r.text(c.column); len(m.values) < maxRemembered && !m.values[string(cell)] {
		m.values[string(cell[:min(len(cell), 100)])] = true
	}
}

func (t *Table) noMatch(seen []misses) error {
	var all []string
	for i, c := range t.where {
		clause := fmt.Sprintf("%s = %q", t.header[c.column], c.text)
		if !seen[i].met {
			values := slices.Sorted(maps.Keys(seen[i].values))
			return optionErrorf("where", "no row has %s; its values are %s (the nearest is %q)", clause, suggest.Choices(c.text, values), suggest.Nearest(c.text, values))
		}
		all = append(all, clause)
	}
	return optionErrorf("where", "no row has %s at once", strings.Join(all, " and "))
}
