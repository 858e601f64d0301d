package gaussian

import (
	"github.com/wishbone/wishbone/internal/model/precision"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/sparse"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// thin is a precision matrix on a fixed, sparse graph, read along its edges.
type thin struct {
	sparse.Pattern
	node    *gwishart.Node
	version uint64 // of the value that k has
	k       []float64
}

// thinOf returns nil for any other matrix.
func thinOf(node *gwishart.Node) *thin {
	g := (*bitgraph.Graph)(node.Graph().Graph())
	if !node.Graph().Info().Fixed || !sparse.Thin(g) {
		return nil
	}
	pattern := sparse.PatternOf(g)
	return &thin{Pattern: pattern, node: node, k: make([]float64, pattern.Len())}
}

func (t *thin) entries() []float64 {
	if value := t.node.Value(); t.version != value.Version() {
		t.Gather(t.k, value.Data(), t.Order)
		t.version = value.Version()
	}
	return t.k
}

// multiply sets dst to Kr.
func (t *thin) multiply(dst, r []float64) {
	k := t.entries()
	kernel.Mul(dst, k[:t.Order], r)
	for at, e := range t.Edges {
		x := k[t.Order+at]
		dst[e[0]] += x * r[e[1]]
		dst[e[1]] += x * r[e[0]]
	}
}

// distance is rᵀKr.
func (t *thin) distance(r []float64) (sum float64) {
	k := t.entries()
	for i, x := range r {
		sum += k[i] * x * x
	}
	for at, e := range t.Edges {
		sum += 2 * k[t.Order+at] * r[e[0]] * r[e[1]]
	}
	return sum
}

// logDensity is that of count rows, whose cross-product has these entries.
func (t *thin) logDensity(count float64, scatter []float64) float64 {
	k, p := t.entries(), t.Order
	return count*precision.LogPeak(t.node.LogDet(), p) - kernel.Dot(k[:p], scatter)/2 - kernel.Dot(k[p:], scatter[p:])
}

// alongEdges reports whether a pass over all rows and edges beats the dense cross-product,
// which is vectorised, and needs only the rows that change.
func (n *rows) alongEdges() bool {
	if n.thin == nil || n.mean == nil {
		return false
	}
	moving := len(n.incomplete)
	if !n.mean.Constant() {
		moving = n.rows
	}
	return n.rows*n.thin.Len() < (moving/32+2)*n.p*n.p
}

// ScatterOn gives the cross-product on the pattern of the precision node's fixed graph.
func (n *rows) ScatterOn(pattern sparse.Pattern, dst []float64) (count float64) {
	if !n.alongEdges() {
		count, scatter := n.Scatter()
		pattern.Gather(dst, scatter.RawSymmetric().Data, n.p)
		return count
	}
	clear(dst)
	for row := range n.rows {
		r := n.residuals(row)
		kernel.AddProduct(dst[:n.p], 1, r, r)
		for at, e := range pattern.Edges {
			dst[n.p+at] += r[e[0]] * r[e[1]]
		}
	}
	return float64(n.rows)
}
