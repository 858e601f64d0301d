package scalar

import (
	"context"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
)

// Deterministic is the node type "deterministic": a function of other nodes, kept
// up to date and monitored as they are.
type Deterministic struct {
	Value engine.Param `toml:"value"`
	Size  engine.Param `toml:"size"`
}

// Type returns "deterministic".
func (Deterministic) Type() string { return "deterministic" }

// NewNode builds the node.
func (c Deterministic) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	shape, err := expr.ShapeOf(c.Size)
	if err != nil {
		return nil, err
	}
	e, err := expr.Compile(ctx, scope, "value", c.Value)
	if err != nil {
		return nil, err
	}
	if shape == nil {
		shape = e.Shape()
	}
	if e, err = fit("value", e, shape); err != nil {
		return nil, err
	}
	return derived{e, engine.NewValue(shape...)}, nil
}

type derived struct {
	definition *expr.Expr
	value      *engine.Value
}

func (d derived) Value() *engine.Value                        { return d.value }
func (d derived) LogDensity() float64                         { return 0 }
func (d derived) Info() engine.NodeInfo                       { return engine.NodeInfo{Fixed: true} }
func (d derived) Definition() *expr.Expr                      { return d.definition }
func (d derived) Compute(i int) float64                       { return d.definition.At(i) }
func (d derived) Reads(i int, visit func(*engine.Value, int)) { d.definition.Reads(i, visit) }
