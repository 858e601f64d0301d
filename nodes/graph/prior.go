package graph

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Prior gives each pair its probability of being an edge, independently of the others.
type Prior struct {
	// Edge is the probability of every pair that Pairs does not settle.
	Edge float64
	// Pairs, if not nil, is a symmetric matrix of probabilities in which NaN
	// stands for Edge. A required edge has 1, and a forbidden one 0.
	Pairs *mat.Dense
}

// At returns the probability of an edge between i and j.
func (p Prior) At(i, j int) float64 {
	if p.Pairs != nil {
		if x := p.Pairs.At(i, j); !math.IsNaN(x) {
			return x
		}
	}
	return p.Edge
}

// LogProb returns the log probability of a graph.
func (p Prior) LogProb(g *Graph) float64 {
	present, absent := p.shared(g)
	sum := times(present, math.Log(p.Edge)) + times(absent, math.Log1p(-p.Edge))
	for i := 0; p.Pairs != nil && i < g.Order(); i++ {
		for j, x := range p.Pairs.RawRowView(i)[:i] {
			switch {
			case math.IsNaN(x):
			case g.Has(i, j):
				sum += math.Log(x)
			default:
				sum += math.Log1p(-x)
			}
		}
	}
	return sum
}

// shared counts the edges and non-edges among the pairs whose probability is Edge.
func (p Prior) shared(g *Graph) (present, absent int) {
	if p.Pairs == nil {
		return g.Size(), pairs(g.Order()) - g.Size()
	}
	for i := range g.Order() {
		for j, x := range p.Pairs.RawRowView(i)[:i] {
			switch {
			case !math.IsNaN(x):
			case g.Has(i, j):
				present++
			default:
				absent++
			}
		}
	}
	return present, absent
}

// times is n·x with 0·∞ = 0.
func times(n int, x float64) float64 {
	if n == 0 {
		return 0
	}
	return float64(n) * x
}

func pairs(order int) int { return order * (order - 1) / 2 }
