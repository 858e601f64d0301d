package sparse

import (
	"math"
	"slices"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// Factor is a matrix K on a fixed graph, with its factorisation.
type Factor struct {
	Pattern
	// K holds the entries. Call Factorize after changing them.
	K []float64

	fronts []*front // children first
	roots  []*front
	logDet float64
	work   [3][]float64 // each holds the largest front
}

// front holds a group's variables V, and then the later ones S that they touch.
type front struct {
	nodes     []int
	own, size int
	stride    int
	children  []*front
	inParent  []int    // the place of each of S in the parent
	links     [][]link // of each of V, with its neighbours in the front

	// factor has a row for each of V: U, with UᵀU = A, and then B.
	factor []float64
	// square is the front's share of K on the way up, and Σ on the way down.
	square []float64
}

// link is an edge to a place in the front, with its index among the entries.
type link struct{ to, entry int }

// New prepares for matrices on g. It returns nil where dense algebra would be about as fast.
func New(g *bitgraph.Graph) *Factor {
	if !Thin(g) {
		return nil
	}
	return newWithin(g, math.Pow(float64(g.Order()), 3)/40)
}

func newWithin(g *bitgraph.Graph, budget float64) *Factor {
	roots := eliminate(g, budget)
	if roots == nil {
		return nil
	}
	f := &Factor{Pattern: PatternOf(g)}
	f.K = make([]float64, f.Len())
	links := make([][]link, f.Order)
	for k, e := range f.Edges {
		links[e[0]], links[e[1]] = append(links[e[0]], link{e[1], f.Order + k}), append(links[e[1]], link{e[0], f.Order + k})
	}
	place, largest := slices.Repeat([]int{-1}, f.Order), 0
	for _, root := range roots {
		f.roots = append(f.roots, f.newFront(root, links, place))
	}
	for _, t := range f.fronts {
		largest = max(largest, t.stride)
	}
	for k := range f.work {
		f.work[k] = make([]float64, largest*largest)
	}
	return f
}

// newFront builds a subtree. place is work space, all -1 before and after.
func (f *Factor) newFront(g *group, links [][]link, place []int) *front {
	t := &front{nodes: slices.Concat(g.own, g.later), own: len(g.own), links: make([][]link, len(g.own))}
	t.size, t.stride = len(t.nodes), linalg.Pad(len(t.nodes))
	t.factor, t.square = make([]float64, t.own*t.stride), make([]float64, t.size*t.stride)
	for _, child := range g.children {
		t.children = append(t.children, f.newFront(child, links, place))
	}
	for a, i := range t.nodes {
		place[i] = a
	}
	for a, i := range g.own {
		for _, l := range links[i] {
			if place[l.to] >= 0 {
				t.links[a] = append(t.links[a], link{place[l.to], l.entry})
			}
		}
	}
	for _, c := range t.children {
		for _, i := range c.nodes[c.own:] {
			c.inParent = append(c.inParent, place[i])
		}
	}
	for _, i := range t.nodes {
		place[i] = -1
	}
	f.fronts = append(f.fronts, t)
	return t
}

func (t *front) row(a int) []float64 { return t.square[a*t.stride:][:t.size] }

// Factorize reports whether K is positive definite. The other methods need that it was.
func (f *Factor) Factorize() bool {
	f.logDet = 0
	for _, t := range f.fronts {
		t.assemble(f.K)
		copy(t.factor, t.square)
		if !linalg.Cholesky(t.factor, t.own, t.stride) {
			return false
		}
		f.logDet += linalg.LogDet(t.factor, t.own, t.stride)
		if later := t.size - t.own; later > 0 {
			right, negated := t.factor[t.own:], f.work[0]
			for a := range t.own { // the factorisation may have used the padding
				copy(right[a*t.stride:][:later], t.row(a)[t.own:])
			}
			solveRowsT(t.factor, t.own, t.stride, right, later, t.stride, f.work[0])
			for a := range t.own {
				kernel.Affine(negated[a*later:][:later], -1, right[a*t.stride:][:later], 0)
			}
			kernel.AddTMul(later, later, t.own, negated, later, right, t.stride, t.square[t.own*(t.stride+1):], t.stride)
			solveRows(t.factor, t.own, t.stride, negated, later, later, f.work[1])
			for a := range t.own {
				copy(right[a*t.stride:][:later], negated[a*later:])
			}
		}
	}
	return true
}

// assemble sums the front's own entries and what is left of its children.
func (t *front) assemble(k []float64) {
	clear(t.square)
	for a, links := range t.links {
		row := t.row(a)
		row[a] = k[t.nodes[a]]
		for _, l := range links {
			row[l.to] = k[l.entry]
		}
	}
	for _, c := range t.children {
		for a, to := range c.inParent {
			from, row := c.row(c.own + a)[c.own:], t.row(to)
			for b, at := range c.inParent {
				row[at] += from[b]
			}
		}
	}
}

// LogDet is log |K|.
func (f *Factor) LogDet() float64 { return f.logDet }

// solveRowsT replaces the n × width matrix X by U⁻ᵀX.
func solveRowsT(u []float64, n, ldu int, x []float64, width, ldx int, work []float64) {
	for i := range n {
		coef, scale, row := work[:i], 1/u[i*ldu+i], x[i*ldx:][:width]
		for k := range coef {
			coef[k] = -scale * u[k*ldu+i]
		}
		kernel.Combine(row, scale, row, coef, x, ldx)
	}
}

// solveRows replaces it by U⁻¹X.
func solveRows(u []float64, n, ldu int, x []float64, width, ldx int, work []float64) {
	for i := n - 1; i >= 0; i-- {
		coef, scale, row := work[:n-1-i], 1/u[i*ldu+i], x[i*ldx:][:width]
		for k, entry := range u[i*ldu+i+1 : i*ldu+n] {
			coef[k] = -scale * entry
		}
		kernel.Combine(row, scale, row, coef, x[min(i+1, n-1)*ldx:], ldx)
	}
}
