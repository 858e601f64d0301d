package centrality

import "math/rand/v2"

// Louvain finds communities of high modularity, at resolution 1 (Blondel et al. 2008).
type Louvain struct {
	graph    adjacency
	merged   []Edge
	strength []float64 // of each vertex, with the edges inside it counted twice
	total    []float64 // the strength of each community
	toward   []float64 // the weight from one vertex to each community; zero between uses
	touched  []int32   // where toward is not zero
	home     []int32
	order    []int32
}

// Partition gives each vertex a label, from 0 in order of first appearance. A vertex with
// no edge is alone. The order in which vertices are visited comes from rng.
func (l *Louvain) Partition(labels []int32, edges []Edge, rng *rand.Rand) {
	n := len(labels)
	l.strength, l.toward = zeros(l.strength, n), zeros(l.toward, n)
	sum := 0.0
	for _, e := range edges {
		l.strength[e.From] += e.Weight
		l.strength[e.To] += e.Weight
		sum += 2 * e.Weight
	}
	for v := range labels {
		labels[v] = int32(v)
	}
	for len(edges) > 0 {
		l.graph.set(n, edges)
		l.settle(sum, rng)
		count := renumber(l.home, l.order)
		if count == n {
			return
		}
		for v, label := range labels {
			labels[v] = l.home[label]
		}
		n, edges = count, l.merge(count)
	}
}

// settle starts with each vertex alone, and moves one at a time until none gains. Vertex v
// adds toward[c] - strength[v] total[c] / sum to the modularity of community c, up to a factor.
func (l *Louvain) settle(sum float64, rng *rand.Rand) {
	n := len(l.strength)
	l.home, l.order, l.total = zeros(l.home, n), zeros(l.order, n), append(l.total[:0], l.strength...)
	for v := range int32(n) {
		l.home[v], l.order[v] = v, v
	}
	rng.Shuffle(n, func(i, j int) { l.order[i], l.order[j] = l.order[j], l.order[i] })
	margin := 1e-12 * sum // so that rounding cannot move a vertex to and fro
	for at, still := 0, 0; still < n; at, still = (at+1)%n, still+1 {
		v := l.order[at]
		l.gather(v)
		best, share := l.home[v], l.strength[v]/sum
		l.total[best] -= l.strength[v]
		most := l.toward[best] - share*l.total[best] + margin
		for _, c := range l.touched {
			if gain := l.toward[c] - share*l.total[c]; gain > most {
				best, most, still = c, gain, 0
			}
			l.toward[c] = 0
		}
		l.touched, l.home[v] = l.touched[:0], best
		l.total[best] += l.strength[v]
	}
}

// gather adds the edges of v to toward.
func (l *Louvain) gather(v int32) {
	home, toward, touched := l.home, l.toward, l.touched
	for _, a := range l.graph.of(v) {
		c := home[a.to]
		if toward[c] == 0 {
			touched = append(touched, c)
		}
		toward[c] += a.weight
	}
	l.touched = touched
}

// merge makes a vertex of each community, and returns the edges between them.
func (l *Louvain) merge(count int) []Edge {
	l.merged, l.total = l.merged[:0], zeros(l.total, count)
	eachCommunity(l.home, l.order, func(c int32, members []int32) {
		for _, v := range members {
			l.total[c] += l.strength[v]
			l.gather(v)
		}
		for _, other := range l.touched {
			if other > c {
				l.merged = append(l.merged, Edge{c, other, l.toward[other]})
			}
			l.toward[other] = 0
		}
		l.touched = l.touched[:0]
	})
	l.strength, l.total = l.total, l.strength
	return l.merged
}

// eachCommunity visits each label with its vertices, both in rising order. Labels lie below
// their count, and scratch is as long as they are.
func eachCommunity(labels, scratch []int32, visit func(label int32, members []int32)) {
	next := make([]int32, len(labels)+1)
	for _, c := range labels {
		next[c+1]++
	}
	for c := range labels {
		next[c+1] += next[c]
	}
	for v, c := range labels {
		scratch[next[c]] = int32(v)
		next[c]++
	}
	start := int32(0)
	for c, end := range next[:len(labels)] {
		if end > start {
			visit(int32(c), scratch[start:end])
		}
		start = end
	}
}
