package table

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"golang.org/x/text/unicode/norm"

	"github.com/wishbone/wishbone/internal/base/suggest"
)

// Covariate is a column that the variables are adjusted for.
type Covariate struct {
	Name string
	// Levels lists the values of a factor in the kept rows, the reference first. It is nil for a quantity.
	Levels []string
}

// covariate gathers a column both as numbers and as labels, since only all its cells tell which it is.
type covariate struct {
	profile
	name   string
	factor bool
	lacked int // rows left out for a gap in it

	values []float64
	labels map[string]int32 // stops growing past maxCovariateLevels
	codes  []int32
	others map[string]bool // the labels of rows that are not kept
}

func (c *covariate) key() string {
	if c.factor {
		return "factor"
	}
	return "adjust"
}

// findCovariates resolves the options Adjust and Factor. A range or a wildcard passes over what is excluded.
func (t *Table) findCovariates() error {
	t.covariates = nil
	var excluded []int
	for _, entry := range t.opt.Exclude {
		matches, _, _ := t.expand(entry) // candidates reports a bad entry
		excluded = append(excluded, matches...)
	}
	for i, entry := range slices.Concat(t.opt.Adjust, t.opt.Factor) {
		asked := covariate{factor: i >= len(t.opt.Adjust)}
		matches, pattern, err := t.expand(entry)
		if err != nil {
			return &OptionError{Key: asked.key(), Err: err}
		}
		for _, j := range matches {
			if c := t.covariateAt(j); c != nil {
				c.factor = c.factor || asked.factor
			} else if !pattern || !slices.Contains(excluded, j) {
				t.covariates = append(t.covariates, &covariate{profile: profile{column: j}, name: t.header[j], factor: asked.factor})
			}
		}
	}
	if len(t.covariates) > maxCovariates {
		return optionErrorf("adjust", "there are %d covariates, and the limit is %d; adjust for fewer", len(t.covariates), maxCovariates)
	}
	return nil
}

func (t *Table) covariateAt(column int) *covariate {
	if i := slices.IndexFunc(t.covariates, func(c *covariate) bool { return c.column == column }); i >= 0 {
		return t.covariates[i]
	}
	return nil
}

// covered reports whether a row has a value of every covariate.
func (t *Table) covered(r *row) bool {
	return !slices.ContainsFunc(t.covariates, func(c *covariate) bool { _, k := r.uncoded(c.column); return k == gap })
}

// countUncovered notes which covariates a row lacks. A cell that could not be read is no gap.
func (t *Table) countUncovered(r *row) error {
	for _, c := range t.covariates {
		if at := r.faultAt(c.column); at != nil {
			return t.faultError(at, c.column)
		}
		if _, k := r.uncoded(c.column); k == gap {
			c.lacked++
		}
	}
	return nil
}

// reportUncovered tells of the rows that were left out for a gap in a covariate.
func (t *Table) reportUncovered(dropped, kept int) error {
	var counts []string
	for _, c := range t.covariates {
		if c.lacked > 0 {
			counts = append(counts, fmt.Sprintf("%q lacks %d", c.name, c.lacked))
		}
	}
	if kept == 0 {
		return optionErrorf("adjust", "each of the %s has a gap in a covariate (%s), which leaves none; adjust for fewer", plural(dropped, "row"), suggest.List(counts))
	}
	t.Notices = append(t.Notices, fmt.Sprintf("left out %d of %d rows for a gap in a covariate: %s", dropped, dropped+kept, suggest.List(counts)))
	return nil
}

// readCovariates makes a pass for the covariates, once the rows are settled.
func (t *Table) readCovariates(ctx context.Context) error {
	if t.covariates == nil {
		return nil
	}
	if t.Rows > maxCells/len(t.covariates) {
		return t.tooLarge(len(t.covariates))
	}
	for _, c := range t.covariates {
		c.labels, c.others = map[string]int32{}, map[string]bool{}
	}
	st, err := t.grid.walk(ctx, func(r *row) error {
		kept := t.keeps(r)
		for _, c := range t.covariates {
			c.take(r, kept)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if st.sha256 != t.SHA256 {
		return errChanged
	}
	return t.buildDesign()
}

func (c *covariate) take(r *row, kept bool) {
	if kept {
		c.values = append(c.values, c.add(r))
	}
	x, k := r.uncoded(c.column)
	if k == gap || len(c.labels) > maxCovariateLevels || !kept && len(c.others) > maxCovariateLevels {
		return
	}
	label := string(norm.NFC.Bytes(r.text(c.column)))
	if k == number && math.Abs(x) < 1<<53 { // long codes differ in digits that a float64 lacks
		label = formatNumber(x)
	}
	if !kept {
		c.others[label] = true
		return
	}
	if _, known := c.labels[label]; !known {
		c.labels[label] = int32(len(c.labels))
	}
	c.codes = append(c.codes, c.labels[label])
}

// sortedLabels puts numbers first, in rising order, and then text. The order of the rows has no
// say, so groups that hold the first level share it as their reference.
func sortedLabels[V int32 | bool](labels map[string]V) []string {
	value := func(label string) float64 {
		if x, err := strconv.ParseFloat(label, 64); err == nil {
			return x
		}
		return math.Inf(1)
	}
	return slices.SortedFunc(maps.Keys(labels), func(a, b string) int { return cmp.Or(cmp.Compare(value(a), value(b)), cmp.Compare(a, b)) })
}
