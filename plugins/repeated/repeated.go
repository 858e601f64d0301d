// Package repeated provides the node types "repeated" and "subjects", for data with many
// rows for each subject. For subject s at time t,
//
//	y_st - m_s = B (y_s,t-1 - m_s) + e_st,   e_st ~ N(0, K⁻¹),   m_s ~ N(μ, K_between⁻¹).
//
// K gives the network within subjects, K_between that between them, and B the temporal one.
// The means m_s are latent, because centring on observed means biases B in short series
// (Nickell 1981). μ has a flat prior. Without a time, B is zero.
//
// With v_j the variance of column j within subjects, B_jk is zero or else N(0, v_j / 4v_k).
// A row that follows no other starts a stretch. It is N(m_s, Λ⁻¹), where Λ is Wishart with
// 2p + 1 degrees of freedom, and the prior mean of Λ⁻¹ is the data's covariance within subjects.
// A row with no observed cell ends a stretch, as if it were absent.
package repeated

import (
	"context"
	"slices"

	"github.com/wishbone/wishbone/engine"
)

// Config is the node type "repeated": the rows, given their subjects' means.
type Config struct {
	// Precision names the precision node within subjects.
	Precision string `toml:"precision"`
	// Observed names a data set that has the key subject or time, or both.
	Observed string `toml:"observed"`
	// Means names a node of the type "subjects". Left out, the data are one series, whose mean has a flat prior.
	Means string `toml:"means"`
	// TemporalPrior is the prior probability that an element of B is not zero (default 0.5).
	TemporalPrior engine.Param `toml:"temporal_prior"`
}

// Type returns "repeated".
func (Config) Type() string { return "repeated" }

// NewNode builds a node that is a gwishart.Layer. It publishes the table "imputed" and, if the
// data have a time, the tables "temporal" and "temporal_draws", and the traces "arrows" and "autoregression".
func (c Config) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	k, data, err := openPanel(ctx, scope, c.Precision, c.Observed)
	if err != nil {
		return nil, err
	}
	prior, err := c.prior(data)
	if err != nil {
		return nil, err
	}
	means, err := c.means(scope, data)
	if err != nil {
		return nil, err
	}
	n := newNode(k, data, means, prior)
	return n, n.record.open(ctx, scope, c.Observed, data)
}

func (c Config) prior(data *panel) (float64, error) {
	const key = "temporal_prior"
	if c.TemporalPrior.IsZero() {
		return 0.5, nil
	}
	if !data.timed {
		return 0, engine.KeyErrorf(key, "%s has no time, and so no temporal network; give it the key time, or remove this key", c.Observed)
	}
	prior, ok := c.TemporalPrior.Number()
	if !ok || !(prior > 0 && prior <= 1) {
		return 0, engine.KeyErrorf(key, "must be a probability above 0, not %v; for no temporal network, remove the key time from the data", c.TemporalPrior)
	}
	return prior, nil
}

// means returns nil for one series.
func (c Config) means(scope engine.Scope, data *panel) (*engine.Value, error) {
	if c.Means == "" {
		if data.subjects > 1 {
			return nil, engine.KeyErrorf("means", `%s has %d subjects; name a node with type = "subjects" for their means`, c.Observed, data.subjects)
		}
		return nil, nil
	}
	parent, err := scope.Parent("means", c.Means)
	if err != nil {
		return nil, err
	}
	// A node in another process shows no type, but only "subjects" starts at exactly these numbers.
	if value := parent.Value(); !slices.Equal(value.Shape(), []int{data.subjects, data.p}) || !slices.Equal(value.Data(), data.centers) {
		return nil, engine.KeyErrorf("means", `%s does not hold the means of these subjects; name a node with type = "subjects" and observed = %q`, c.Means, c.Observed)
	}
	return parent.Value(), nil
}

// SubjectsConfig is the node type "subjects": the latent means, one row for each subject
// in the order of [engine.Occasions].
type SubjectsConfig struct {
	// Precision names the precision node between subjects.
	Precision string `toml:"precision"`
	// Observed names the data set, which the node "repeated" below this one observes too.
	Observed string `toml:"observed"`
}

// Type returns "subjects".
func (SubjectsConfig) Type() string { return "subjects" }

// NewNode builds a node that is a gwishart.Layer.
func (c SubjectsConfig) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	k, data, err := openPanel(ctx, scope, c.Precision, c.Observed)
	if err != nil {
		return nil, err
	}
	if data.subjects < 2 {
		return nil, engine.KeyErrorf("observed", "%s has one subject, and so no network between subjects; model it as one series, with a time and no subject", c.Observed)
	}
	warnAlike(scope, data, c.Precision)
	return newSubjects(k, data), nil
}
