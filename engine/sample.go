package engine

import (
	"fmt"
	"iter"
	"math"
	"slices"
)

// NetworkSample is an evenly thinned sample of a network's draws, from which any function of
// the precision matrix can be computed.
type NetworkSample interface {
	// Draws yields the draws by chain, in order. The caller may keep them, but not change them.
	Draws() iter.Seq[NetworkDraw]
	// Caveat says what the sample lacks, and the cure. It is empty if all is well.
	Caveat() string
}

// NetworkDraw is one draw of a precision matrix K. On an edge, K_ij = -w √(K_ii K_jj), where w is
// the partial correlation; elsewhere it is 0.
type NetworkDraw struct {
	// Chain and Draw count from 1. A [Recorder] gives as Chain the place of the chain's
	// state among those that it pools, which the engine turns into the chain's number.
	Chain, Draw int
	// Diagonal is K_ii for each of [Network.Variables].
	Diagonal []float64
	// Edges holds the indexes of the two variables of each edge, the lesser first.
	Edges [][2]int
	// PartialCorrelations has one element for each of Edges.
	PartialCorrelations []float64
}

// renumbered is the sample of a run in which only the given chains have a draw.
type renumbered struct {
	NetworkSample
	chains []int
}

func (s renumbered) Draws() iter.Seq[NetworkDraw] {
	return func(yield func(NetworkDraw) bool) {
		for d := range s.NetworkSample.Draws() {
			if d.Chain >= 1 && d.Chain <= len(s.chains) {
				d.Chain = s.chains[d.Chain-1]
			}
			if !yield(d) {
				return
			}
		}
	}
}

// String keeps addresses out of a printed result, so that equal results print alike.
func (s renumbered) String() string {
	draws := 0
	for range s.Draws() {
		draws++
	}
	return fmt.Sprintf("a sample of %d draws", draws)
}

// settleSamples numbers the chains of each sample and passes on its caveat. Where a node has
// given neither a sample nor intervals, the zeros of the intervals become NaN.
func (r *Result) settleSamples() {
	var chains []int
	for i, draws := range r.Draws {
		if draws > 0 {
			chains = append(chains, i+1)
		}
	}
	hasInterval := func(e Edge) bool { return e.PartialCorrelationQ5 != 0 || e.PartialCorrelationQ95 != 0 }
	for i := range r.Networks {
		n := &r.Networks[i]
		if n.Sample != nil {
			if caveat := n.Sample.Caveat(); caveat != "" && !slices.Contains(r.Warnings, caveat) {
				r.Warnings = append(r.Warnings, caveat)
			}
			n.Sample = renumbered{n.Sample, chains}
		} else if !slices.ContainsFunc(n.Edges, hasInterval) {
			for k := range n.Edges {
				n.Edges[k].PartialCorrelationQ5, n.Edges[k].PartialCorrelationQ95 = math.NaN(), math.NaN()
			}
		}
	}
}
