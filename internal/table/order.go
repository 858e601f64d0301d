package table

import (
	"context"
	"encoding/csv"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// order is one entry of Options.Levels.
type order struct {
	labels []string
	values map[string]float64 // by folded label
	// numbered says that each label holds its own value, as in "1 - Never", so bare numbers may stand among them.
	numbered bool
}

func newOrder(labels []string) *order {
	o := &order{labels: labels, values: map[string]float64{}, numbered: true}
	last := math.Inf(-1)
	for _, label := range labels {
		x, _, ok := splitLabel(label)
		o.numbered = o.numbered && ok && x >= last
		o.values[fold(label)], last = x, x
	}
	if !o.numbered {
		for i, label := range labels {
			o.values[fold(label)] = float64(i + 1)
		}
	}
	return o
}

func parseOrders(levels []string) ([]*order, error) {
	var orders []*order
	for _, text := range levels {
		r := csv.NewReader(strings.NewReader(strings.Join(strings.Fields(text), " ")))
		r.LazyQuotes, r.TrimLeadingSpace = true, true
		labels, err := r.Read()
		if err != nil || slices.ContainsFunc(labels, func(label string) bool { return fold(label) == "" }) {
			return nil, optionErrorf("levels", "the order %q has an empty answer; give the answers between commas, from the lowest up", text)
		}
		o := newOrder(labels)
		switch {
		case len(o.values) < len(labels):
			return nil, optionErrorf("levels", "the order %q has an answer twice; put double quotes round one that holds a comma", text)
		case len(labels) < 2 && !o.numbered:
			return nil, optionErrorf("levels", `the order %q has one answer; give a whole order as one text, such as "Never,Rarely,Often"`, text)
		}
		orders = append(orders, o)
	}
	return orders, nil
}

// String returns the order as Options.Levels takes it.
func (o *order) String() string {
	labels := slices.Clone(o.labels)
	for i, label := range labels {
		if strings.ContainsAny(label, `,"`) {
			labels[i] = `"` + strings.ReplaceAll(label, `"`, `""`) + `"`
		}
	}
	return strings.Join(labels, ",")
}

func (o *order) has(key string) bool {
	_, ok := o.values[key]
	return ok
}

// fold removes what differs between spellings of one answer: letter case, spacing, and the signs that join words.
func fold(text string) string {
	var b strings.Builder
	afterLetter := false
	for _, r := range norm.NFKC.String(strings.TrimSpace(text)) {
		switch {
		case unicode.IsSpace(r), strings.ContainsRune("_'’", r):
		case afterLetter && strings.ContainsRune(",./", r):
		case afterLetter && r == '-' && !strings.HasSuffix(text, "-"): // not the grade A-
		default:
			b.WriteRune(unicode.ToLower(r))
			afterLetter = unicode.IsLetter(r)
		}
	}
	return b.String()
}

var (
	numberFirst = regexp.MustCompile(`^[(\[]?([-+]?\d{1,3})(?:\s*=\s*(\S.*)|\s*[-–—:.)\](]\s*(\pL.*?)\)?|\s+(\pL.*))$`)
	numberLast  = regexp.MustCompile(`^(\pL.*?)\s*(?:[(\[]([-+]?\d{1,3})[)\]]|(?:=|\s[-–—]\s)\s*([-+]?\d{1,3}))$`)
	monthName   = regexp.MustCompile(`(?i)^(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|nov(ember)?|dec(ember)?)\b`)
)

// splitLabel takes a labelled number apart. After a bare space only a known answer counts, since "5 mg" is no label.
func splitLabel(text string) (x float64, label string, ok bool) {
	text = strings.Join(strings.Fields(text), " ")
	var digits string
	if m := numberFirst.FindStringSubmatch(text); m != nil && (m[4] == "" || isScaleWord(fold(m[4])) || isNonAnswer(fold(m[4]))) {
		digits, label = m[1], m[2]+m[3]+m[4]
	} else if m := numberLast.FindStringSubmatch(text); m != nil {
		digits, label = m[2]+m[3], m[1]
	}
	x, err := strconv.ParseFloat(digits, 64)
	return x, label, err == nil && !monthName.MatchString(label)
}

// coding reads the cells of one column by an order.
type coding struct {
	*order
	words map[string]float64 // by spelling in the file; NaN for a gap
}

// value takes a cell, and what it is without the order.
func (c *coding) value(cell []byte, x float64, k kind) (float64, kind) {
	if k == gap || k == number && c.numbered {
		return x, k
	}
	v, ok := c.words[string(cell)]
	if !ok && k == number {
		v, ok = c.values[formatNumber(x)]
	}
	switch {
	case !ok:
		return math.NaN(), word
	case math.IsNaN(v):
		return v, gap
	}
	return v, number
}

// codedGrid is a grid in which some columns are read by an order.
type codedGrid struct {
	grid
	codings []*coding // by position in the file
}

func (g codedGrid) walk(ctx context.Context, fn func(*row) error) (stamp, error) {
	return g.grid.walk(ctx, func(r *row) error {
		r.codings = g.codings
		return fn(r)
	})
}

func (r *row) value(j int) (float64, kind) {
	x, k := r.uncoded(j)
	if r.codings != nil && r.codings[j] != nil {
		return r.codings[j].value(r.cells[j], x, k)
	}
	return x, k
}
