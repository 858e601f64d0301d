package fit

import (
	"context"
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/wishbone/wishbone/internal/table"
)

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
	depths := make([]float64, len(codes))
	for i, code := range codes {
		cell := "missing"
		if code > 0 {
			cell = levels[code-1]
		}
		if !between(cell, 0, math.Inf(1)) {
			return fmt.Errorf("%s: --offset needs each row's depth as a positive number, not its logarithm, and %q is %s in row %d; correct it, or leave out --offset", c.Table.Name, c.Offset, cell, rows[i])
		}
		depths[i], _ = strconv.ParseFloat(cell, 64)
	}
	c.say("depth", "known, from %q", c.Offset)
	values, err := t.Values(ctx)
	if err == nil {
		c.doubtOffset(values, depths)
	}
	return err
}

// doubtOffset points out depths that are logarithms already, or that are the counts' own totals.
func (c *Choice) doubtOffset(values *mat.Dense, depths []float64) {
	// These are the log totals less the log depths, under each reading of the column.
	var asDepth, asLog, asLog10 []float64
	for i, depth := range depths {
		if total := floats.Sum(values.RawRowView(i)); total > 0 {
			asDepth = append(asDepth, math.Log(total/depth))
			asLog, asLog10 = append(asLog, math.Log(total)-depth), append(asLog10, math.Log(total)-depth*math.Ln10)
		}
	}
	if len(asDepth) < 10 {
		return
	}
	switch mean, variance := stat.MeanVariance(asDepth, nil); {
	case math.Abs(mean) < 0.05 && variance < 0.001:
		c.Notices = append(c.Notices, fmt.Sprintf("%q is the total of the counts, or nearly, and as an offset it adds negative edges; for free depths, name it with --exclude and not --offset", c.Offset))
	case min(stat.Variance(asLog, nil), stat.Variance(asLog10, nil)) < 0.6*variance:
		c.Notices = append(c.Notices, fmt.Sprintf("the row totals rise as if %q were the logarithm of the depth, and --offset takes the depth itself; if so, the results are wrong until you give that", c.Offset))
	}
}

func (c *Choice) writeOffset(s *specText) {
	if c.Offset != "" {
		s.key("depth", quote(c.Offset), "the column of known depths; without it, each row has a free one")
	}
}
