package gwishart

import (
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// LogDensity is the log density of K. Of log I_G(δ, D) it has only what a random δ or D needs.
func (n *Node) LogDensity() float64 {
	sum := 0.0
	for term := range n.Terms() {
		sum += n.LogTerm(term)
	}
	return sum
}

// NormalizedIn reports whether LogDensity has all that depends on the parent under a key.
func (n *Node) NormalizedIn(key string) bool { return key == "scale" }

// Terms counts one term for each element of a random scale, after a first for all the rest.
func (n *Node) Terms() int {
	if n.randomScale() {
		return 1 + n.p
	}
	return 1
}

// LogTerm returns one term. That of D_jj is ((δ + deg j) log D_jj - K_jj D_jj) / 2.
func (n *Node) LogTerm(term int) float64 {
	k, g, df := n.value.Data(), n.graph.Graph(), n.currentDF()
	if j := term - 1; j >= 0 {
		d := n.currentScale(j)
		if !(d > 0) || math.IsInf(d, 1) {
			return math.Inf(-1)
		}
		return ((df+float64(g.Degree(j)))*math.Log(d) - k[j*n.p+j]*d) / 2
	}
	if !supported((*bitgraph.Graph)(g), k) || !(df > 2) {
		return math.Inf(-1)
	}
	density := (df - 2) / 2 * n.LogDet()
	if !n.randomScale() {
		density -= kernel.Dot(k, n.scale.RawSymmetric().Data) / 2
	}
	if n.hyper.constant != nil {
		density -= n.hyper.constant.LogClosedConstant(df)
	}
	return density
}

// Reads lists what a term reads.
func (n *Node) Reads(term int, visit func(v *engine.Value, index int)) {
	visit(n.value, engine.AllElements)
	visit(n.graph.Value(), engine.AllElements)
	if n.hyper.df != nil {
		visit(n.hyper.df, 0)
	}
	if diagonal := n.hyper.diagonal; diagonal != nil && term > 0 {
		visit(diagonal, (term-1)%len(diagonal.Data()))
	}
}
