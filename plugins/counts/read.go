package counts

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
)

// Rounding in the log density of a count grows with it, and at maxCount is about 0.003.
const maxCount = 1e12

// maxOffset is far beyond the log of any depth, and keeps exp(η - d) within range.
const maxOffset = 100

// readCounts checks the data, and totals their rows and columns.
func (n *node) readCounts(ctx context.Context, scope engine.Scope) error {
	data, rows := n.Data(), len(n.Latent[0])
	data.MarkCounts()
	n.depths, n.rowTotals = make([]float64, rows), make([]float64, rows)
	for j, name := range data.Columns() {
		c := column{counts: n.Observed(j), silent: slices.Clone(n.Gaps(j))}
		for _, i := range c.silent {
			c.counts[i] = 0
		}
		for i, y := range c.counts {
			if y < 0 || y != math.Floor(y) {
				return engine.KeyErrorf("observed", `the column %s of %s has the value %g%s, which is not a count; `+
					`give the raw counts, not proportions or normalised values, with transform = "none"`, name, data.Name(), y, n.place(ctx, i))
			}
			if y > maxCount {
				return engine.KeyErrorf("observed", "the column %s of %s has the count %g%s, and the limit is %g; "+
					"counts so large have no sampling noise, so fit their logarithms with a gaussian node", name, data.Name(), y, n.place(ctx, i), maxCount)
			}
			c.total += y
			n.rowTotals[i] += y
		}
		if c.total == 0 {
			return engine.KeyErrorf("observed", "the column %s of %s has only zeros, so nothing sets its level; leave it out with exclude, or with fit's --min-prevalence", name, data.Name())
		}
		n.addColumn(c)
	}
	n.silenceEmptyRows(ctx, scope)
	return nil
}

func (n *node) addColumn(c column) {
	present := 0.0
	for _, y := range c.counts {
		c.anchors = append(c.anchors, anchor(y))
		present += min(y, 1) / float64(len(c.counts))
	}
	c.sparse = present < 0.9
	n.columns, n.zeros = append(n.columns, c), n.zeros+(1-present)/float64(len(n.Latent))
}

func (n *node) silenceEmptyRows(ctx context.Context, scope engine.Scope) {
	var empty []int
	for i := range n.rowTotals {
		if n.empty(i) {
			empty = append(empty, i)
		}
	}
	if empty == nil {
		return
	}
	for j := range n.columns {
		silent := slices.Concat(n.columns[j].silent, empty)
		slices.Sort(silent)
		n.columns[j].silent = slices.Compact(silent)
	}
	scope.Warn(fmt.Sprintf("rows of only zeros have no proportions, and are left out: %d of %s, the first%s", len(empty), n.Data().Name(), n.place(ctx, empty[0])))
}

// place names a latent row for a message.
func (n *node) place(ctx context.Context, row int) string {
	return fileRow(ctx, n.Data(), n.Source(row))
}

func fileRow(ctx context.Context, data *engine.Data, row int) string {
	rows, err := data.FileRows(ctx)
	if err != nil {
		return "" // the message holds without it
	}
	return fmt.Sprintf(" in row %d", rows[row])
}

func (n *node) readOffset(ctx context.Context, scope engine.Scope, param engine.Param) error {
	offset, err := expr.Compile(ctx, scope, "offset", param)
	if err != nil {
		return err
	}
	data := n.Data()
	if !offset.Constant() {
		return engine.KeyErrorf("offset", "must be computed from data, not from nodes; leave it out to give each row an unknown depth")
	}
	if offset.Len() != 1 && offset.Len() != data.Rows() {
		return engine.KeyErrorf("offset", "has %d numbers, and %s has %d rows; give one for each row that is kept", offset.Len(), data.Name(), data.Rows())
	}
	n.offsets = make([]float64, data.Rows())
	for row := range n.offsets {
		n.offsets[row] = offset.At(row % offset.Len())
		if !(math.Abs(n.offsets[row]) <= maxOffset) {
			return engine.KeyErrorf("offset", `is %g%s; it must be the logarithm of a positive depth, such as "log(depths.reads)", from data with transform = "none"`,
				n.offsets[row], fileRow(ctx, data, row))
		}
	}
	for i := range n.depths {
		n.depths[i] = n.offsets[n.Source(i)]
	}
	return nil
}
