package centrality

import (
	"math"
	"slices"
)

// Paths computes closeness and betweenness on the lengths 1 / weight (Brandes 2001).
type Paths struct {
	graph    adjacency // of lengths
	vertices []vertex
	steps    []step
	settled  []int32 // by rising distance
	queue    []entry // a binary heap
}

// vertex is what a search from one source knows of a vertex.
type vertex struct {
	distance   float64
	paths      float64 // the number of shortest paths to it
	dependency float64 // the sum, over targets, of the share of shortest paths through it
	last       int32   // the head of its list of steps
	place      int32   // in the queue
}

// step is a vertex from which a shortest path arrives, in a list that ends at -1.
type step struct{ from, next int32 }

type entry struct {
	distance float64
	vertex   int32
}

// Measure fills closeness and betweenness, whose length is the order p of the graph.
//
// The closeness of a vertex that reaches r others is (r / (p-1))² / Σ distance: Wasserman and
// Faust's, on the scale that makes it 1 / Σ distance in a connected graph. It is 0 if r is.
// Betweenness counts the unordered pairs whose shortest path passes through the vertex;
// paths of equal length share their pair.
func (s *Paths) Measure(closeness, betweenness []float64, edges []Edge) {
	p := len(closeness)
	s.graph.set(p, edges)
	for i := range s.graph.arcs {
		s.graph.arcs[i].weight = 1 / s.graph.arcs[i].weight
	}
	s.vertices = zeros(s.vertices, p)
	clear(closeness)
	clear(betweenness)
	for source := range int32(p) {
		s.search(source)
		s.prune(source)
		total := 0.0
		for _, v := range slices.Backward(s.settled[1:]) {
			at := &s.vertices[v]
			total += at.distance
			betweenness[v] += at.dependency / 2
			each := (1 + at.dependency) / at.paths
			for i := at.last; i >= 0; i = s.steps[i].next {
				from := &s.vertices[s.steps[i].from]
				from.dependency += from.paths * each
			}
		}
		if total > 0 {
			reach := float64(len(s.settled)-1) / float64(p-1)
			closeness[source] = reach * reach / total
		}
	}
}

// search is Dijkstra's.
func (s *Paths) search(source int32) {
	vertices := s.vertices
	for v := range vertices {
		vertices[v] = vertex{distance: math.Inf(1), last: -1, place: -1}
	}
	vertices[source].distance, vertices[source].paths = 0, 1
	s.steps, s.settled, s.queue = s.steps[:0], s.settled[:0], append(s.queue[:0], entry{0, source})
	for len(s.queue) > 0 {
		v := s.pop()
		s.settled = append(s.settled, v)
		here, paths := vertices[v].distance, vertices[v].paths
		for _, a := range s.graph.of(v) {
			to, distance := &vertices[a.to], here+a.weight
			if distance > to.distance {
				continue
			}
			if distance < to.distance {
				to.distance, to.paths, to.last = distance, 0, -1
				if to.place < 0 {
					to.place, s.queue = int32(len(s.queue)), append(s.queue, entry{})
				}
				s.raise(to.place, entry{distance, a.to})
			} else if distance == here {
				continue // a length lost in rounding must not lead back to a settled vertex
			}
			to.paths += paths
			s.steps = append(s.steps, step{v, to.last})
			to.last = int32(len(s.steps) - 1)
		}
	}
}

// prune drops the edges of the source that have a shorter way round, for no shortest
// path uses them. Most weak edges go.
func (s *Paths) prune(source int32) {
	g := &s.graph
	kept := g.start[source]
	for _, a := range g.of(source) {
		if a.weight <= s.vertices[a.to].distance {
			g.arcs[kept] = a
			kept++
		} else if back := g.of(a.to); a.to > source {
			i := slices.IndexFunc(back, func(b arc) bool { return b.to == source })
			if i >= 0 {
				back[i] = back[len(back)-1]
				g.end[a.to]--
			}
		}
	}
	g.end[source] = kept
}

// raise puts e at a place in the queue, or as far above it as it belongs.
func (s *Paths) raise(place int32, e entry) {
	for place > 0 {
		above := (place - 1) / 2
		if s.queue[above].distance <= e.distance {
			break
		}
		s.put(place, s.queue[above])
		place = above
	}
	s.put(place, e)
}

func (s *Paths) pop() int32 {
	queue := s.queue
	top, n := queue[0].vertex, int32(len(queue)-1)
	// The gap sinks to the bottom, where the last entry most likely belongs.
	place := int32(0)
	for below := int32(1); below < n; below = 2*place + 1 {
		right := int32(0)
		if queue[below+1].distance < queue[below].distance {
			right = 1
		}
		s.put(place, queue[below+right])
		place = below + right
	}
	if place < n {
		s.raise(place, queue[n])
	}
	s.queue = queue[:n]
	return top
}

func (s *Paths) put(place int32, e entry) { s.queue[place], s.vertices[e.vertex].place = e, place }
