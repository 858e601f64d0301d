// Package dpmixture provides the node type "dpmixture": a Dirichlet-process mixture
// of normal distributions, in which each cluster has its own mean, precision matrix
// and graph. The graphs need not be decomposable.
//
// With concentration α, the rows are partitioned by the Chinese restaurant process,
// and each cluster has
//
//	G ~ independent edges    K | G ~ W_G(δ, D)    μ | K ~ N(m, (κK)⁻¹)    row ~ N(μ, K⁻¹).
package dpmixture

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/wishbone/wishbone/engine"
)

// Config is the node type "dpmixture". A zero field takes its default, and the
// defaults suit standardised data.
type Config struct {
	// Observed names the data set. Its missing cells are sampled.
	Observed string `toml:"observed"`
	// EdgePrior is a probability, a matrix of them, or the file of one (default 0.5).
	EdgePrior engine.Param `toml:"edge_prior"`
	// DF is δ, above 2 (default 3).
	DF engine.Param `toml:"df"`
	// Scale is D: a multiple of the identity, a matrix, or the file of one (default 1).
	Scale engine.Param `toml:"scale"`
	// Mean is m: a number, or a list with one for each variable (default: the column means).
	Mean engine.Param `toml:"mean"`
	// Kappa is κ, the number of rows that the prior of a mean is worth (default 0.1).
	Kappa float64 `toml:"kappa,positive"`
	// Concentration fixes α. Left out, α is learned under a gamma prior with
	// ConcentrationShape and ConcentrationRate (default 1 and 1).
	Concentration      float64 `toml:"concentration,positive"`
	ConcentrationShape float64 `toml:"concentration_shape,positive"`
	ConcentrationRate  float64 `toml:"concentration_rate,positive"`
	// MaxClusters is the most clusters that a draw may have (default 20).
	MaxClusters int `toml:"max_clusters,positive"`
	// Move updates each cluster's graph: "nodewise" (default) or "drj".
	Move string `toml:"move"`
	// Communities are those of the bridge measures, as for a graph node.
	Communities engine.Param `toml:"communities"`
}

const (
	moveNodewise = "nodewise"
	moveDRJ      = "drj"
)

// Type returns "dpmixture".
func (Config) Type() string { return "dpmixture" }

// NewNode checks the settings and builds the mixture.
func (c Config) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	c, err := c.resolved()
	if err != nil {
		return nil, err
	}
	data, err := scope.Data("observed", c.Observed)
	if err != nil {
		return nil, err
	}
	m := &mixture{config: c, name: scope.Name(), data: data, value: engine.NewValue(0)}
	if m.base, err = newBase(ctx, c, scope, data.Columns()); err != nil {
		return nil, err
	}
	if err := m.readRows(ctx, scope); err != nil {
		return nil, err
	}
	m.concentration = cmp.Or(c.Concentration, c.ConcentrationShape/c.ConcentrationRate)
	m.summary = m.newSummary()
	return m, nil
}

func (c Config) resolved() (Config, error) {
	for _, f := range []struct {
		key   string
		value float64
	}{
		{"kappa", c.Kappa}, {"concentration", c.Concentration}, {"concentration_shape", c.ConcentrationShape},
		{"concentration_rate", c.ConcentrationRate}, {"max_clusters", float64(c.MaxClusters)},
	} {
		if !(f.value >= 0) || math.IsInf(f.value, 0) {
			return c, engine.KeyErrorf(f.key, "must be a finite number above 0, not %g", f.value)
		}
	}
	if c.Concentration > 0 && c.ConcentrationShape+c.ConcentrationRate > 0 {
		return c, engine.KeyErrorf("concentration", "fixes the concentration, so concentration_shape and concentration_rate have no effect; remove it, or them")
	}
	if c.Move = cmp.Or(c.Move, moveNodewise); c.Move != moveNodewise && c.Move != moveDRJ {
		return c, engine.KeyErrorf("move", "%q is not a choice; use %q or %q", c.Move, moveNodewise, moveDRJ)
	}
	c.Kappa, c.MaxClusters = cmp.Or(c.Kappa, 0.1), cmp.Or(c.MaxClusters, 20)
	c.ConcentrationShape, c.ConcentrationRate = cmp.Or(c.ConcentrationShape, 1), cmp.Or(c.ConcentrationRate, 1)
	return c, nil
}

// priorMean returns m, given the column means.
func (c Config) priorMean(columnMeans []float64) ([]float64, error) {
	if c.Mean.IsZero() {
		return columnMeans, nil
	}
	items, ok := c.Mean.List()
	if !ok {
		items = slices.Repeat([]engine.Param{c.Mean}, len(columnMeans))
	}
	var mean []float64
	for _, item := range items {
		if x, ok := item.Number(); ok && math.Abs(x) < largest {
			mean = append(mean, x)
		}
	}
	if len(items) != len(columnMeans) || len(mean) != len(items) {
		return nil, engine.KeyErrorf("mean", "must be a number or a list of %d numbers, not %v", len(columnMeans), c.Mean)
	}
	return mean, nil
}

// largest bounds the numbers whose sums of squares are safe to compute with.
const largest = 1e50

// readRows copies the data, less the prior mean. A missing cell starts at its column's mean.
func (m *mixture) readRows(ctx context.Context, scope engine.Scope) error {
	values, err := m.data.Values(ctx)
	if err != nil {
		return err
	}
	n, p := values.Dims()
	means := make([]float64, p)
	var unsuited []string
	for j, label := range m.data.Columns() {
		var seen []float64
		for i := range n {
			if x := values.At(i, j); !math.IsNaN(x) {
				seen = append(seen, x)
			}
		}
		mean, variance := stat.MeanVariance(seen, nil)
		switch ratio := variance / m.base.scale[j*p+j]; {
		case len(seen) < 2:
			return engine.KeyErrorf("observed", "%s has fewer than 2 values; leave the column out", label)
		case !(math.Abs(mean) < largest && ratio < largest):
			return engine.KeyErrorf("observed", "the values of %s are too large to compute with; rescale them", label)
		case ratio < 0.05 || ratio > 1000:
			unsuited = append(unsuited, label)
		}
		means[j] = mean
	}
	if unsuited != nil {
		scope.Warn(fmt.Sprintf(`the variance is far from the prior scale, which distorts the clusters, for %s; `+
			`set transform = "standardize" on the data, or a scale in their units`, strings.Join(unsuited, ", ")))
	}
	if m.center, err = m.config.priorMean(means); err != nil {
		return err
	}
	m.rows, m.labels = slices.Collect(slices.Chunk(make([]float64, n*p), p)), make([]int, n)
	for i, row := range m.rows {
		for j, x := range values.RawRowView(i) {
			if math.IsNaN(x) {
				m.gaps, x = append(m.gaps, cell{i, j}), means[j]
			}
			row[j] = x - m.center[j]
		}
	}
	return nil
}
