package scalar

import (
	"context"

	"github.com/wishbone/wishbone/engine"
)

// Bernoulli is the node type "bernoulli": 1 with probability p, and else 0.
type Bernoulli struct {
	P        engine.Param `toml:"p"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
}

// Type returns "bernoulli".
func (Bernoulli) Type() string { return "bernoulli" }

// NewNode builds the node.
func (c Bernoulli) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return build(ctx, scope, bernoulli{}, c.Size, c.Observed, c.P)
}

// Binomial is the node type "binomial": the successes in n trials of probability p.
type Binomial struct {
	N        engine.Param `toml:"n"`
	P        engine.Param `toml:"p"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
	Bounds
	Censoring
}

// Type returns "binomial".
func (Binomial) Type() string { return "binomial" }

// NewNode builds the node.
func (c Binomial) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return limits{c.Bounds, c.Censoring}.build(ctx, scope, binomial{}, c.Size, c.Observed, c.N, c.P)
}

// Poisson is the node type "poisson": counts whose mean is rate.
type Poisson struct {
	Rate     engine.Param `toml:"rate"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
	Bounds
	Censoring
}

// Type returns "poisson".
func (Poisson) Type() string { return "poisson" }

// NewNode builds the node.
func (c Poisson) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return limits{c.Bounds, c.Censoring}.build(ctx, scope, poisson{}, c.Size, c.Observed, c.Rate)
}

// NegativeBinomial is the node type "negative-binomial": counts with variance mean + mean²/dispersion.
type NegativeBinomial struct {
	Mean       engine.Param `toml:"mean"`
	Dispersion engine.Param `toml:"dispersion"`
	Size       engine.Param `toml:"size"`
	Observed   string       `toml:"observed"`
	Bounds
	Censoring
}

// Type returns "negative-binomial".
func (NegativeBinomial) Type() string { return "negative-binomial" }

// NewNode builds the node.
func (c NegativeBinomial) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return limits{c.Bounds, c.Censoring}.build(ctx, scope, negativeBinomial{}, c.Size, c.Observed, c.Mean, c.Dispersion)
}
