// Package sparse works on a precision matrix K whose graph is fixed and sparse, at about the
// cost of its sparse Cholesky factor.
//
// The variables are eliminated in groups, which form a tree. A group V and the later variables S
// that it touches by then make a front, which is a small dense matrix. Under N(0, K⁻¹),
//
//	x_V | x_S ~ N(B x_S, A⁻¹),
//
// where A and B depend only on the entries of K that V and the groups below it own. Going up the
// tree gives A and B, and going down it gives Σ = K⁻¹ on every front (Takahashi's recursion).
package sparse

import (
	"math/bits"
	"slices"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
)

// Pattern is where a symmetric matrix on a graph may be other than zero. The entries of such a
// matrix are listed as its diagonal, and then its edges in the order of their pairs.
type Pattern struct {
	Order int
	Edges [][2]int
}

// PatternOf returns the pattern of g.
func PatternOf(g *bitgraph.Graph) Pattern {
	p := Pattern{Order: g.Order(), Edges: make([][2]int, 0, g.Size())}
	var neighbors []int
	for i := range p.Order {
		neighbors = g.Neighbors(neighbors[:0], i)
		for _, j := range neighbors {
			if i < j {
				p.Edges = append(p.Edges, [2]int{i, j})
			}
		}
	}
	return p
}

// Len is the number of entries.
func (p Pattern) Len() int { return p.Order + len(p.Edges) }

// Gather sets dst to the entries of a dense matrix, of which it reads the upper triangle.
func (p Pattern) Gather(dst, dense []float64, stride int) {
	for i := range p.Order {
		dst[i] = dense[i*stride+i]
	}
	for k, e := range p.Edges {
		dst[p.Order+k] = dense[e[0]*stride+e[1]]
	}
}

// Spread writes entries into both triangles of a dense matrix without padding.
func (p Pattern) Spread(dense, entries []float64) {
	n := p.Order
	for i, x := range entries[:n] {
		dense[i*n+i] = x
	}
	for k, e := range p.Edges {
		dense[e[0]*n+e[1]], dense[e[1]*n+e[0]] = entries[n+k], entries[n+k]
	}
}

// leastOrder is the size below which dense algebra is as fast.
const leastOrder = 100

// Thin reports whether g is so large, with so few edges, that a pass over them beats one over all pairs.
func Thin(g *bitgraph.Graph) bool {
	return g.Order() >= leastOrder && 20*g.Size() < g.Order()*g.Order()
}

// group is a node of the tree, before it has its matrices.
type group struct {
	own, later []int
	children   []*group
}

// eliminate takes the variable of least degree, again and again, and returns the roots of the
// tree. It gives up, with nil, once the squares of those degrees add up to more than the budget.
func eliminate(g *bitgraph.Graph, budget float64) (roots []*group) {
	n := g.Order()
	rows, words := slices.Clone(g.Bits()), len(g.Bits())/n
	degree, left := make([]int, n), make([]int, n)
	for i := range n {
		degree[i], left[i] = g.Degree(i), i
	}
	order, place := make([]*group, 0, n), make([]int, n)
	for len(left) > 0 {
		best := 0
		for k, i := range left {
			if degree[i] < degree[left[best]] {
				best = k
			}
		}
		j := left[best]
		left = slices.Delete(left, best, best+1)
		if budget -= float64(degree[j]) * float64(degree[j]); budget < 0 {
			return nil
		}
		pivot, later := rows[j*words:][:words], make([]int, 0, degree[j])
		for w, word := range pivot {
			later = bitgraph.AppendBits(later, w, word)
		}
		for _, i := range later {
			row := rows[i*words:][:words]
			for w, word := range pivot {
				degree[i] += bits.OnesCount64(word &^ row[w])
				row[w] |= word
			}
			row[i>>6] &^= 1 << (i & 63)
			row[j>>6] &^= 1 << (j & 63)
			degree[i] -= 2
		}
		place[j], order = len(order), append(order, &group{own: []int{j}, later: later})
	}
	for _, g := range order {
		if g.absorb(); len(g.later) == 0 {
			roots = append(roots, g)
			continue
		}
		parent := order[place[slices.MinFunc(g.later, func(a, b int) int { return place[a] - place[b] })]]
		parent.children = append(parent.children, g)
	}
	return roots
}

// absorb merges into g the children that cost less as a part of it than alone.
func (g *group) absorb() {
	// overhead is what a front costs whatever its size, in multiplications.
	const overhead, small = 8000, 16
	work := func(own, later int) int { return 3 * own * (own + later) * (own + later) }
	children := g.children
	slices.SortStableFunc(children, func(a, b *group) int { return len(b.later) - len(a.later) })
	g.children = nil
	for _, c := range children {
		own, size, shared := len(g.own)+len(c.own), len(g.own)+len(g.later), len(c.later)
		apart := work(len(g.own), len(g.later)) + work(len(c.own), shared) + shared*size*(2*shared+size) + overhead
		if shared == size && own <= 2*size || own <= max(small, len(g.later)) && work(own, len(g.later)) <= apart {
			g.own, g.children = append(c.own, g.own...), append(g.children, c.children...)
		} else {
			g.children = append(g.children, c)
		}
	}
}
