package counts

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/wishbone/wishbone/engine"
)

// readDepths takes the offsets from a column of the counts' own file, which therefore has just the rows that the data keep.
func (n *node) readDepths(ctx context.Context, column string) error {
	data := n.Data()
	if slices.Contains(data.Columns(), column) {
		return engine.KeyErrorf("depth", "%q is also one of the counts; add it to the exclude of %s", column, data.Name())
	}
	codes, levels, err := data.Factor(ctx, column)
	if err != nil {
		return engine.KeyErrorf("depth", "%w", err)
	}
	n.offsets = make([]float64, len(codes))
	for row, code := range codes {
		cell := "missing"
		if code > 0 {
			cell = levels[code-1]
		}
		depth, err := strconv.ParseFloat(cell, 64)
		if n.offsets[row] = math.Log(depth); err != nil || !(math.Abs(n.offsets[row]) <= maxOffset) {
			return engine.KeyErrorf("depth", "%q is %s%s; every row needs its depth as a positive number, and not as a logarithm", column, cell, fileRow(ctx, data, row))
		}
	}
	for i := range n.depths {
		n.depths[i] = n.offsets[n.Source(i)]
	}
	return nil
}
