// Package graph provides undirected graphs, and the node type "graph": a fixed
// graph, or a random one whose edges are independent a priori, or follow a block model.
package graph

import (
	"fmt"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
)

// Graph is an undirected graph without loops on the nodes 0 to Order()-1. As with
// a slice, an index out of range is a programming error.
type Graph bitgraph.Graph

// New returns a graph with the given number of nodes and the given edges.
func New(order int, edges ...[2]int) (*Graph, error) {
	if order < 1 || order > maxVariables {
		return nil, fmt.Errorf("a graph has from 1 to %d nodes, not %d", maxVariables, order)
	}
	g := (*Graph)(bitgraph.New(order))
	for _, e := range edges {
		if e[0] == e[1] || min(e[0], e[1]) < 0 || max(e[0], e[1]) >= order {
			return nil, fmt.Errorf("the edge %v must join two different nodes from 0 to %d", e, order-1)
		}
		g.Set(e[0], e[1], true)
	}
	return g, nil
}

func (g *Graph) bits() *bitgraph.Graph { return (*bitgraph.Graph)(g) }

// Order is the number of nodes.
func (g *Graph) Order() int { return g.bits().Order() }

// Size is the number of edges.
func (g *Graph) Size() int { return g.bits().Size() }

// Degree is the number of neighbours of i.
func (g *Graph) Degree(i int) int { return g.bits().Degree(i) }

// Has reports whether i and j are neighbours.
func (g *Graph) Has(i, j int) bool { return g.bits().Has(i, j) }

// Set adds or removes the edge between i and j. It does nothing if they are the same node.
func (g *Graph) Set(i, j int, present bool) {
	if i != j {
		g.bits().Set(i, j, present)
	}
}

// Neighbors appends the neighbours of i to dst, in increasing order.
func (g *Graph) Neighbors(dst []int, i int) []int { return g.bits().Neighbors(dst, i) }

// Clone returns a copy.
func (g *Graph) Clone() *Graph { return (*Graph)(g.bits().Clone()) }

// Decomposable reports whether every cycle of four or more nodes has a chord.
func (g *Graph) Decomposable() bool { return g.bits().Decomposable() }
