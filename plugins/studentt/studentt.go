// Package studentt provides the node type "studentt": multivariate Student-t rows,
// for data with heavy tails or outliers, with missing cells.
//
// Row i is N(μ_i, (w_i K)⁻¹), with a latent weight w_i ~ Gamma(ν/2, rate ν/2). A row
// far from the rest gets a small weight, and so has little say in the network.
package studentt

import (
	"context"
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/nodes/layer"
)

// Config is the node type "studentt".
type Config struct {
	// Precision names the precision node.
	Precision string `toml:"precision"`
	// Observed names the data set.
	Observed string `toml:"observed"`
	// DF is ν, a positive number. Left out, it is learned under the prior
	// Gamma(2, rate 0.1) restricted to ν > 1, and traced as "df".
	DF engine.Param `toml:"df"`
	// Mean is a number, a list with one for each variable, or an expression such as
	// "X %*% B". Left out, the mean is unknown, and integrated out under a flat prior.
	Mean engine.Param `toml:"mean"`
}

// Type returns "studentt".
func (Config) Type() string { return "studentt" }

// NewNode builds a node that is a gwishart.Layer. It publishes the tables "weights",
// with the posterior mean weight of each row, and "imputed".
func (c Config) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	n := &node{learnDF: c.DF.IsZero()}
	var err error
	n.Rows, err = layer.Open(ctx, scope, layer.Options{
		Precision: c.Precision, Observed: c.Observed, Mean: c.Mean, FlatMean: true, Weight: n.newWeight, Score: n.score,
	})
	if err != nil {
		return nil, err
	}
	if !n.learnDF {
		var ok bool
		if n.df, ok = c.DF.Number(); !ok || !(n.df > 0) || math.IsInf(n.df, 1) {
			return nil, engine.KeyErrorf("df", "must be a positive number, not %v; leave it out to learn it from the data", c.DF)
		}
	}
	n.weightSums, n.distances = make([]float64, len(n.Weights)), make([]float64, len(n.Weights))
	// The precision node reads the cross-product before any chain has a stream.
	if err := n.Init(ctx, engine.NewRand([2]uint64{})); err != nil {
		return nil, engine.KeyErrorf("observed", "%w", err)
	}
	return n, nil
}
