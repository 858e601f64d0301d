// Package bitgraph stores undirected graphs as rows of bits, and decomposes them.
package bitgraph

import (
	"math/bits"
	"slices"
)

// Graph is an undirected graph without loops on the nodes 0 to Order()-1.
type Graph struct {
	words  int // in a row
	rows   []uint64
	degree []int
	edges  int
}

// New returns a graph with no edges.
func New(order int) *Graph {
	words := (order + 63) / 64
	return &Graph{words: words, rows: make([]uint64, order*words), degree: make([]int, order)}
}

// Order is the number of nodes.
func (g *Graph) Order() int { return len(g.degree) }

// Size is the number of edges.
func (g *Graph) Size() int { return g.edges }

// Degree is the number of neighbours of i.
func (g *Graph) Degree(i int) int { return g.degree[i] }

// Row returns the neighbours of i as bits, for reading.
func (g *Graph) Row(i int) []uint64 { return g.rows[i*g.words : (i+1)*g.words] }

// Bits returns all rows, for reading.
func (g *Graph) Bits() []uint64 { return g.rows }

// Has reports whether i and j are neighbours.
func (g *Graph) Has(i, j int) bool { return g.rows[i*g.words+j>>6]>>(j&63)&1 != 0 }

// Set adds or removes the edge between two different nodes.
func (g *Graph) Set(i, j int, present bool) {
	if g.Has(i, j) == present {
		return
	}
	g.rows[i*g.words+j>>6] ^= 1 << (j & 63)
	g.rows[j*g.words+i>>6] ^= 1 << (i & 63)
	step := -1
	if present {
		step = 1
	}
	g.degree[i] += step
	g.degree[j] += step
	g.edges += step
}

// Neighbors appends the neighbours of i to dst, in increasing order.
func (g *Graph) Neighbors(dst []int, i int) []int {
	for w, word := range g.Row(i) {
		dst = AppendBits(dst, w, word)
	}
	return dst
}

// AppendBits appends the nodes whose bits are set in word number w of a row.
func AppendBits(dst []int, w int, word uint64) []int {
	for ; word != 0; word &= word - 1 {
		dst = append(dst, w<<6+bits.TrailingZeros64(word))
	}
	return dst
}

// Common counts the common neighbours of i and j.
func (g *Graph) Common(i, j int) int {
	n, other := 0, g.Row(j)
	for w, word := range g.Row(i) {
		n += bits.OnesCount64(word & other[w])
	}
	return n
}

// Clear removes all edges.
func (g *Graph) Clear() {
	clear(g.rows)
	clear(g.degree)
	g.edges = 0
}

// Clone returns a copy.
func (g *Graph) Clone() *Graph {
	return &Graph{words: g.words, rows: slices.Clone(g.rows), degree: slices.Clone(g.degree), edges: g.edges}
}

// CopyFrom makes g equal to a graph of the same order.
func (g *Graph) CopyFrom(other *Graph) {
	copy(g.rows, other.rows)
	copy(g.degree, other.degree)
	g.edges = other.edges
}

// Equal reports whether two graphs have the same nodes and edges.
func (g *Graph) Equal(other *Graph) bool {
	return g.Order() == other.Order() && slices.Equal(g.rows, other.rows)
}

// Induced returns the subgraph on the given nodes, numbered in that order.
func (g *Graph) Induced(nodes []int) *Graph {
	sub := New(len(nodes))
	for a, i := range nodes {
		for b, j := range nodes[:a] {
			sub.Set(a, b, g.Has(i, j))
		}
	}
	return sub
}

// IsClique reports whether all the given nodes are neighbours of each other.
func (g *Graph) IsClique(nodes []int) bool {
	for a, i := range nodes {
		for _, j := range nodes[:a] {
			if !g.Has(i, j) {
				return false
			}
		}
	}
	return true
}
