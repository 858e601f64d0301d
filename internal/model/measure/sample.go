package measure

import (
	"context"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/tally"
	"github.com/wishbone/wishbone/internal/numeric/centrality"
)

// sample is the sampled draws of all chains.
type sample struct {
	p       int
	pool    *tally.Pool
	network *engine.Network
}

func newSample(pool *tally.Pool, network *engine.Network) *sample {
	return &sample{len(network.Variables), pool, network}
}

// searchDraws is the number of draws in which shortest paths are found. A search from one
// variable costs about a step for each edge and ten for each variable, so this rule gives
// each variable the same time in networks of any size.
func (s *sample) searchDraws() int {
	edges := 0.0
	for i := range s.p {
		degree, _ := s.pool.Moments(tally.Degree, i)
		edges += degree / 2
	}
	return min(max(800_000/(int(edges)+10*s.p), 50), 1000)
}

// each visits up to limit draws, evenly spaced over all chains.
func (s *sample) each(ctx context.Context, limit int, visit func(tally.Draw)) error {
	total, credit := s.pool.Sampled(), 0
	for _, chain := range s.pool.Samples() {
		for d := range chain.All() {
			if credit += min(limit, total); credit < total {
				continue
			}
			if err := ctx.Err(); err != nil {
				return err
			}
			credit -= total
			visit(d)
		}
	}
	return nil
}

// sizes returns the edges of a draw, weighted by |w|, in the memory of dst.
func sizes(dst []centrality.Edge, d tally.Draw) []centrality.Edge {
	dst = dst[:0]
	for _, l := range d.Links {
		if size := math.Abs(float64(l.Weight)); size > 0 {
			dst = append(dst, centrality.Edge{From: l.From, To: l.To, Weight: size})
		}
	}
	return dst
}

// series holds the draws of one measure, by variable.
type series [][]float32

func (s *sample) newSeries(limit int) series {
	draws := min(limit, s.pool.Sampled())
	all := slices.Collect(slices.Chunk(make([]float32, s.p*draws), draws))
	for i := range all {
		all[i] = all[i][:0]
	}
	return all
}

func (s series) add(values []float64) {
	for i, x := range values {
		s[i] = append(s[i], float32(x))
	}
}

// drain summarises the draws, and empties s.
func (s series) drain(name string) measure {
	m := measure{name, make([]summary, len(s))}
	for i, draws := range s {
		x, n := &m.of[i], float64(len(draws))
		for _, value := range draws {
			x.mean += float64(value)
		}
		x.mean /= n
		for _, value := range draws {
			x.sd += (float64(value) - x.mean) * (float64(value) - x.mean)
		}
		x.sd = math.Sqrt(x.sd / n)
		x.q5, x.q95 = tally.Quantiles(draws, len(draws))
		s[i] = draws[:0]
	}
	return m
}

// meanWeight is the posterior mean partial correlation of the pair from < to.
func (s *sample) meanWeight(from, to int) float64 {
	if !s.network.EdgesOnly {
		return s.network.Edges[from*(2*s.p-from-1)/2+to-from-1].PartialCorrelation
	}
	if at, found := tally.Find(s.network.Edges, from, to); found {
		return s.network.Edges[at].PartialCorrelation
	}
	return 0
}
