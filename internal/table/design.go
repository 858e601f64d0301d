package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// Design holds the covariates as numbers: a column for each quantity, in the file's units,
// and an indicator for each level of a factor but the first.
type Design struct {
	Names []string
	// Terms numbers the covariate that each column comes from.
	Terms  []int
	Values *mat.Dense
}

// buildDesign sets Covariates and Design from the gathered columns.
func (t *Table) buildDesign() error {
	var d Design
	var cell []func(row int) float64
	for term, c := range t.covariates {
		levels, err := t.levelsOf(c)
		if err != nil {
			return err
		}
		t.Covariates = append(t.Covariates, Covariate{c.name, levels})
		switch {
		case len(c.labels) == 1 && (c.factor || len(c.levels) == 1):
			t.Notices = append(t.Notices, fmt.Sprintf("the covariate %q is %s in every row%s, so it is left out", c.name, show([]byte(sortedLabels(c.labels)[0])), t.selection()))
		case c.factor:
			t.noticeAbsent(c, levels[0])
			for _, level := range levels[1:] {
				code := c.labels[level]
				d.Names, d.Terms = append(d.Names, fmt.Sprintf("%s=%s vs %s", c.name, level, levels[0])), append(d.Terms, term)
				cell = append(cell, func(i int) float64 {
					if c.codes[i] == code {
						return 1
					}
					return 0
				})
			}
		case c.max-c.min < 1/maxMagnitude:
			return optionErrorf("adjust", "the covariate %q varies by too little to compute with; rescale it", c.name)
		default:
			d.Names, d.Terms = append(d.Names, c.name), append(d.Terms, term)
			cell = append(cell, func(i int) float64 { return c.values[i] })
		}
	}
	q := len(cell)
	switch {
	case q == 0:
		return nil
	case q > maxCovariates:
		return optionErrorf("factor", "the covariates need %d coefficients for each variable, and the limit is %d; adjust for fewer, or merge levels", q, maxCovariates)
	case t.Rows < q+3:
		return optionErrorf("adjust", "the covariates need %s for each variable, and so at least %d rows, but there are %d%s; adjust for fewer, or merge levels",
			plural(q, "coefficient"), q+3, t.Rows, t.selection())
	case t.Rows > maxCells/q:
		return t.tooLarge(q)
	}
	d.Values = mat.NewDense(t.Rows, q, nil)
	d.Values.Apply(func(i, k int, _ float64) float64 { return cell[k](i) }, d.Values)
	t.Design = &d
	return t.checkRank()
}

func (t *Table) tooLarge(columns int) error {
	return optionErrorf("adjust", "%d rows × %d columns of covariates is past the limit of %d cells; use fewer", t.Rows, columns, maxCells)
}

// levelsOf settles whether a covariate is a factor, and returns its levels if so.
func (t *Table) levelsOf(c *covariate) ([]string, error) {
	key := c.key()
	if c.factor = c.factor || c.isText(); !c.factor {
		if c.words+c.unusable > 0 {
			return nil, &OptionError{Key: key, Err: fmt.Errorf("%w; if its values are labels, name it as a factor", c.stray.error(c.name, t.opt.Literal))}
		}
		return nil, nil
	}
	count := strconv.Itoa(len(c.labels))
	if len(c.labels) > maxCovariateLevels {
		count = fmt.Sprint("over ", maxCovariateLevels)
	} else if len(c.labels) <= max(t.Rows/2, 5) {
		return sortedLabels(c.labels), nil
	}
	return nil, optionErrorf(key, "the covariate %q has %s distinct values in %d rows%s, like an identifier, a date or a measurement, and each would need a coefficient; "+
		"leave it out, merge its levels, or adjust for it as a number", c.name, count, t.Rows, t.selection())
}

// selection names the rows that Where keeps, as the end of a phrase.
func (t *Table) selection() string {
	var clauses []string
	for _, c := range t.where {
		clauses = append(clauses, fmt.Sprintf("%s = %q", t.header[c.column], c.text))
	}
	if clauses == nil {
		return ""
	}
	return " with " + strings.Join(clauses, " and ")
}

func (t *Table) noticeAbsent(c *covariate, reference string) {
	absent := slices.DeleteFunc(sortedLabels(c.others), func(label string) bool { _, kept := c.labels[label]; return kept })
	if len(absent) > 0 {
		t.Notices = append(t.Notices, fmt.Sprintf("the covariate %q is never %s in the rows used%s, so that has no coefficient; the reference is %s",
			c.name, suggest.List(absent), t.selection(), reference))
	}
}

// checkRank names the first column of the design that a constant and the earlier ones determine.
func (t *Table) checkRank() error {
	d := t.Design
	q := len(d.Names)
	sums := newMoments(q)
	for block := range slices.Chunk(d.Values.RawMatrix().Data, blockRows*q) {
		sums.add(block)
	}
	_, scatter := sums.result(nil)
	u, column := make([]float64, q*q), make([]float64, q) // the Cholesky factor of the correlations grows by a column
	for k := range q {
		rest := 1.0
		for l := range k {
			column[l] = scatter.At(l, k) / math.Sqrt(scatter.At(l, l)) / math.Sqrt(scatter.At(k, k))
		}
		if k > 0 {
			linalg.SolveT(u, k, q, column)
		}
		for l, x := range column[:k] {
			u[l*q+k], rest = x, rest-x*x
		}
		if u[k*q+k] = math.Sqrt(rest); rest > 1e-9 {
			continue
		}
		linalg.Solve(u, k, q, column)
		var others []string
		for l, weight := range column[:k] {
			if math.Abs(weight) > 1e-4 && d.Terms[l] != d.Terms[k] {
				others = append(others, strconv.Quote(t.covariates[d.Terms[l]].name))
			}
		}
		return optionErrorf("adjust", "the covariates are collinear in the rows%s: %q follows from %s, so their effects cannot be told apart; leave one of them out",
			t.selection(), d.Names[k], suggest.List(slices.Compact(others)))
	}
	return nil
}
