package fit

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/internal/table"
)

// depthName matches the names that a column of row totals tends to have.
var depthName = regexp.MustCompile(`(?i)^((n|num|total|seq|sequencing|read)[-_. ]?)?(reads|depth|total|totals|sum|counts|lib(rary)?[-_. ]?size)$`)

// traitName matches what is often noted of a sample in whole numbers, beside its counts.
var traitName = regexp.MustCompile(`(?i)^(age|sex|gender|bmi|batch|run|plate|site|plot|group|treatment|status|visit|time|day|week|month|year|replicate)$`)

// checkCounts refuses what has been made relative, and columns that are something else.
func (c *Choice) checkCounts(t *table.Table, values *mat.Dense, columns []int) error {
	var fractional, negative []string
	lowest := 0.0
	for _, j := range columns {
		column := t.Columns[j]
		if lowest = min(lowest, column.Min); !column.Integer {
			fractional = append(fractional, strconv.Quote(column.Name))
		} else if column.Min < 0 {
			negative = append(negative, strconv.Quote(column.Name))
		}
	}
	totals := make([]float64, t.Rows)
	for i := range totals {
		for _, j := range columns {
			if x := values.At(i, j); !math.IsNaN(x) {
				totals[i] += x
			}
		}
	}
	const ask = "--layer counts needs the counts themselves, since their size says how precise each share is; give the table from before it was normalised"
	mean, sd := stat.MeanStdDev(totals, nil)
	near := func(total float64) bool { return math.Abs(mean-total) < 0.03*total && sd < 0.04*total }
	// Rounding moves a total either way, by at most a half for each column. Rarefied rows never pass their common total.
	round := math.Pow(10, math.Round(math.Log10(mean)))
	rounded := fractional == nil && round > 100 && t.Rows >= 10 && slices.Max(totals) > round && sd*sd < min(float64(len(columns)), round/10) && math.Abs(mean-round) <= float64(len(columns))/2
	binary := len(columns) > 0 && !slices.ContainsFunc(columns, func(j int) bool { return t.Columns[j].Max > 1 }) && mean > 0.2*float64(len(columns))
	many := 2*len(fractional) >= len(columns) && fractional != nil
	switch {
	case many && lowest < 0:
		return fmt.Errorf("the cells have fractions and some are negative, as log-ratios do. %s, or fit these with --layer gaussian", ask)
	case fractional != nil && near(1), many && slices.Max(totals) <= 1.03:
		return fmt.Errorf("the rows look like proportions. %s", ask)
	case near(100) && (fractional != nil || sd > 0 && t.Rows >= 10):
		return fmt.Errorf("the rows add up to about 100, like percentages. %s", ask)
	case rounded:
		return fmt.Errorf("the rows add up to %.0f but for rounding, like scaled shares. %s", round, ask)
	case many:
		return fmt.Errorf("%s are not whole numbers, as with proportions and other scaled abundances. %s, or round estimated counts", suggest.List(fractional), ask)
	case fractional != nil:
		return fmt.Errorf("counts are whole numbers, and there are fractions in %s; leave out what is not a count with --exclude, or name it with --adjust or --offset", suggest.List(fractional))
	case negative != nil:
		return fmt.Errorf("counts are not negative, and there are numbers down to %g in %s; if that marks a missing cell, give --na=%[1]g, and leave out what is not a count with --exclude", lowest, suggest.List(negative))
	case binary:
		return errors.New("every cell is 0 or 1, as in a table of presence and absence; give the counts, or fit this table with --layer copula")
	case near(100) && sd == 0:
		c.Notices = append(c.Notices, "every row adds up to 100; if these are percentages, give the counts instead")
	}
	return c.checkStrays(t, values, columns, totals)
}

// checkStrays finds row totals and traits of the samples among the counts.
func (c *Choice) checkStrays(t *table.Table, values *mat.Dense, columns []int, totals []float64) error {
	for _, j := range columns {
		name, isSum := t.Columns[j].Name, len(columns) > 2 && t.Columns[j].Levels > 2
		for i := 0; isSum && i < t.Rows; i++ {
			isSum = 2*values.At(i, j) == totals[i]
		}
		if isSum {
			return fmt.Errorf("%q is the sum of the other columns in every row; leave it out with --exclude", name)
		}
		if depthName.MatchString(name) {
			c.Notices = append(c.Notices, fmt.Sprintf("%q is fitted as one of the counts; if it is each row's depth, name it with --offset or --exclude", name))
		} else if traitName.MatchString(name) {
			c.Notices = append(c.Notices, fmt.Sprintf("%q is fitted as one of the counts; if it describes the samples, name it with --adjust, --factor or --exclude", name))
		}
	}
	return nil
}
