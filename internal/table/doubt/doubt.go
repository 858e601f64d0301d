// Package doubt looks for signs that a table will give a wrong network. It works from what
// one pass can keep in bounded memory: a [Tally] of each column, a [Sample] of the rows, and
// the [Labels] that may name subjects. docs/doubts.md gives the rules in words.
package doubt

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/wishbone/wishbone/internal/base/suggest"
)

const (
	missingCode  = "missing-code"
	collinear    = "collinear"
	constantSum  = "constant-sum"
	unevenTotals = "uneven-totals"
	repeatedRows = "repeated-rows"
	transposed   = "transposed"
	trend        = "trend"
)

// Doubt is one sign of trouble. Its message gives the effect on the network, and the cure.
type Doubt struct {
	Code    string
	Columns []string
	Message string
}

// HoldsForCounts reports whether the doubt stands when the given columns are modelled as counts with a depth for each row.
// Their totals may then be anything, a deep row makes them look collinear, and a lone 99 is a count like another.
func (d Doubt) HoldsForCounts(columns []string) bool {
	if d.Code == missingCode {
		return !slices.Contains(columns, d.Columns[0])
	}
	return d.Code != unevenTotals && d.Code != constantSum && d.Code != collinear
}

// Column is one variable.
type Column struct {
	Name    string
	Integer bool
	Tally   *Tally
	Values  []float64 // in the sampled rows, with NaN for a gap
}

// Evidence is what a pass has kept of a table.
type Evidence struct {
	Columns    []Column
	Covariates []Column // the numeric ones, in which only a code for a gap is a fault
	Factors    []string // columns whose repeats the model knows of: covariates with levels, days and times
	Labels     *Labels
	Trends     []Trend
	Transposed bool     // the file has been turned already
	Arranged   bool     // the subjects are named
	Accept     []string // codes, each with or without a colon and a column
}

// CheckAccept returns an error if an entry does not start with a code.
func CheckAccept(accept []string) error {
	codes := []string{missingCode, collinear, constantSum, unevenTotals, repeatedRows, transposed, trend}
	for _, entry := range accept {
		if code, _, _ := strings.Cut(entry, ":"); !slices.Contains(codes, code) {
			return fmt.Errorf("accept names the unknown doubt %q; %s", code, suggest.Hint(code, codes))
		}
	}
	return nil
}

// Find returns the doubts that have not been accepted. It overwrites the columns' values.
func Find(e Evidence) []Doubt {
	columns := varying(e.Columns)
	if len(columns) == 0 {
		return nil
	}
	// Codes go first, and become gaps: a few rows of 999 make any columns look alike.
	doubts := e.missingCodes(columns)
	if covariates := varying(e.Covariates); len(covariates) > 0 {
		doubts = append(doubts, e.missingCodes(covariates)...)
	}
	if turned := e.unaccepted(e.variablesInRows(columns)); len(turned) > 0 {
		return append(turned, doubts...) // the other checks would be about the wrong columns
	}
	doubts = append(doubts, e.dependence(columns)...)
	doubts = append(doubts, e.unaccepted(unevenDepth(columns))...)
	doubts = append(doubts, e.trends()...)
	if e.Arranged {
		return doubts
	}
	e.Labels.watched = slices.DeleteFunc(e.Labels.watched, func(w *label) bool { return slices.Contains(e.Factors, e.Labels.header[w.column]) })
	return append(doubts, e.unaccepted(e.Labels.repeated())...)
}

func varying(columns []Column) []Column {
	return slices.DeleteFunc(slices.Clone(columns), func(c Column) bool { return c.Tally.high.n < 2 })
}

func (e *Evidence) accepts(code string, columns ...string) bool {
	return slices.ContainsFunc(e.Accept, func(entry string) bool {
		accepted, column, one := strings.Cut(entry, ":")
		return accepted == code && (!one || slices.Contains(columns, column))
	})
}

func (e *Evidence) unaccepted(doubts []Doubt) []Doubt {
	return slices.DeleteFunc(doubts, func(d Doubt) bool { return e.accepts(d.Code, d.Columns...) })
}

func names(columns []Column) []string {
	all := make([]string, len(columns))
	for j, c := range columns {
		all[j] = c.Name
	}
	return all
}

func quoted(names []string) []string {
	all := make([]string, len(names))
	for j, name := range names {
		all[j] = strconv.Quote(name)
	}
	return all
}

func list(names []string) string { return suggest.List(quoted(names)) }

// excluding gives the flag and the key that leave columns out.
func excluding(names ...string) string {
	return fmt.Sprintf("--exclude %s (in a spec, exclude = [%s])", shellWord(strings.Join(names, ",")), strings.Join(quoted(names), ", "))
}

func shellWord(word string) string {
	if strings.ContainsAny(word, " \t\"$&()*;<>?[]#|\\`") {
		return "'" + word + "'"
	}
	return word
}

// spread returns the mean and variance of the values that are not gaps.
func spread(values []float64) (mean, variance float64) {
	n := 0.0
	for _, x := range values {
		if !math.IsNaN(x) {
			mean += x
			n++
		}
	}
	mean /= max(n, 1)
	for _, x := range values {
		if !math.IsNaN(x) {
			variance += (x - mean) * (x - mean)
		}
	}
	return mean, variance / max(n-1, 1)
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// complete returns copies of the columns' values in the rows where none has a gap.
func complete(columns []Column) [][]float64 {
	gap := make([]bool, len(columns[0].Values))
	for _, c := range columns {
		for i, x := range c.Values {
			gap[i] = gap[i] || math.IsNaN(x)
		}
	}
	values := make([][]float64, len(columns))
	for j, c := range columns {
		values[j] = make([]float64, 0, len(gap))
		for i, x := range c.Values {
			if !gap[i] {
				values[j] = append(values[j], x)
			}
		}
	}
	return values
}
