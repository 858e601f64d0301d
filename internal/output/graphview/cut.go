// Package graphview turns the posterior summary of a graph into one graph that people
// and other programs can read: it chooses edges, places nodes and writes files.
package graphview

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
)

// Cut is one graph chosen from a posterior.
type Cut struct {
	Name      string
	Variables []string
	// Edges are sorted with the most probable first.
	Edges []engine.Edge
	// Rule says in words how they were chosen.
	Rule string
}

// Stronger orders edges by probability, to three decimals, and then by partial correlation.
func Stronger(a, b engine.Edge) int {
	return cmp.Or(
		cmp.Compare(math.Round(b.Probability*1000), math.Round(a.Probability*1000)),
		cmp.Compare(math.Abs(b.PartialCorrelation), math.Abs(a.PartialCorrelation)),
		cmp.Compare(b.Probability, a.Probability), cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To))
}

// Above keeps the edges whose probability is above the threshold. At 0.5 that is the median graph.
func Above(n engine.Network, threshold float64) Cut {
	cut := Cut{Name: n.Name, Variables: n.Variables, Rule: fmt.Sprintf("edges with probability above %g", threshold)}
	for _, e := range n.Edges {
		if e.Probability > threshold {
			cut.Edges = append(cut.Edges, e)
		}
	}
	slices.SortFunc(cut.Edges, Stronger)
	return cut
}

// AtFDR keeps the largest set of most probable edges in which the expected share of
// false ones is at most rate (Newton et al. 2004). Equally probable edges go together.
func AtFDR(n engine.Network, rate float64) Cut {
	var probabilities []float64
	for _, e := range n.Edges {
		probabilities = append(probabilities, e.Probability)
	}
	slices.Sort(probabilities)
	threshold, wrong := 1.0, 0.0
	for i, p := range slices.Backward(probabilities) {
		wrong += 1 - p
		next := 0.0
		if i > 0 {
			next = probabilities[i-1]
		}
		if next < p && wrong <= (rate+1e-12)*float64(len(probabilities)-i) {
			threshold = next
		}
	}
	cut := Above(n, threshold)
	cut.Rule = fmt.Sprintf("edges at a Bayesian false discovery rate of %g", rate)
	return cut
}

// FDR is the expected share of the cut's edges that are false.
func (c Cut) FDR() float64 {
	wrong := 0.0
	for _, e := range c.Edges {
		wrong += 1 - e.Probability
	}
	return wrong / float64(max(len(c.Edges), 1))
}

// weight is an edge's absolute partial correlation, or its probability in a graph with no matrix.
func weight(e engine.Edge) float64 {
	if math.IsNaN(e.PartialCorrelation) {
		return e.Probability
	}
	return math.Abs(e.PartialCorrelation)
}

// Blue and vermilion, from Okabe and Ito's palette, stay apart under every common colour blindness.
const (
	positive = "#0072B2"
	negative = "#D55E00"
	unsigned = "#555555"
)

func color(e engine.Edge) string {
	switch {
	case e.PartialCorrelation < 0:
		return negative
	case e.PartialCorrelation > 0:
		return positive
	}
	return unsigned
}
