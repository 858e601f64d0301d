// Package studentt provides the node type "studentt": multivariate Student-t rows,
// for data with heavy tails or outliers, with missing cells.
//
// Row i is N(μ, (w_i K)⁻¹), with a latent weight w_i ~ Gamma(ν/2, rate ν/2). A row
// far from the rest gets a small weight, and so has little say in the network.
package studentt

import (
	"context"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/plugins/internal/layer"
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
	// Mean is a number, or a list with one for each variable. Left out, the mean
	// is unknown, and integrated out under a flat prior.
	Mean engine.Param `toml:"mean"`
}

// Type returns "studentt".
func (Config) Type() string { return "studentt" }

// NewNode builds a node that is a gwishart.Layer. It publishes the table "weights",
// with the posterior mean weight of each row.
func (c Config) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	base, observed, err := layer.Open(ctx, scope, c.Precision, c.Observed)
	if err != nil {
		return nil, err
	}
	n := newNode(scope.Name(), base, observed)
	n.learnDF, n.freeMean = c.DF.IsZero(), c.Mean.IsZero()
	if !n.learnDF {
		var ok bool
		if n.df, ok = finite(c.DF); !ok || n.df <= 0 {
			return nil, engine.KeyErrorf("df", "must be a positive number, not %v; leave it out to learn it from the data", c.DF)
		}
	}
	if !n.freeMean {
		if n.mean, err = c.mean(len(n.mean)); err != nil {
			return nil, err
		}
	}
	// The precision node reads the cross-product before any chain has a stream.
	if err := n.Init(ctx, engine.NewRand([2]uint64{})); err != nil {
		return nil, engine.KeyErrorf("observed", "%w", err)
	}
	return n, nil
}

func (c Config) mean(p int) ([]float64, error) {
	items, ok := c.Mean.List()
	if !ok {
		items = slices.Repeat([]engine.Param{c.Mean}, p)
	}
	var mean []float64
	for _, item := range items {
		if x, ok := finite(item); ok {
			mean = append(mean, x)
		}
	}
	if len(items) != p || len(mean) != p {
		return nil, engine.KeyErrorf("mean", "must be a number or a list of %d numbers, not %v", p, c.Mean)
	}
	return mean, nil
}

func finite(param engine.Param) (float64, bool) {
	x, ok := param.Number()
	return x, ok && !math.IsNaN(x) && !math.IsInf(x, 0)
}
