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
//
// Most also have [Bounds], which cut or order them, and [Censoring].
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
	Bounds
	Censoring
}

// Type returns "normal".
func (Normal) Type() string { return "normal" }

// NewNode builds the node.
func (c Normal) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	if c.Precision.IsZero() {
		return limits{c.Bounds, c.Censoring}.build(ctx, scope, normal{}, c.Size, c.Observed, c.Mean, c.SD)
	}
	if !c.SD.IsZero() {
		return nil, engine.KeyErrorf("precision", "give sd or precision, not both")
	}
	return limits{c.Bounds, c.Censoring}.build(ctx, scope, normal{byPrecision: true}, c.Size, c.Observed, c.Mean, c.Precision)
}

// StudentT is the node type "student-t": location + scale·t, where t has df degrees of freedom.
type StudentT struct {
	DF       engine.Param `toml:"df"`
	Location engine.Param `toml:"location"`
	Scale    engine.Param `toml:"scale"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
	Bounds
	Censoring
}

// Type returns "student-t".
func (StudentT) Type() string { return "student-t" }

// NewNode builds the node.
func (c StudentT) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return limits{c.Bounds, c.Censoring}.build(ctx, scope, studentT{}, c.Size, c.Observed, c.DF, c.Location, c.Scale)
}

// Uniform is the node type "uniform": constant density from lower to upper.
type Uniform struct {
	Lower    engine.Param `toml:"lower"`
	Upper    engine.Param `toml:"upper"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
	// Ordered is as in [Bounds].
	Ordered bool `toml:"ordered"`
	Censoring
}

// Type returns "uniform".
func (Uniform) Type() string { return "uniform" }

// NewNode builds the node.
func (c Uniform) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return limits{Bounds{Ordered: c.Ordered}, c.Censoring}.build(ctx, scope, uniform{}, c.Size, c.Observed, c.Lower, c.Upper)
}

// Cauchy is the node type "cauchy": density 1 / (π·scale·(1 + z²)), where z = (x - location)/scale.
type Cauchy struct {
	Location engine.Param `toml:"location"`
	Scale    engine.Param `toml:"scale"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
	Bounds
	Censoring
}

// Type returns "cauchy".
func (Cauchy) Type() string { return "cauchy" }

// NewNode builds the node.
func (c Cauchy) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return limits{c.Bounds, c.Censoring}.build(ctx, scope, cauchy{}, c.Size, c.Observed, c.Location, c.Scale)
}

// Laplace is the node type "laplace": density exp(-|x - location|/scale) / (2·scale).
type Laplace struct {
	Location engine.Param `toml:"location"`
	Scale    engine.Param `toml:"scale"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
	Bounds
	Censoring
}

// Type returns "laplace".
func (Laplace) Type() string { return "laplace" }

// NewNode builds the node.
func (c Laplace) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return limits{c.Bounds, c.Censoring}.build(ctx, scope, laplace{}, c.Size, c.Observed, c.Location, c.Scale)
}

// Logistic is the node type "logistic": P(X ≤ x) = inv_logit((x - location)/scale).
type Logistic struct {
	Location engine.Param `toml:"location"`
	Scale    engine.Param `toml:"scale"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
	Bounds
	Censoring
}

// Type returns "logistic".
func (Logistic) Type() string { return "logistic" }

// NewNode builds the node.
func (c Logistic) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return limits{c.Bounds, c.Censoring}.build(ctx, scope, logistic{}, c.Size, c.Observed, c.Location, c.Scale)
}

// Flat is the node type "flat": density 1 within its bounds, which is never renormalised.
type Flat struct {
	Size engine.Param `toml:"size"`
	Bounds
}

// Type returns "flat".
func (Flat) Type() string { return "flat" }

// NewNode builds the node.
func (c Flat) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return limits{Bounds: c.Bounds}.build(ctx, scope, flat{}, c.Size, "")
}
