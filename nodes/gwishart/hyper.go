package gwishart

import (
	"context"
	"fmt"
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/param"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/wishart"
)

// hyper holds the nodes that stand for δ and for a multiple of the identity as D.
// Their densities need I_G(δ, D), so the graph must be fixed and decomposable.
type hyper struct {
	df, multiple *engine.Value // either may be nil
	// constant is for the node's scale as it was built: the identity, if multiple is set.
	constant *wishart.Exact
}

// hyperparameter returns the value of the node that p names, which must stay above
// least, or nil if p names none.
func (n *Node) hyperparameter(scope engine.Scope, key string, p engine.Param, least float64) (*engine.Value, error) {
	name, ok := param.NodeName(p)
	if !ok {
		return nil, nil
	}
	parent, err := param.Scalar(scope, key, name)
	if err != nil {
		return nil, err
	}
	if !n.graph.Info().Fixed || !n.graph.Graph().Decomposable() {
		return nil, engine.KeyErrorf(key, "a random %s needs the G-Wishart normalising constant, which has no closed form unless the graph "+
			"is fixed and decomposable; give %s a number, or fix a decomposable graph with edges", key, key)
	}
	_, derived := engine.As[engine.Derived](parent)
	if d := parent.Info().Domain; !derived && (d.Lower < least || d.Upper <= least || d.Kind == engine.Discrete && d.Lower == least) {
		return nil, engine.KeyErrorf(key, `%s can fall to %g or below; use a prior above %g, or a deterministic node such as "%g + x" of a positive x`,
			name, least, least, least)
	}
	return parent.Value(), nil
}

func (n *Node) prepareConstant(ctx context.Context) (err error) {
	if n.hyper.df != nil || n.hyper.multiple != nil {
		n.hyper.constant, err = wishart.NewExact(ctx, (*bitgraph.Graph)(n.graph.Graph()), n.df, n.scale.RawSymmetric().Data)
	}
	return err
}

// follow copies the parents' values into δ and D.
func (n *Node) follow() {
	if n.hyper.df != nil {
		n.df = n.hyper.df.Data()[0]
	}
	if n.hyper.multiple != nil {
		for i := range n.p {
			n.scale.SetSym(i, i, n.hyper.multiple.Data()[0])
		}
	}
}

func (n *Node) checkHyper() error {
	if df, scale := n.Prior(); !(df > 2 && scale.At(0, 0) > 0) {
		return fmt.Errorf("df is %g and the scale %g; keep them above 2 and above 0", df, scale.At(0, 0))
	}
	return nil
}

// logConstant is log I_G(δ, D), using I_G(δ, cI) = c^-(pδ/2 + |E|) I_G(δ, I).
func (n *Node) logConstant() float64 {
	value := n.hyper.constant.LogClosedConstant(n.df)
	if n.hyper.multiple != nil {
		value -= (float64(n.p)*n.df/2 + float64(n.graph.Graph().Size())) * math.Log(n.hyper.multiple.Data()[0])
	}
	return value
}
