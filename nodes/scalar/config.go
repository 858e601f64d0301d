// Package scalar provides the node types of hierarchical models: independent draws
// from a common distribution, and deterministic functions of other nodes.
//
// A parameter is a number, a list, or an expression over nodes and data columns, such
// as engine.Text("exp(a[trial.group])"). Every distribution also has these fields:
//
//   - Size is a length, or a list of rows and columns. By default the node takes the
//     shape of its data, or else of its largest parameter.
//   - Observed names a column, as "trial.count", or a whole data set. Missing cells are
//     sampled, and summarised in the table "imputed".
package scalar

import (
	"context"

	"github.com/wishbone/wishbone/engine"
)

// Normal is the node type "normal": N(mean, sd²). Give one of SD and Precision, which is 1/sd².
type Normal struct {
	Mean      engine.Param `toml:"mean"`
	SD        engine.Param `toml:"sd"`
	Precision engine.Param `toml:"precision"`
	Size      engine.Param `toml:"size"`
	Observed  string       `toml:"observed"`
}

// Type returns "normal".
func (Normal) Type() string { return "normal" }

// NewNode builds the node.
func (c Normal) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	if c.Precision.IsZero() {
		return build(ctx, scope, normal{}, c.Size, c.Observed, c.Mean, c.SD)
	}
	if !c.SD.IsZero() {
		return nil, engine.KeyErrorf("precision", "give sd or precision, not both")
	}
	return build(ctx, scope, normal{byPrecision: true}, c.Size, c.Observed, c.Mean, c.Precision)
}

// HalfNormal is the node type "half-normal": the absolute value of N(0, sd²).
type HalfNormal struct {
	SD       engine.Param `toml:"sd"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
}

// Type returns "half-normal".
func (HalfNormal) Type() string { return "half-normal" }

// NewNode builds the node.
func (c HalfNormal) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return build(ctx, scope, halfNormal{}, c.Size, c.Observed, c.SD)
}

// LogNormal is the node type "log-normal": exp(x) for x ~ N(meanlog, sdlog²).
type LogNormal struct {
	MeanLog  engine.Param `toml:"meanlog"`
	SDLog    engine.Param `toml:"sdlog"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
}

// Type returns "log-normal".
func (LogNormal) Type() string { return "log-normal" }

// NewNode builds the node.
func (c LogNormal) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return build(ctx, scope, logNormal{}, c.Size, c.Observed, c.MeanLog, c.SDLog)
}

// StudentT is the node type "student-t": location + scale·t, where t has df degrees of freedom.
type StudentT struct {
	DF       engine.Param `toml:"df"`
	Location engine.Param `toml:"location"`
	Scale    engine.Param `toml:"scale"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
}

// Type returns "student-t".
func (StudentT) Type() string { return "student-t" }

// NewNode builds the node.
func (c StudentT) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return build(ctx, scope, studentT{}, c.Size, c.Observed, c.DF, c.Location, c.Scale)
}

// HalfCauchy is the node type "half-cauchy": density 2 / (π·scale·(1 + (x/scale)²)) for x ≥ 0.
type HalfCauchy struct {
	Scale    engine.Param `toml:"scale"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
}

// Type returns "half-cauchy".
func (HalfCauchy) Type() string { return "half-cauchy" }

// NewNode builds the node.
func (c HalfCauchy) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return build(ctx, scope, halfCauchy{}, c.Size, c.Observed, c.Scale)
}

// Uniform is the node type "uniform": constant density from lower to upper.
type Uniform struct {
	Lower    engine.Param `toml:"lower"`
	Upper    engine.Param `toml:"upper"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
}

// Type returns "uniform".
func (Uniform) Type() string { return "uniform" }

// NewNode builds the node.
func (c Uniform) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return build(ctx, scope, uniform{}, c.Size, c.Observed, c.Lower, c.Upper)
}

// Exponential is the node type "exponential": density rate·exp(-rate·x) for x ≥ 0.
type Exponential struct {
	Rate     engine.Param `toml:"rate"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
}

// Type returns "exponential".
func (Exponential) Type() string { return "exponential" }

// NewNode builds the node.
func (c Exponential) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return build(ctx, scope, exponential{}, c.Size, c.Observed, c.Rate)
}

// Gamma is the node type "gamma": density proportional to x^(shape-1) exp(-rate·x) for x > 0.
type Gamma struct {
	Shape    engine.Param `toml:"shape"`
	Rate     engine.Param `toml:"rate"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
}

// Type returns "gamma".
func (Gamma) Type() string { return "gamma" }

// NewNode builds the node.
func (c Gamma) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return build(ctx, scope, gamma{}, c.Size, c.Observed, c.Shape, c.Rate)
}

// Beta is the node type "beta": density proportional to x^(a-1) (1-x)^(b-1) for 0 < x < 1.
type Beta struct {
	A        engine.Param `toml:"a"`
	B        engine.Param `toml:"b"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
}

// Type returns "beta".
func (Beta) Type() string { return "beta" }

// NewNode builds the node.
func (c Beta) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return build(ctx, scope, beta{}, c.Size, c.Observed, c.A, c.B)
}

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
}

// Type returns "binomial".
func (Binomial) Type() string { return "binomial" }

// NewNode builds the node.
func (c Binomial) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return build(ctx, scope, binomial{}, c.Size, c.Observed, c.N, c.P)
}

// Poisson is the node type "poisson": counts whose mean is rate.
type Poisson struct {
	Rate     engine.Param `toml:"rate"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
}

// Type returns "poisson".
func (Poisson) Type() string { return "poisson" }

// NewNode builds the node.
func (c Poisson) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return build(ctx, scope, poisson{}, c.Size, c.Observed, c.Rate)
}

// NegativeBinomial is the node type "negative-binomial": counts with variance mean + mean²/dispersion.
type NegativeBinomial struct {
	Mean       engine.Param `toml:"mean"`
	Dispersion engine.Param `toml:"dispersion"`
	Size       engine.Param `toml:"size"`
	Observed   string       `toml:"observed"`
}

// Type returns "negative-binomial".
func (NegativeBinomial) Type() string { return "negative-binomial" }

// NewNode builds the node.
func (c NegativeBinomial) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return build(ctx, scope, negativeBinomial{}, c.Size, c.Observed, c.Mean, c.Dispersion)
}
