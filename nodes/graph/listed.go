package graph

import (
	"errors"
	"fmt"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/param"
	"github.com/wishbone/wishbone/internal/numeric/sparse"
)

// edgesOnly reads the key "pairs".
func (c Config) edgesOnly() (bool, error) {
	pairs, err := param.Choice("pairs", c.Pairs, "all", "edges")
	if pairs == "edges" && c.Edges.IsZero() {
		return false, engine.KeyErrorf("pairs", "any pair of a random graph may be an edge, so all are listed; remove this key, or fix the graph with edges")
	}
	return pairs == "edges", err
}

// noticedOrder is the size from which a fixed graph's full table is worth a notice.
const noticedOrder = 200

// choosePairs follows the key "pairs", once the graph is set.
func (c Config) choosePairs(scope engine.Scope, n *Node, edgesOnly bool) {
	switch p := len(n.labels); {
	case n.isMap:
	case edgesOnly:
		n.listed = &listing{Pattern: sparse.PatternOf(n.graph)}
	case c.Pairs == "" && !c.Edges.IsZero() && p >= noticedOrder && sparse.Thin(n.graph):
		scope.Warn(fmt.Sprintf(`edges.csv will list all %d pairs; pairs = "edges" lists only the graph's own %d, which is faster, and pairs = "all" drops this notice`,
			p*(p-1)/2, n.graph.Size()))
	}
}

// listing is what a fixed graph needs to summarise only its own edges.
type listing struct {
	sparse.Pattern
	factor     *sparse.Factor // nil where dense algebra serves
	covariance []float64      // on the pattern; nil until the first draw
}

var errIndefinite = errors.New("the precision matrix is not positive definite")

// recordListed adds a draw to one network.
func (n *Node) recordListed(net network) error {
	l := n.listed
	if net.precision == nil {
		net.tally.AddListed(n.graph, nil, nil)
		return nil
	}
	if l.covariance == nil {
		l.covariance, l.factor = make([]float64, l.Len()), sparse.New(n.graph)
	}
	k := net.precision.Value().Data()
	if l.factor != nil {
		if l.Gather(l.factor.K, k, l.Order); !l.factor.Factorize() {
			return errIndefinite
		}
		l.factor.SelectedInverse(l.covariance)
	} else if sigma := net.precision.Covariance(); sigma != nil {
		l.Gather(l.covariance, sigma.RawSymmetric().Data, sigma.RawSymmetric().Stride)
	} else {
		return errIndefinite
	}
	net.tally.AddListed(n.graph, k, l.covariance)
	return nil
}
