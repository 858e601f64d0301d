package main

import (
	"context"
	"math"

	"github.com/wishbone/wishbone/engine"
)

// laplaceConfig is the node type "laplace": a number x with density
// exp(-|x - location| / scale) / (2·scale).
type laplaceConfig struct {
	// Location is a number, or the name of a scalar node.
	Location engine.Param `toml:"location"`
	Scale    float64      `toml:"scale,positive"`
}

func (laplaceConfig) Type() string { return "laplace" }

func (c laplaceConfig) NewNode(_ context.Context, scope engine.Scope) (engine.Node, error) {
	if math.IsInf(c.Scale, 0) {
		return nil, engine.KeyErrorf("scale", "must be finite")
	}
	n := &laplace{value: engine.NewValue(), location: engine.NewValue(), scale: c.Scale}
	if x, ok := c.Location.Number(); ok && !math.IsNaN(x) && !math.IsInf(x, 0) {
		n.location.Edit()[0] = x
		return n, nil
	}
	name, ok := c.Location.Text()
	if !ok {
		return nil, engine.KeyErrorf("location", "must be a finite number or a node's name, not %v", c.Location)
	}
	parent, err := scope.Parent("location", name)
	if err != nil {
		return nil, err
	}
	if n.location = parent.Value(); len(n.location.Data()) != 1 {
		return nil, engine.KeyErrorf("location", "%s is not a single number; name a scalar node", name)
	}
	return n, nil
}

type laplace struct {
	value, location *engine.Value
	scale           float64
}

// Optional interfaces are found by type assertion, so have the compiler check them.
var _ engine.Initializer = (*laplace)(nil)

func (n *laplace) Value() *engine.Value { return n.value }

// Info is zero, which describes unknown real numbers.
func (n *laplace) Info() engine.NodeInfo { return engine.NodeInfo{} }

func (n *laplace) LogDensity() float64 {
	return -math.Abs(n.value.Data()[0]-n.location.Data()[0])/n.scale - math.Log(2*n.scale)
}

// Init starts each chain from its own draw: a difference of exponentials is Laplace.
func (n *laplace) Init(_ context.Context, rng *engine.Rand) error {
	n.value.Edit()[0] = n.location.Data()[0] + n.scale*(rng.ExpFloat64()-rng.ExpFloat64())
	return nil
}
