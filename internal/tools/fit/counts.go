package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/internal/table"
)

const counts = "counts"

// depthName matches the names that a column of row totals tends to have.
var depthName = regexp.MustCompile(`(?i)^((n|num|total|seq|sequencing|read)[-_. ]?)?(reads|depth|total|totals|sum|counts|lib(rary)?[-_. ]?size)$`)

// prepareCounts checks the options of the layer, and sets how the table is read for it.
func (c *Choice) prepareCounts() error {
	share, err := strconv.ParseFloat(cmp.Or(c.MinPrevalence, "0"), 64)
	switch {
	case c.Layer != counts && c.Offset+c.MinPrevalence != "":
		return errors.New("--offset and --min-prevalence are for a table of counts; add --layer counts")
	case c.Layer != counts:
		return nil
	case c.Table.Transform != "" && c.Table.Transform != "none":
		return fmt.Errorf("--layer counts models the counts as they are, and --transform %s would change them; leave it out", c.Table.Transform)
	case err != nil || !(share >= 0 && share <= 1):
		return fmt.Errorf("--min-prevalence must be a share of the rows from 0 to 1, such as the default %s; it is %q", defaultPrevalence, c.MinPrevalence)
	case c.Offset != "" && c.Offset == c.Group:
		return fmt.Errorf("%q is both the group and the offset; --offset names the column of each row's depth", c.Offset)
	}
	c.Table.Transform, c.Table.Counts = "none", true
	return nil
}

// chooseCounts makes sure that the table holds counts, and reads it again without the columns that are of no use.
func (c *Choice) chooseCounts(ctx context.Context, source table.Source, t *table.Table) (*table.Table, error) {
	var columns []int
	var worded []string
	for j, column := range t.Columns {
		switch {
		case column.Name == c.Offset:
		case t.FromWords(j):
			worded = append(worded, strconv.Quote(column.Name))
		default:
			columns = append(columns, j)
		}
	}
	if worded != nil {
		c.say("words", "left out %s, since answers in words are not counts", suggest.List(worded))
	}
	values, err := t.Values(ctx)
	if err != nil {
		return nil, err
	}
	if err := c.checkCounts(t, values, columns); err != nil {
		return nil, fmt.Errorf("%s: %w", c.Table.Name, err)
	}
	if columns, err = c.filterRare(ctx, t, values, columns); err != nil {
		return nil, fmt.Errorf("%s: %w", c.Table.Name, err)
	}
	// The spec names its columns, so that none is taken for an identifier when it is run.
	c.Table.Columns, c.Table.Exclude = nil, nil
	for _, j := range columns {
		c.Table.Columns = append(c.Table.Columns, t.Columns[j].Name)
	}
	chosen, err := table.Read(ctx, source, c.Table)
	if err != nil {
		return nil, err
	}
	for _, notice := range t.Notices {
		if !slices.Contains(chosen.Notices, notice) && !strings.HasPrefix(notice, "constant") && !strings.HasPrefix(notice, "identical") {
			c.Notices = append(c.Notices, notice)
		}
	}
	chosen.Doubts = slices.DeleteFunc(chosen.Doubts, func(d table.Doubt) bool { return !d.HoldsForCounts(c.Table.Columns) })
	if err := c.chooseOffset(ctx, chosen); err != nil {
		return nil, err
	}
	return chosen, c.chooseCountScale(ctx, chosen)
}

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
	many := 2*len(fractional) >= len(columns) && fractional != nil
	switch {
	case many && lowest < 0:
		return fmt.Errorf("the cells have fractions and some are negative, as log-ratios do. %s, or fit these with --layer gaussian", ask)
	case fractional != nil && near(1), many && slices.Max(totals) <= 1.03:
		return fmt.Errorf("the rows look like proportions. %s", ask)
	case near(100) && (fractional != nil || sd > 0 && t.Rows >= 10):
		return fmt.Errorf("the rows add up to about 100, like percentages. %s", ask)
	case many:
		return fmt.Errorf("%s are not whole numbers, as with proportions and other scaled abundances. %s, or round estimated counts", suggest.List(fractional), ask)
	case fractional != nil:
		return fmt.Errorf("counts are whole numbers, and there are fractions in %s; leave out what is not a count with --exclude, or name it with --adjust or --offset", suggest.List(fractional))
	case negative != nil:
		return fmt.Errorf("counts are not negative, and there are numbers down to %g in %s; if that marks a missing cell, give --na=%[1]g, and leave out what is not a count with --exclude", lowest, suggest.List(negative))
	case near(100) && sd == 0:
		c.Notices = append(c.Notices, "every row adds up to 100; if these are percentages, give the counts instead")
	}
	return c.checkTotals(t, values, columns, totals)
}

// checkTotals finds a column of row totals among the counts.
func (c *Choice) checkTotals(t *table.Table, values *mat.Dense, columns []int, totals []float64) error {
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
		}
	}
	return nil
}

// chooseOffset checks that every row has a depth.
func (c *Choice) chooseOffset(ctx context.Context, t *table.Table) error {
	if c.Offset == "" {
		c.say("depth", "free in each row, so only a row's proportions count (--offset names a column of known depths)")
		return nil
	}
	codes, levels, err := t.Factor(ctx, c.Offset)
	if err != nil {
		return fmt.Errorf("--offset: %w", err)
	}
	rows, err := t.FileRows(ctx)
	if err != nil {
		return err
	}
	for i, code := range codes {
		cell := "missing"
		if code > 0 {
			if between(levels[code-1], 0, math.Inf(1)) {
				continue
			}
			cell = levels[code-1]
		}
		return fmt.Errorf("%s: --offset needs each row's depth as a positive number, not its logarithm, and %q is %s in row %d; correct it, or leave out --offset", c.Table.Name, c.Offset, cell, rows[i])
	}
	c.say("depth", "known, from %q", c.Offset)
	return nil
}

// writeOffset writes the key of the layer that reads the given data set.
func (c *Choice) writeOffset(s *specText, data string) {
	if c.Offset != "" {
		s.key("offset", quote(fmt.Sprintf("log(%s.%s)", term(data), term(c.Offset))), "without it, each row has a free depth")
	}
}

// term writes a name as an expression needs it.
func term(name string) string {
	if key(name) == name && (name[0] < '0' || name[0] > '9') {
		return name
	}
	return "`" + name + "`"
}
