package main

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/nodes/layer"
)

// Config is the node type "censored": normal rows whose cells show Limit whenever they are below it.
type Config struct {
	Precision string       `toml:"precision"`
	Observed  string       `toml:"observed"`
	Mean      engine.Param `toml:"mean"`
	Limit     float64      `toml:"limit"`
}

func (Config) Type() string { return "censored" }

type node struct {
	*layer.Rows
	limit    float64
	below    [][]int // the censored rows of each column
	expected []float64
}

func (c Config) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	rows, err := layer.Open(ctx, scope, layer.Options{
		Precision: c.Precision, Observed: c.Observed, Mean: c.Mean, FlatMean: true,
		Observe: func(_ *engine.Rand, _, _ int, latent float64) float64 { return max(latent, c.Limit) },
	})
	if err != nil {
		return nil, err
	}
	n := &node{rows, c.Limit, make([][]int, len(rows.Latent)), make([]float64, len(rows.Latent[0]))}
	for j := range n.below {
		for i, y := range rows.Observed(j) {
			if y <= c.Limit {
				n.below[j] = append(n.below[j], i)
			}
		}
	}
	return n, nil
}

var _ engine.Conditioner = (*node)(nil)

func (n *node) Conditional(context.Context, engine.Target) (engine.Move, error) {
	return layer.Update{Method: "censored cells", Apply: n.update}, nil
}

// update draws each censored latent from its normal law below the limit, by inversion.
func (n *node) update(_ context.Context, rng *engine.Rand) error {
	if err := n.Prepare(rng); err != nil {
		return err
	}
	for j, rows := range n.below {
		sd := n.Regress(n.expected, j)
		for _, i := range rows {
			law := distuv.Normal{Mu: n.expected[i], Sigma: sd}
			share := max(law.CDF(n.limit)*rng.Float64(), math.SmallestNonzeroFloat64)
			n.Latent[j][i] = min(law.Quantile(share), n.limit)
		}
	}
	n.DrawGaps(rng)
	return n.Refresh()
}
