package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/wishbone/wishbone/internal/base/suggest"
)

// A column with more spellings than maxSpellings, or a longer one than maxAnswerBytes, is free text.
const (
	maxSpellings   = 256
	maxAnswerBytes = 200
)

// answer is one spelling of a word in a column.
type answer struct {
	text, key string // key is the folded text
	cells     int
	kept      bool // it is in a row that where keeps
}

// vocabulary gathers the words of a column. It takes every row, so that all groups of a file are read by one order.
type vocabulary struct {
	answers []answer
	index   map[string]int
	words   int // in the kept rows
	free    bool
}

func (v *vocabulary) add(cell []byte, kept bool) {
	i, ok := v.index[string(cell)]
	if !ok {
		if len(v.answers) == maxSpellings || len(cell) > maxAnswerBytes {
			if kept {
				*v = vocabulary{free: true}
			}
			return
		}
		if v.index == nil {
			v.index = map[string]int{}
		}
		i = len(v.answers)
		text := string(cell)
		v.index[text], v.answers = i, append(v.answers, answer{text: text, key: fold(text)})
	}
	v.answers[i].cells++
	v.answers[i].kept = v.answers[i].kept || kept
}

// gatherWords takes a row, after s has taken it if it is kept.
func (t *Table) gatherWords(s *scan, r *row, kept bool) {
	if !kept && !t.opt.Guess && len(t.opt.Levels) == 0 {
		return
	}
	for k := range s.profiles {
		p, v := &s.profiles[k], &t.vocabularies[k]
		switch {
		case v.free:
		case !kept:
			if _, kind := r.value(p.column); kind == word {
				v.add(r.text(p.column), false)
			}
		case p.words > v.words:
			v.words = p.words
			v.add(r.text(p.column), true)
		}
	}
}

// marksGap reports whether na names an answer, in any spelling or by the number that it labels.
func (t *Table) marksGap(a answer) bool {
	if len(t.opt.NA) == 0 {
		return false
	}
	x, label, labelled := splitLabel(a.text)
	return slices.ContainsFunc(t.opt.NA, func(mark string) bool {
		key := fold(mark)
		return key == a.key || labelled && (key == fold(label) || key == formatNumber(x))
	})
}

// answers returns the distinct answers of the column at position k of the scan.
func (t *Table) answers(k int) []answer {
	var distinct []answer
	for _, a := range t.vocabularies[k].answers {
		if i := slices.IndexFunc(distinct, func(b answer) bool { return b.key == a.key }); i >= 0 {
			distinct[i].cells += a.cells
			distinct[i].kept = distinct[i].kept || a.kept
		} else if !t.marksGap(a) {
			distinct = append(distinct, a)
		}
	}
	return distinct
}

// outside returns the answers and numbers in the kept rows that the order lacks.
func (o *order) outside(answers []answer, p *profile) []string {
	var texts []string
	for _, a := range answers {
		if a.kept && !o.has(a.key) {
			texts = append(texts, a.text)
		}
	}
	for _, x := range p.levels {
		if text := formatNumber(x); !o.numbered && !o.has(text) {
			texts = append(texts, text)
		}
	}
	return texts
}

// closest returns the first of the orders that hold the most answers, and how many that is.
func closest(orders []*order, answers []answer) (best *order, most int) {
	for _, o := range orders {
		n := 0
		for _, a := range answers {
			if o.has(a.key) {
				n++
			}
		}
		if n > most {
			best, most = o, n
		}
	}
	return best, most
}

// codeWords gives an order to each column that one fits, and reports whether the table must be scanned again.
func (t *Table) codeWords(s *scan) bool {
	if t.codings != nil || !t.opt.Guess && len(t.orders) == 0 {
		return false
	}
	given := len(t.orders)
	if t.opt.Guess {
		t.orders = append(t.orders, t.guessOrders(s)...)
	}
	codings := make([]*coding, len(t.header))
	users := map[*order][]string{}
	for k := range s.profiles {
		p, answers := &s.profiles[k], t.answers(k)
		o, _ := closest(t.orders, answers)
		if o == nil || len(o.outside(answers, p)) > 0 {
			continue
		}
		c := &coding{o, map[string]float64{}}
		for _, a := range t.vocabularies[k].answers {
			if t.marksGap(a) {
				c.words[a.text] = math.NaN()
			} else if x, ok := o.values[a.key]; ok {
				c.words[a.text] = x
			}
		}
		codings[p.column], users[o] = c, append(users[o], strconv.Quote(t.header[p.column]))
	}
	for i, o := range t.orders {
		if i >= given {
			t.Guessed.Levels = append(slices.Clip(t.Guessed.Levels), o.String())
		}
		if users[o] != nil && t.opt.Guess {
			t.Guesses = append(t.Guesses, Guess{"answers", o.describe(users[o])})
		} else if users[o] == nil && i < given && t.opt.Guess {
			t.Notices = append(t.Notices, o.unusedNotice())
		}
	}
	if len(users) == 0 {
		return false
	}
	if t.opt.Header == nil && namesAreAnswers(t.header, codings) {
		t.Notices = append(t.Notices, "the first row is taken for names but looks like answers; set header = false if it is data")
	}
	t.codings, t.grid = codings, codedGrid{t.grid, codings}
	return true
}

// namesAreAnswers reports whether the first row would fit every coded column. Repeats of a name end in .2, .3, ...
func namesAreAnswers(header []string, codings []*coding) bool {
	for j, c := range codings {
		if name, _, _ := strings.Cut(header[j], "."); c != nil && !c.has(fold(name)) {
			return false
		}
	}
	return true
}

func (o *order) unusedNotice() string { return fmt.Sprintf("no column is read by the order %q", o) }

func (o *order) describe(columns []string) string {
	if o.numbered {
		return fmt.Sprintf("%s: read by the numbers in labels such as %q", suggest.List(columns), o.labels[0])
	}
	return fmt.Sprintf("%s: read as 1 to %d in the order %s", suggest.List(columns), len(o.labels), strings.Join(o.labels, " < "))
}

// guessOrders returns orders for the columns that no given one fits. The shorter come first, since the first that fits is used.
func (t *Table) guessOrders(s *scan) []*order {
	var found, orders []*order
	for k := range s.profiles {
		p, answers := &s.profiles[k], t.answers(k)
		if o, _ := closest(t.orders, answers); o != nil && len(o.outside(answers, p)) == 0 {
			continue
		}
		if o := recognize(answers, p); o != nil && len(o.outside(answers, p)) == 0 {
			found = append(found, o)
		}
	}
	slices.SortStableFunc(found, func(a, b *order) int { return cmp.Compare(len(b.labels), len(a.labels)) })
	for _, o := range found {
		holds := func(whole *order) bool {
			return !slices.ContainsFunc(o.labels, func(label string) bool { return !whole.has(fold(label)) })
		}
		usual := slices.IndexFunc(usualScales(), holds)
		// A whole scale of five points is not one of seven that lacks two.
		whole := usual >= 0 && len(usualScales()[usual].labels) == len(o.labels)
		if slices.ContainsFunc(orders, func(known *order) bool { return holds(known) && (!whole || len(known.labels) <= len(o.labels)+1) }) {
			continue
		}
		if usual >= 0 {
			o = usualScales()[usual]
		}
		orders = append(orders, o)
	}
	slices.SortStableFunc(orders, func(a, b *order) int { return cmp.Compare(len(a.labels), len(b.labels)) })
	return orders
}

// recognize returns the order of those answers that are labelled numbers or belong to one family, or nil if they are few.
func recognize(answers []answer, p *profile) *order {
	if o := recognizeLabels(answers); o != nil && (len(o.labels) > 1 || p.numbers > 0) {
		return o
	}
	var best []answer
	for _, f := range families() {
		var members []answer
		for _, a := range answers {
			if step, ok := f[a.key]; ok && a.key != "" && !slices.ContainsFunc(members, func(b answer) bool { return f[b.key] == step }) {
				members = append(members, a)
			}
		}
		if len(members) > len(best) {
			slices.SortFunc(members, func(a, b answer) int { return cmp.Compare(f[a.key], f[b.key]) })
			best = members
		}
	}
	if len(best) < 2 || 3*len(best) < len(answers) {
		return nil
	}
	return orderOf(best)
}

// recognizeLabels takes labelled numbers only if numbers and labels go one to one, as they do not in codes such as "12-B".
func recognizeLabels(answers []answer) *order {
	var members []answer
	numbers, byLabel, byNumber := map[string]float64{}, map[string]float64{}, map[float64]string{}
	for _, a := range answers {
		x, label, ok := splitLabel(a.text)
		if label = fold(label); !ok || isNonAnswer(label) {
			continue
		}
		if y, seen := byLabel[label]; seen && y != x || byNumber[x] != "" && byNumber[x] != label {
			return nil
		}
		numbers[a.key], byLabel[label], byNumber[x] = x, x, label
		members = append(members, a)
	}
	if len(members) == 0 || len(byNumber) > MaxLevels || 3*len(members) < len(answers) {
		return nil
	}
	slices.SortStableFunc(members, func(a, b answer) int { return cmp.Compare(numbers[a.key], numbers[b.key]) })
	return orderOf(members)
}

func orderOf(answers []answer) *order {
	labels := make([]string, len(answers))
	for i, a := range answers {
		labels[i] = cleanName([]byte(a.text))
	}
	return newOrder(labels)
}

// FromWords reports whether the column at a place in Columns was read from ordered words.
func (t *Table) FromWords(column int) bool {
	return t.codings != nil && t.codings[t.columns[column]] != nil
}
