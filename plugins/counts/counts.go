// Package counts provides the node type "counts": Poisson counts over a latent network,
// as from sequencing, with missing cells.
//
// A count y_ij is Poisson(exp(η_ij)), and the row η_i is N(d_i + μ, K⁻¹). The log depth d_i is a given
// offset, or else has a flat prior, so that only the proportions in a row count. The levels μ have a
// flat prior too, and covariates add to them.
package counts

import (
	"context"
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/nodes/layer"
)

// Config is the node type "counts".
type Config struct {
	// Precision names the precision node.
	Precision string `toml:"precision"`
	// Observed names the data set, which holds the raw counts.
	Observed string `toml:"observed"`
	// Offset is the log depth of each row, as an expression over data such as "log(depths.reads)",
	// or one number for all. Left out, each row has a depth of its own, which is unknown.
	Offset engine.Param `toml:"offset"`
	// Depth, in place of Offset, names a column of the counts' file that holds each row's depth, and not its logarithm.
	Depth string `toml:"depth"`
}

// Type returns "counts".
func (Config) Type() string { return "counts" }

// NewNode builds a node that is a gwishart.Layer. It publishes the tables "imputed" and "coefficients".
func (c Config) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	if c.Depth != "" && !c.Offset.IsZero() {
		return nil, engine.KeyErrorf("depth", "and offset both give the rows' depths; leave one out")
	}
	n := &node{free: c.Offset.IsZero() && c.Depth == ""}
	var err error
	n.Rows, err = layer.Open(ctx, scope, layer.Options{
		Precision: c.Precision, Observed: c.Observed, FlatMean: true, Relative: n.free, Observe: n.observe,
		Unscored: "the likelihood of a row of counts is an integral over its latents with no closed form, and WAIC given the latents would mislead",
	})
	if err != nil {
		return nil, err
	}
	if err := n.readCounts(ctx, scope); err != nil {
		return nil, err
	}
	if c.Depth != "" {
		err = n.readDepths(ctx, c.Depth)
	} else if !n.free {
		err = n.readOffset(ctx, scope, c.Offset)
	}
	if err != nil {
		return nil, err
	}
	rows := len(n.depths)
	n.cells, n.mean, n.spare = newCells(rows), make([]float64, rows), make([]float64, rows)
	for range n.Latent {
		n.rates = append(n.rates, make([]float64, rows))
	}
	// The precision node reads the cross-product before any chain has a stream.
	n.guess(engine.NewRand([2]uint64{}))
	if err := n.Refresh(); err != nil {
		return nil, engine.KeyErrorf("observed", "%w", err)
	}
	return n, nil
}

// node is a layer whose latents are η - d.
type node struct {
	*layer.Rows
	// free is set if the depths are unknown. They are then kept at a mean of zero, since they share a constant with μ.
	free   bool
	depths []float64
	// offsets has a depth for every row of the data, also for those that the kit leaves out. It is nil if they are free.
	offsets []float64

	columns   []column
	rowTotals []float64
	// zeros is the share of the cells that have no count.
	zeros float64

	// The rest is working space. rates holds exp(η) by column, and zero where a cell says nothing.
	rates       [][]float64
	cells       *cells
	mean, spare []float64
}

// column holds the counts of a variable.
type column struct {
	counts, anchors []float64
	total           float64
	// sparse is set if over a tenth of the cells have no count.
	sparse bool
	// silent lists the rows whose cells say nothing: the gaps, and the empty rows. Their counts are zero.
	silent []int
}

// empty reports whether a row has a free depth and no count. The flat prior then puts its depth at -∞, where the row says nothing.
func (n *node) empty(row int) bool { return n.free && n.rowTotals[row] == 0 }

// observe draws a count at its row's depth. A row with no observed cell has its offset, or the mean depth.
func (n *node) observe(rng *engine.Rand, row, _ int, latent float64) float64 {
	switch {
	case row >= 0 && n.empty(row):
		return 0
	case row >= 0:
		latent += n.depths[row]
	case !n.free:
		latent += n.offsets[^row]
	}
	return poisson(rng, math.Exp(latent))
}

func (n *node) state() [][]float64 { return append([][]float64{n.depths}, n.Latent...) }

func (n *node) SaveState() ([]byte, error) { return n.Pack(n.state()...) }

func (n *node) LoadState(state []byte) error {
	if err := n.Unpack(state, n.state()...); err != nil {
		return err
	}
	return n.Refresh()
}
