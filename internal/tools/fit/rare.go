package fit

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/internal/output/describe"
	"github.com/wishbone/wishbone/internal/table"
)

// defaultPrevalence is the share of the rows in which a column of counts must be above zero.
const defaultPrevalence = "0.1"

// filterRare returns those of the columns that are above zero in enough rows, and in some row of every group.
func (c *Choice) filterRare(ctx context.Context, t *table.Table, values *mat.Dense, columns []int) (kept []int, err error) {
	groups, levels := slices.Repeat([]int{1}, t.Rows), []string{""}
	if c.Group != "" {
		if groups, levels, err = t.Factor(ctx, c.Group); err != nil {
			return nil, err
		}
		if len(levels) < 2 || len(levels) > maxGroups {
			return columns, nil // chooseGroups refuses it
		}
	}
	least := number(cmp.Or(c.MinPrevalence, defaultPrevalence))
	share, _ := strconv.ParseFloat(least, 64)
	var rare, absent []string
	for _, j := range columns {
		name, present, observed, inGroup := strconv.Quote(t.Columns[j].Name), 0.0, 0.0, make([]bool, len(levels))
		for i, g := range groups {
			if x := values.At(i, j); g > 0 && x > 0 {
				present, observed, inGroup[g-1] = present+1, observed+1, true
			} else if g > 0 && x == 0 {
				observed++
			}
		}
		switch lacking := slices.Index(inGroup, false); {
		case present == 0 || present/observed < share:
			rare = append(rare, name)
		case lacking >= 0:
			absent = append(absent, fmt.Sprintf("%s (none in %s)", name, levels[lacking]))
		default:
			kept = append(kept, j)
		}
	}
	rule := fmt.Sprintf("above zero in at least %.4g%% of the rows (--min-prevalence %s)", 100*share, least)
	if share == 0 {
		rule = "above zero in some row (--min-prevalence 0)"
	}
	if len(kept) < 2 {
		if absent != nil {
			rule += " and in every group"
		}
		return nil, fmt.Errorf("a network needs two or more columns of counts that are %s, and the table has %d, of %d", rule, len(kept), len(columns))
	}
	c.say("prevalence", "kept %d of %d columns, which are %s; %s of their cells are zero", len(kept), len(columns), rule, zeroShare(values, kept))
	if rare != nil {
		c.Notices = append(c.Notices, fmt.Sprintf("left out %s: %s. A column must be %s", describe.Count(len(rare), "rare column"), suggest.List(rare), rule))
	}
	if absent != nil {
		c.Notices = append(c.Notices, fmt.Sprintf("left out of every group, for want of any count in one: %s", suggest.List(absent)))
	}
	c.rare = slices.Concat(rare, absent)
	return kept, nil
}

func zeroShare(values *mat.Dense, columns []int) string {
	rows, _ := values.Dims()
	zeros := 0.0
	for i := range rows {
		for _, j := range columns {
			if values.At(i, j) == 0 {
				zeros++
			}
		}
	}
	return describe.Fixed(100*zeros/float64(rows*len(columns)), "%.0f%%")
}
