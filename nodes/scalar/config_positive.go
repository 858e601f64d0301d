package scalar

import (
	"context"

	"github.com/wishbone/wishbone/engine"
)

// HalfNormal is the node type "half-normal": the absolute value of N(0, sd²).
type HalfNormal struct {
	SD       engine.Param `toml:"sd"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
	Bounds
	Censoring
}

// Type returns "half-normal".
func (HalfNormal) Type() string { return "half-normal" }

// NewNode builds the node.
func (c HalfNormal) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return limits{c.Bounds, c.Censoring}.build(ctx, scope, halfNormal{}, c.Size, c.Observed, c.SD)
}

// LogNormal is the node type "log-normal": exp(x) for x ~ N(meanlog, sdlog²).
type LogNormal struct {
	MeanLog  engine.Param `toml:"meanlog"`
	SDLog    engine.Param `toml:"sdlog"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
	Bounds
	Censoring
}

// Type returns "log-normal".
func (LogNormal) Type() string { return "log-normal" }

// NewNode builds the node.
func (c LogNormal) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return limits{c.Bounds, c.Censoring}.build(ctx, scope, logNormal{}, c.Size, c.Observed, c.MeanLog, c.SDLog)
}

// HalfCauchy is the node type "half-cauchy": density 2 / (π·scale·(1 + (x/scale)²)) for x ≥ 0.
type HalfCauchy struct {
	Scale    engine.Param `toml:"scale"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
	Bounds
	Censoring
}

// Type returns "half-cauchy".
func (HalfCauchy) Type() string { return "half-cauchy" }

// NewNode builds the node.
func (c HalfCauchy) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return limits{c.Bounds, c.Censoring}.build(ctx, scope, halfCauchy{}, c.Size, c.Observed, c.Scale)
}

// Exponential is the node type "exponential": density rate·exp(-rate·x) for x ≥ 0.
type Exponential struct {
	Rate     engine.Param `toml:"rate"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
	Bounds
	Censoring
}

// Type returns "exponential".
func (Exponential) Type() string { return "exponential" }

// NewNode builds the node.
func (c Exponential) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return limits{c.Bounds, c.Censoring}.build(ctx, scope, exponential{}, c.Size, c.Observed, c.Rate)
}

// Gamma is the node type "gamma": density proportional to x^(shape-1) exp(-rate·x) for x > 0.
type Gamma struct {
	Shape    engine.Param `toml:"shape"`
	Rate     engine.Param `toml:"rate"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
	Bounds
	Censoring
}

// Type returns "gamma".
func (Gamma) Type() string { return "gamma" }

// NewNode builds the node.
func (c Gamma) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return limits{c.Bounds, c.Censoring}.build(ctx, scope, gamma{}, c.Size, c.Observed, c.Shape, c.Rate)
}

// InverseGamma is the node type "inverse-gamma": density proportional to x^(-shape-1) exp(-scale/x) for x > 0.
type InverseGamma struct {
	Shape    engine.Param `toml:"shape"`
	Scale    engine.Param `toml:"scale"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
	Bounds
	Censoring
}

// Type returns "inverse-gamma".
func (InverseGamma) Type() string { return "inverse-gamma" }

// NewNode builds the node.
func (c InverseGamma) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return limits{c.Bounds, c.Censoring}.build(ctx, scope, inverseGamma{}, c.Size, c.Observed, c.Shape, c.Scale)
}

// Weibull is the node type "weibull": P(X > x) = exp(-(x/scale)^shape) for x > 0.
type Weibull struct {
	Shape    engine.Param `toml:"shape"`
	Scale    engine.Param `toml:"scale"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
	Bounds
	Censoring
}

// Type returns "weibull".
func (Weibull) Type() string { return "weibull" }

// NewNode builds the node.
func (c Weibull) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return limits{c.Bounds, c.Censoring}.build(ctx, scope, weibull{}, c.Size, c.Observed, c.Shape, c.Scale)
}

// Beta is the node type "beta": density proportional to x^(a-1) (1-x)^(b-1) for 0 < x < 1.
type Beta struct {
	A        engine.Param `toml:"a"`
	B        engine.Param `toml:"b"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
	Bounds
	Censoring
}

// Type returns "beta".
func (Beta) Type() string { return "beta" }

// NewNode builds the node.
func (c Beta) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return limits{c.Bounds, c.Censoring}.build(ctx, scope, beta{}, c.Size, c.Observed, c.A, c.B)
}
