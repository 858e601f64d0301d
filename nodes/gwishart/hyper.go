package gwishart

import (
	"context"
	"fmt"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/param"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/wishart"
)

// hyper holds the nodes that stand for δ and for the diagonal of D.
//
// The density of δ needs I_G(δ, D), so its graph must be fixed and decomposable. That of a
// diagonal D does not, because on every graph I_G(δ, D) = I_G(δ, I) Π D_jj^(-(δ + deg j)/2).
type hyper struct {
	// Either may be nil. The diagonal has one element for each variable, or one for all.
	df, diagonal *engine.Value
	// constant is for the node's scale as it was built: the identity, if the scale is random.
	constant *wishart.Exact
}

func (n *Node) closedConstant() bool { return n.graph.Info().Fixed && n.graph.Graph().Decomposable() }

// dfNode returns the value of the node that p names, or nil if it names none.
func (n *Node) dfNode(scope engine.Scope, p engine.Param) (*engine.Value, error) {
	const key = "df"
	name, ok := param.NodeName(p)
	if !ok {
		return nil, nil
	}
	parent, err := param.Scalar(scope, key, name)
	if err != nil {
		return nil, err
	}
	if !n.closedConstant() {
		return nil, engine.KeyErrorf(key, "a random df needs the G-Wishart normalising constant, which has no closed form unless the graph "+
			"is fixed and decomposable; give df a number, or fix a decomposable graph with edges")
	}
	return parent.Value(), staysAbove(key, name, parent, 2)
}

// scaleNode returns the value of the node that p names, or nil if it names none.
func (n *Node) scaleNode(scope engine.Scope, p engine.Param) (*engine.Value, error) {
	const key = "scale"
	name, ok := param.NodeName(p)
	if !ok {
		return nil, nil
	}
	parent, err := scope.Parent(key, name)
	if err != nil {
		return nil, err
	}
	if size := len(parent.Value().Data()); size != 1 && size != n.p {
		return nil, engine.KeyErrorf(key, "%s has %d elements; a random scale is diagonal, so name a node with one element, "+
			"or with one for each of the %d variables", name, size, n.p)
	}
	return parent.Value(), staysAbove(key, name, parent, 0)
}

func staysAbove(key, name string, parent engine.Node, least float64) error {
	_, derived := engine.As[engine.Derived](parent)
	if d := parent.Info().Domain; !derived && (d.Lower < least || d.Upper <= least || d.Kind == engine.Discrete && d.Lower == least) {
		return engine.KeyErrorf(key, `%s can fall to %g or below; use a prior above %g, or a deterministic node such as "%g + x" of a positive x`,
			name, least, least, least)
	}
	return nil
}

func (n *Node) prepareConstant(ctx context.Context) (err error) {
	if (n.hyper.df != nil || n.hyper.diagonal != nil) && n.closedConstant() {
		n.hyper.constant, err = wishart.NewExact(ctx, (*bitgraph.Graph)(n.graph.Graph()), n.df, n.scale.RawSymmetric().Data)
	}
	return err
}

// randomScale reports whether D changes during a run. It is then diagonal.
func (n *Node) randomScale() bool { return n.hyper.diagonal != nil || n.learned != nil }

// currentDF and currentScale return δ and D_jj, without waiting for follow.
func (n *Node) currentDF() float64 {
	if n.hyper.df != nil {
		return n.hyper.df.Data()[0]
	}
	return n.df
}

func (n *Node) currentScale(j int) float64 {
	if n.hyper.diagonal != nil {
		diagonal := n.hyper.diagonal.Data()
		return diagonal[j%len(diagonal)]
	}
	return n.scale.At(j, j)
}

// follow copies the parents' values into δ and D.
func (n *Node) follow() {
	n.df = n.currentDF()
	if n.hyper.diagonal != nil {
		for j := range n.p {
			n.scale.SetSym(j, j, n.currentScale(j))
		}
	}
}

func (n *Node) checkHyper() error {
	for j := range n.p {
		if df, scale := n.currentDF(), n.currentScale(j); !(df > 2 && scale > 0) {
			return fmt.Errorf("df is %g and the scale %g; keep them above 2 and above 0", df, scale)
		}
	}
	return nil
}
