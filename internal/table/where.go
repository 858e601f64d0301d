package table

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/wishbone/wishbone/internal/base/suggest"
)

// condition is one entry of Options.Where.
type condition struct {
	column  int
	text    string
	value   float64
	numeric bool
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
		t.where = append(t.where, c)
	}
	return nil
}

func (c *condition) holds(r *row) bool {
	if c.numeric {
		if x, k := r.uncoded(c.column); k == number && x == c.value {
			return true
		}
	}
	cell := r.text(c.column)
	return string(cell) == c.text || norm.NFC.QuickSpan(cell) < len(cell) && string(norm.NFC.Bytes(cell)) == c.text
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
			return optionErrorf("where", "no row has %s; its values are %s (the nearest is %q)", clause, suggest.List(values), suggest.Nearest(c.text, values))
		}
		all = append(all, clause)
	}
	return optionErrorf("where", "no row has %s at once", strings.Join(all, " and "))
}
