package tally

import (
	"fmt"
	"iter"

	"github.com/wishbone/wishbone/engine"
)

// leastSample is the fewest draws that give an interval, where there were more than could be kept.
const leastSample = 40

// scant reports whether the draws were so large that too few could be kept.
func (p *Pool) scant() bool {
	for _, chain := range p.chains {
		if chain.sample.stride > 1 {
			return p.Sampled() < leastSample
		}
	}
	return false
}

// fillIntervals gives every pair the quantiles of its partial correlation. It moves through all
// the packed draws together, so that it holds the weights of only one variable at a time.
func (p *Pool) fillIntervals(edges []engine.Edge) {
	if p.Sampled() == 0 || p.scant() {
		return
	}
	cursors := make([]cursor, 0, p.Sampled())
	for _, s := range p.Samples() {
		packed := s.packed
		for _, e := range s.entries {
			cursors, packed = append(cursors, newCursor(packed[s.linksAt(e):e.size])), packed[e.size:]
		}
	}
	weights, work := make([][]float32, p.p), make([]float32, 0, len(cursors))
	for i := range p.p {
		for k := range cursors {
			for c := &cursors[k]; c.place < (i+1)*p.p; c.next() {
				weights[c.place-i*p.p] = append(weights[c.place-i*p.p], c.weight)
			}
		}
		for len(edges) > 0 && edges[0].From == i {
			j := edges[0].To
			edges[0].PartialCorrelationQ5, edges[0].PartialCorrelationQ95 = Quantiles(append(work, weights[j]...), len(cursors))
			edges, weights[j] = edges[1:], weights[j][:0]
		}
	}
}

// caveat does not name the network, so that a run with several says it once.
func (p *Pool) caveat() string {
	const tables = "the intervals of partial correlations, nodes.csv, communities.csv, contrasts.csv and engine export --draws"
	later := 0
	for _, chain := range p.chains {
		later += chain.moments.count
	}
	switch {
	case p.Sampled() == 0 && later < p.draws:
		return "the draws were stored in format 1, which kept no sample of the networks, so they cannot give " + tables +
			"; the other results are whole; to get these too, add draws with engine resume --draws N (and a smaller --until-mcse, if the run has one), or start a new run"
	case later < p.draws:
		return fmt.Sprintf("the run began in format 1, which kept no sample of the networks, so %s rest only on the later %d of its %d draws; "+
			"add draws with engine resume to make them more precise", tables, later, p.draws)
	case p.scant():
		return fmt.Sprintf("a network has so many edges that fewer than %d of its draws fit in the sample, of %d MB a chain; its partial correlations have no intervals, "+
			"and its other intervals are rough; use a sparser edge prior, or more chains", leastSample, SampleBytes>>20)
	}
	return ""
}

// pooledSample is an [engine.NetworkSample]. It holds nothing else of the chains, which can be freed.
type pooledSample struct {
	samples []*Sample
	places  []int
	caveat  string
}

func (s pooledSample) Caveat() string { return s.caveat }

func (s pooledSample) Draws() iter.Seq[engine.NetworkDraw] {
	return func(yield func(engine.NetworkDraw) bool) {
		for k, sample := range s.samples {
			for d := range sample.All() {
				out := engine.NetworkDraw{
					Chain: s.places[k], Draw: d.Index + 1, Diagonal: make([]float64, len(d.Diagonal)),
					Edges: make([][2]int, len(d.Links)), PartialCorrelations: make([]float64, len(d.Links)),
				}
				for i, x := range d.Diagonal {
					out.Diagonal[i] = float64(x)
				}
				for i, l := range d.Links {
					out.Edges[i], out.PartialCorrelations[i] = [2]int{int(l.From), int(l.To)}, float64(l.Weight)
				}
				if !yield(out) {
					return
				}
			}
		}
	}
}
