package tally

import (
	"cmp"
	"math"
	"sort"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/sparse"
)

// NewListed returns an empty summary whose pairs are only the edges of a fixed graph. It
// takes its draws from AddListed.
func NewListed(pattern *sparse.Pattern, withPrecision bool) *Network {
	t := New(pattern.Order, withPrecision)
	t.listed = pattern
	return t
}

// AddListed adds a whole draw: the p × p matrix k on the graph g, and the entries of its
// inverse on the pattern. Both are nil for a graph alone.
func (t *Network) AddListed(g *bitgraph.Graph, k, covariance []float64) {
	if t.allocate(); t.withPrecision {
		t.addMeasures(g, k, covariance, 1)
		for pair, e := range t.listed.Edges {
			t.correlation[pair] += covariance[t.p+pair] / math.Sqrt(covariance[e[0]]) / math.Sqrt(covariance[e[1]])
		}
	}
	kernel.Affine(t.edges.sum, 1, t.edges.sum, 1)
	t.edges.endDraw()
}

// listedNetwork is Network for chains that were made by NewListed.
func (p *Pool) listedNetwork() engine.Network {
	n, nan := float64(p.draws), math.NaN()
	result := engine.Network{EdgesOnly: true, Edges: make([]engine.Edge, len(p.listed.Edges))}
	for pair, ends := range p.listed.Edges {
		result.Edges[pair] = engine.Edge{
			From: ends[0], To: ends[1], Probability: 1, MCSE: p.standardError(pair), BayesFactor: nan,
			PartialCorrelation: nan, PartialCorrelationSD: nan, Correlation: nan, PartialCorrelationQ5: nan, PartialCorrelationQ95: nan,
		}
	}
	if !p.withPrecision {
		return result
	}
	partial, squares, correlation := make([]float64, len(result.Edges)), make([]float64, len(result.Edges)), make([]float64, len(result.Edges))
	for _, chain := range p.chains {
		kernel.Axpy(correlation, 1/n, chain.correlation)
		for i, links := range chain.links {
			for _, l := range links {
				if pair, ok := Find(result.Edges, i, l.to); ok {
					partial[pair], squares[pair] = partial[pair]+l.partial/n, squares[pair]+l.partialSquares/n
				}
			}
		}
	}
	for pair, mean := range partial {
		e := &result.Edges[pair]
		e.PartialCorrelation, e.PartialCorrelationSD, e.Correlation = mean, math.Sqrt(max(squares[pair]-mean*mean, 0)), correlation[pair]
	}
	p.fillIntervals(result.Edges)
	result.Strength, result.Sample = p.strength(), pooledSample{p.Samples(), p.places, p.caveat()}
	return result
}

// Find returns the index of the pair from < to, among edges that are in the order of their pairs.
func Find(edges []engine.Edge, from, to int) (index int, found bool) {
	return sort.Find(len(edges), func(k int) int { return cmp.Or(from-edges[k].From, to-edges[k].To) })
}
