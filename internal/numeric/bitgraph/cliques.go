package bitgraph

import (
	"math/bits"
	"slices"
)

// Cliques returns cliques that hold every node and every edge, in an order that
// depends only on the graph. They are all the maximal cliques, unless those
// outnumber the nodes and edges together, which only a dense graph's can. Then they
// are a cover, and maximal is false.
func (g *Graph) Cliques() (cliques [][]int, maximal bool) {
	all := make([]uint64, g.words)
	for i := range g.Order() {
		all[i>>6] |= 1 << (i & 63)
	}
	search := cliqueSearch{g: g, limit: g.Order() + g.Size()}
	if search.extend(nil, all, make([]uint64, g.words)) {
		return search.found, true
	}
	return g.cliqueCover(), false
}

// cliqueSearch is the Bron–Kerbosch algorithm with pivoting. Unlike gonum's, it
// can give up, and its order is reproducible.
type cliqueSearch struct {
	g     *Graph
	limit int
	found [][]int
}

func (s *cliqueSearch) extend(clique []int, open, closed []uint64) bool {
	pivot, most := -1, -1
	for _, v := range append(members(open), members(closed)...) {
		n := 0
		for w, word := range s.g.Row(v) {
			n += bits.OnesCount64(word & open[w])
		}
		if n > most {
			pivot, most = v, n
		}
	}
	if pivot < 0 {
		s.found = append(s.found, slices.Sorted(slices.Values(clique)))
		return len(s.found) <= s.limit
	}
	for _, v := range members(open) {
		if s.g.Has(pivot, v) {
			continue
		}
		if !s.extend(append(clique, v), intersection(open, s.g.Row(v)), intersection(closed, s.g.Row(v))) {
			return false
		}
		open[v>>6] &^= 1 << (v & 63)
		closed[v>>6] |= 1 << (v & 63)
	}
	return true
}

// cliqueCover grows a maximal clique around each edge that none holds yet.
func (g *Graph) cliqueCover() (cliques [][]int) {
	left := g.Clone()
	for i := range g.Order() {
		if g.Degree(i) == 0 {
			cliques = append(cliques, []int{i})
		}
		for left.Degree(i) > 0 {
			clique, open := []int{i}, g.Row(i)
			for candidates := members(open); len(candidates) > 0; candidates = members(open) {
				next := candidates[0]
				if uncovered := members(intersection(open, left.Row(i))); len(uncovered) > 0 {
					next = uncovered[0]
				}
				for _, v := range clique {
					left.Set(v, next, false)
				}
				clique, open = append(clique, next), intersection(open, g.Row(next))
			}
			cliques = append(cliques, clique)
		}
	}
	return cliques
}

func members(set []uint64) (nodes []int) {
	for w, word := range set {
		nodes = AppendBits(nodes, w, word)
	}
	return nodes
}

func intersection(a, b []uint64) []uint64 {
	both := make([]uint64, len(a))
	for w := range both {
		both[w] = a[w] & b[w]
	}
	return both
}

// Complete returns the graph with all edges.
func Complete(order int) *Graph {
	g := New(order)
	for i := range order {
		for j := range i {
			g.Set(i, j, true)
		}
	}
	return g
}

// Hash mixes the edges into 64 bits. Its values are stored, and must never change.
func (g *Graph) Hash() uint64 { return HashBits(g.rows) }

// HashBits is Hash for the result of Bits.
func HashBits(rows []uint64) uint64 {
	h := uint64(len(rows))
	for _, word := range rows {
		high, low := bits.Mul64(h^word, 0x9e3779b97f4a7c15)
		h = high ^ low + 1
	}
	return h
}
