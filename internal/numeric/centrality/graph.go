// Package centrality finds the shortest paths and the communities of weighted graphs.
// It is called for hundreds of draws of one network, so its types keep their flat
// arrays from one graph to the next. The zero value of each is ready for use.
package centrality

import "slices"

// Edge joins two different vertices, counted from 0, with a positive weight.
type Edge struct {
	From, To int32
	Weight   float64
}

type arc struct {
	to     int32
	weight float64
}

// adjacency lists the arcs of vertex v at arcs[start[v]:end[v]].
type adjacency struct {
	start, end []int32
	arcs       []arc
}

func (a *adjacency) of(v int32) []arc { return a.arcs[a.start[v]:a.end[v]] }

func (a *adjacency) set(order int, edges []Edge) {
	a.start, a.end, a.arcs = zeros(a.start, order), zeros(a.end, order), zeros(a.arcs, 2*len(edges))
	for _, e := range edges {
		a.end[e.From]++
		a.end[e.To]++
	}
	at := int32(0)
	for v, degree := range a.end {
		a.start[v], a.end[v] = at, at
		at += degree
	}
	for _, e := range edges {
		a.arcs[a.end[e.From]] = arc{e.To, e.Weight}
		a.arcs[a.end[e.To]] = arc{e.From, e.Weight}
		a.end[e.From]++
		a.end[e.To]++
	}
}

// zeros returns n zeros, in the memory of s if that is enough.
func zeros[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

// renumber relabels in order of first appearance, and returns the number of labels.
// Labels lie below len(seen), which is scratch.
func renumber(labels, seen []int32) int {
	clear(seen)
	count := int32(0)
	for v, label := range labels {
		if seen[label] == 0 {
			count++
			seen[label] = count
		}
		labels[v] = seen[label] - 1
	}
	return int(count)
}
