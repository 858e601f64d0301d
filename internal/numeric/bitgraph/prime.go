package bitgraph

import (
	"math/bits"
	"slices"
)

// Component is a prime component: a maximal subgraph that no clique separates.
type Component struct {
	// Own lists the nodes that no later component holds.
	Own []int
	// Separator is the clique that it shares with later components.
	Separator []int
}

// Nodes returns Own followed by Separator.
func (c Component) Nodes() []int { return slices.Concat(c.Own, c.Separator) }

// PrimeComponents splits the graph at its clique separators, by the algorithm of
// Berry, Pogorelcnik and Simonet (2010). Every node is in the Own list of exactly
// one component. The graph is decomposable if and only if all are cliques.
func (g *Graph) PrimeComponents() []Component {
	order, later, generator := g.minimalTriangulation()
	var components []Component
	const free, fenced, taken = 0, 1, 2
	state := make([]uint8, g.Order())
	var neighbors []int
	for at, x := range order {
		if last := at == len(order)-1; !last && (!generator[x] || !g.IsClique(later[x])) {
			continue
		}
		for _, s := range later[x] {
			state[s] = fenced
		}
		own := []int{x}
		state[x] = taken
		for i := 0; i < len(own); i++ {
			neighbors = g.Neighbors(neighbors[:0], own[i])
			for _, y := range neighbors {
				if state[y] == free {
					state[y] = taken
					own = append(own, y)
				}
			}
		}
		for _, s := range later[x] {
			state[s] = free
		}
		components = append(components, Component{Own: own, Separator: later[x]})
	}
	return components
}

// minimalTriangulation is maximum cardinality search with fill (MCS-M). It returns
// an elimination order, each node's later neighbours in the triangulated graph,
// and which nodes have a minimal separator as those neighbours.
func (g *Graph) minimalTriangulation() (order []int, later [][]int, generator []bool) {
	p := g.Order()
	order, later, generator = make([]int, p), make([][]int, p), make([]bool, p)
	weight, numbered, reached := make([]int, p), make([]bool, p), make([]bool, p)
	buckets := make([][]int, p)
	var raised, neighbors []int
	previous := -1
	for at := p - 1; at >= 0; at-- {
		x := -1
		for y := range p {
			if !numbered[y] && (x < 0 || weight[y] > weight[x]) {
				x = y
			}
		}
		order[at], numbered[x], generator[x] = x, true, weight[x] <= previous
		previous = weight[x]
		// Raise every node that x reaches through nodes lighter than it.
		copy(reached, numbered)
		raised = raised[:0]
		explore := func(y, level int) {
			neighbors = g.Neighbors(neighbors[:0], y)
			for _, z := range neighbors {
				if !reached[z] {
					reached[z] = true
					if weight[z] > level {
						raised = append(raised, z)
					}
					bucket := max(weight[z], level)
					buckets[bucket] = append(buckets[bucket], z)
				}
			}
		}
		explore(x, -1)
		for level := 0; level <= previous; level++ {
			for n := len(buckets[level]); n > 0; n = len(buckets[level]) {
				y := buckets[level][n-1]
				buckets[level] = buckets[level][:n-1]
				explore(y, level)
			}
		}
		for _, y := range raised {
			weight[y]++
			later[y] = append(later[y], x)
		}
	}
	return order, later, generator
}

// Decomposable reports whether the graph has no chordless cycle longer than three.
func (g *Graph) Decomposable() bool {
	return !slices.ContainsFunc(g.PrimeComponents(), func(c Component) bool { return !g.IsClique(c.Nodes()) })
}

// MinFillOrder returns an elimination order of the nodes below first, chosen
// greedily to add few edges, followed by the other nodes as they are.
func (g *Graph) MinFillOrder(first int) []int {
	work := g.Clone()
	order := make([]int, 0, g.Order())
	done := make([]bool, first)
	var neighbors []int
	for range first {
		best, least := -1, 0
		for v := range first {
			if done[v] {
				continue
			}
			neighbors = work.Neighbors(neighbors[:0], v)
			if fill := work.missingAmong(v, neighbors); best < 0 || fill < least {
				if best, least = v, fill; fill == 0 {
					break
				}
			}
		}
		neighbors = work.Neighbors(neighbors[:0], best)
		for a, i := range neighbors {
			work.Set(best, i, false)
			for _, j := range neighbors[:a] {
				work.Set(i, j, true)
			}
		}
		order, done[best] = append(order, best), true
	}
	for v := first; v < g.Order(); v++ {
		order = append(order, v)
	}
	return order
}

// missingAmong counts, twice each, the pairs of v's neighbours that have no edge.
func (g *Graph) missingAmong(v int, neighbors []int) int {
	n, row := -len(neighbors), g.Row(v)
	for _, i := range neighbors {
		for w, word := range g.Row(i) {
			n += bits.OnesCount64(row[w] &^ word)
		}
	}
	return n
}
