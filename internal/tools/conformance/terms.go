package conformance

import (
	"context"
	"math"

	"github.com/wishbone/wishbone/engine"
)

// termConfig is a node of a trial model, with one term of log density for each
// element. It is observed if it has a parent.
type termConfig struct {
	start  []float64
	domain engine.Domain
	parent string
	// Term i reads element i of the node and of its parent. If lagged, it reads the
	// node's element i - 1 too.
	lagged bool
	term   func(i int, own, parent []float64) float64
}

func unknown(domain engine.Domain, start float64, logDensity func(x float64) float64) termConfig {
	return termConfig{start: []float64{start}, domain: domain, term: func(_ int, x, _ []float64) float64 {
		outside := domain != engine.Domain{} && !(x[0] >= domain.Lower && x[0] <= domain.Upper)
		if outside || domain.Kind == engine.Discrete && x[0] != math.Trunc(x[0]) {
			return math.Inf(-1)
		}
		return logDensity(x[0])
	}}
}

func observed(parent string, y float64, logDensity func(y, parent float64) float64) termConfig {
	return termConfig{start: []float64{y}, parent: parent, term: func(_ int, y, x []float64) float64 { return logDensity(y[0], x[0]) }}
}

func (termConfig) Type() string { return "trial" }

func (c termConfig) NewNode(_ context.Context, scope engine.Scope) (engine.Node, error) {
	n := &termNode{termConfig: c, value: engine.NewValue(), above: engine.NewValue(0)}
	if len(c.start) > 1 {
		n.value = engine.NewValue(len(c.start))
	}
	copy(n.value.Edit(), c.start)
	if c.parent != "" {
		parent, err := scope.Parent("parent", c.parent)
		if err != nil {
			return nil, err
		}
		n.above = parent.Value()
	}
	return n, nil
}

type termNode struct {
	termConfig
	value, above *engine.Value
}

func (n *termNode) Value() *engine.Value { return n.value }
func (n *termNode) Terms() int           { return len(n.start) }

func (n *termNode) Info() engine.NodeInfo {
	return engine.NodeInfo{Domain: n.domain, Observed: n.parent != "", Fixed: n.parent != ""}
}

func (n *termNode) LogDensity() (sum float64) {
	for i := range n.start {
		sum += n.LogTerm(i)
	}
	return sum
}

// LogTerm is -Inf where a parameter is out of range.
func (n *termNode) LogTerm(i int) float64 {
	if x := n.term(i, n.value.Data(), n.above.Data()); finite(x) {
		return x
	}
	return math.Inf(-1)
}

func (n *termNode) Reads(i int, visit func(*engine.Value, int)) {
	visit(n.value, i)
	if n.lagged && i > 0 {
		visit(n.value, i-1)
	}
	if n.parent != "" {
		visit(n.above, i)
	}
}

// lineConfig is the derived node 2x - 1.
type lineConfig struct{}

func (lineConfig) Type() string { return "trial" }

func (lineConfig) NewNode(_ context.Context, scope engine.Scope) (engine.Node, error) {
	x, err := scope.Parent("parent", "x")
	if err != nil {
		return nil, err
	}
	return &line{value: engine.NewValue(), x: x.Value()}, nil
}

type line struct{ value, x *engine.Value }

func (n *line) Value() *engine.Value                        { return n.value }
func (n *line) LogDensity() float64                         { return 0 }
func (n *line) Info() engine.NodeInfo                       { return engine.NodeInfo{} }
func (n *line) Compute(int) float64                         { return 2*n.x.Data()[0] - 1 }
func (n *line) Reads(_ int, visit func(*engine.Value, int)) { visit(n.x, 0) }
