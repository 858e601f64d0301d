package gwishart

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/param"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/nodes/graph"
)

// Config is the node type "gwishart": a precision matrix K ~ W_G(δ, D).
type Config struct {
	// Graph names the graph node G.
	Graph string `toml:"graph"`
	// DF is δ, above 2 (default 3). On a fixed, decomposable graph it may name a node.
	DF engine.Param `toml:"df"`
	// Scale is D: a multiple of the identity, a list for its diagonal, a matrix, or the file of one (default 1).
	//
	// On any graph it may name a node, which holds that multiple or the diagonal of D. Or it
	// is "learn", unless a node has that name: each D_jj is then log-uniform from 0.01 to
	// 10,000 times its column's variance.
	Scale engine.Param `toml:"scale"`
	// Sampler chooses how the node's conditional update draws (default [Auto]).
	Sampler Sampler `toml:"sampler"`
}

// Type returns "gwishart".
func (Config) Type() string { return "gwishart" }

// NewNode builds a [*Node].
func (c Config) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	parent, err := scope.Parent("graph", c.Graph)
	if err != nil {
		return nil, err
	}
	g, ok := parent.(*graph.Node)
	if !ok {
		return nil, engine.KeyErrorf("graph", `%s is not a graph; name a node with type = "graph"`, c.Graph)
	}
	labels := g.Info().Labels
	n := &Node{graph: g, p: len(labels), value: engine.NewValue(len(labels), len(labels)), warn: scope.Warn}
	if n.sampler, err = param.Choice("sampler", c.Sampler, Auto, Exact, Direct, DirectIPS); err != nil {
		return nil, err
	}
	if n.hyper.df, err = n.dfNode(scope, c.DF); err != nil {
		return nil, err
	} else if n.hyper.df != nil {
		c.DF = engine.Param{}
	}
	if asksToLearn(scope, c.Scale) {
		n.learned = newLearned(scope.Name(), n.p)
	} else if n.hyper.diagonal, err = n.scaleNode(scope, c.Scale); err != nil {
		return nil, err
	}
	if n.randomScale() {
		c.Scale = engine.Param{}
	}
	if n.df, err = c.df(); err != nil {
		return nil, err
	}
	if n.scale, err = c.scale(scope, labels); err != nil {
		return nil, err
	}
	k := n.value.Edit()
	for i := range n.p {
		k[i*n.p+i] = n.df / n.scale.At(i, i)
	}
	return n, n.prepareConstant(ctx)
}

func (c Config) df() (float64, error) {
	if c.DF.IsZero() {
		return 3, nil
	}
	df, ok := c.DF.Number()
	if !ok || !(df > 2) || math.IsInf(df, 0) {
		return 0, engine.KeyErrorf("df", "must be a number above 2, not %v; 3 is the usual choice", c.DF)
	}
	return df, nil
}

func (c Config) scale(scope engine.Scope, labels []string) (*mat.SymDense, error) {
	const key = "scale"
	p := len(labels)
	multiple, isNumber := c.Scale.Number()
	if c.Scale.IsZero() {
		multiple, isNumber = 1, true
	}
	if isNumber {
		if !(multiple > 0) || math.IsInf(multiple, 0) {
			return nil, engine.KeyErrorf(key, "must be positive definite, so a single number must be above 0, not %v", c.Scale)
		}
		scale := mat.NewSymDense(p, nil)
		for i := range p {
			scale.SetSym(i, i, multiple)
		}
		return scale, nil
	}
	if diagonal, ok := engine.List(c.Scale).Matrix(); ok {
		return diagonalScale(diagonal.RawRowView(0), labels)
	}
	m, err := param.Symmetric(scope, key, c.Scale, labels)
	if err != nil {
		return nil, err
	}
	if !linalg.Cholesky(slices.Clone(m.RawMatrix().Data), p, p) {
		return nil, engine.KeyErrorf(key, "the matrix is not positive definite; check its entries, or raise its diagonal")
	}
	return mat.NewSymDense(p, m.RawMatrix().Data), nil
}

func diagonalScale(diagonal []float64, labels []string) (*mat.SymDense, error) {
	if len(diagonal) != len(labels) {
		return nil, engine.KeyErrorf("scale", "the list has %d numbers, but there are %d variables; give one for each", len(diagonal), len(labels))
	}
	scale := mat.NewSymDense(len(labels), nil)
	for i, x := range diagonal {
		if !(x > 0) || math.IsInf(x, 0) {
			return nil, engine.KeyErrorf("scale", "the number for %s is %g; give one above 0", labels[i], x)
		}
		scale.SetSym(i, i, x)
	}
	return scale, nil
}
