package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/internal/table"
)

const counts = "counts"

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
	var worded, constant []string
	for j, column := range t.Columns {
		switch {
		case column.Name == c.Offset:
		case t.FromWords(j):
			worded = append(worded, strconv.Quote(column.Name))
		case column.Levels == 1 && column.Min != 0:
			constant = append(constant, strconv.Quote(column.Name))
		default:
			columns = append(columns, j)
		}
	}
	if worded != nil {
		c.say("words", "left out %s, since answers in words are not counts", suggest.List(worded))
	}
	if constant != nil {
		c.Notices = append(c.Notices, "left out, with one value in every row: "+suggest.List(constant))
	}
	values, err := t.Values(ctx)
	if err != nil {
		return nil, err
	}
	if err := c.checkCounts(t, values, columns); err != nil {
		return nil, &table.FileError{Name: c.Table.Name, Err: err}
	}
	if columns, err = c.filterRare(ctx, t, values, columns); err != nil {
		return nil, &table.FileError{Name: c.Table.Name, Err: err}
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
		if !slices.Contains(chosen.Notices, notice) && !strings.HasPrefix(notice, "constant") && !strings.HasPrefix(notice, "identical") && !strings.Contains(notice, "serves as an intercept") {
			c.Notices = append(c.Notices, notice)
		}
	}
	chosen.Doubts = slices.DeleteFunc(chosen.Doubts, func(d table.Doubt) bool { return !d.HoldsForCounts(c.Table.Columns) })
	if err := c.chooseOffset(ctx, chosen); err != nil {
		return nil, err
	}
	return chosen, c.chooseCountScale(ctx, chosen)
}
