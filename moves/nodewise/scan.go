package nodewise

import (
	"math/bits"
	"math/rand/v2"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// window is how many pairs are scored at once. A flip makes the rest of a window stale.
const window = 32

// scan redraws the edges of node j in order, for the methods that evaluate ρ.
//
// An edge is drawn as "u < its probability" for a uniform u. The bounds on ρ put
// that probability between low and high, so ρ itself is needed only when u falls
// between them. Most pairs are absent and stay so. For those, miss = 1 - high
// comes from vector kernels, and one uniform finds the first pair whose u is below
// high, as the point where the running product of miss falls below it.
func (s *sampler) scan(rng *rand.Rand, j int) error {
	clear(s.common)
	kernel.Combine(s.upper[:s.p], s.bound[0], s.ones, nil, nil, 0)
	for _, k := range s.neighbors {
		s.countCommon(k, 1)
	}
	neighbors := s.neighbors
	survival, threshold := 1.0, rng.Float64()
	for i, scored := 0, 0; i < s.p; {
		stop := s.p
		if len(neighbors) > 0 {
			stop = neighbors[0]
		}
		present := i == stop
		if present {
			neighbors = neighbors[1:]
		} else {
			if i >= scored {
				scored = s.score(i, j)
			}
			stop = min(stop, scored)
			for _, miss := range s.miss[i:stop] {
				if survival *= miss; survival <= threshold {
					break
				}
				i++
			}
			if i == stop {
				continue
			}
			survival, threshold = 1, rng.Float64()
		}
		now, err := s.decide(rng, i, j, present)
		if err == nil && now != present {
			err, scored = s.apply(i, j, now), 0
		}
		if err != nil {
			return err
		}
		i++
	}
	s.mean[j] = 0
	copy(s.probabilities.RawRowView(j), s.mean)
	return nil
}

// score fills against, miss and mean for a window that starts at first, as if all
// its pairs were absent, and returns the end of the window.
func (s *sampler) score(first, j int) (end int) {
	end = first + min(window, (s.p-first+7)&^7)
	from := s.priorAgainst
	for _, b := range s.blocks {
		kernel.Evidence(s.against[first:end], from[first:], b.column.S[first:], b.column.R[first:], b.column.C)
		from = s.against
	}
	lower, floor := s.lower, s.bound[s.graph.Degree(j)]
	if s.method == ratioClosedForm {
		lower, floor = s.upper, 0
	}
	kernel.Chances(s.miss[first:end], s.mean[first:], s.against[first:], s.upper[first:], lower[first:], floor)
	s.miss[j] = 1
	return end
}

// decide draws one edge: a present one, or an absent one whose u is known to be
// below high. It leaves in mean the edge's expectation given whether u lies
// between the bounds.
func (s *sampler) decide(rng *rand.Rand, i, j int, present bool) (bool, error) {
	upper, against := s.upper[i], s.against[i]
	lower := upper
	if s.method == ratioShadow {
		lower = s.bound[s.smallerDegree(i, j, present)]
	}
	if present {
		against = s.againstEdge(i, true)
	}
	low, high, u := lower/(lower+against), upper/(upper+against), rng.Float64()
	if !present {
		u *= high
	}
	if u < low || !(u < high) {
		s.mean[i] = low / (low + 1 - high)
		return u < low, nil
	}
	weight, err := s.shadowWeight(i, j, upper)
	if err != nil {
		return false, err
	}
	weight = min(max(weight, lower), upper)
	probability := weight / (weight + against)
	s.mean[i] = (probability - low) / (high - low)
	return u < probability, nil
}

// shadowWeight estimates the weight of a pair from the shadows, given its upper bound.
func (s *sampler) shadowWeight(i, j int, weight float64) (float64, error) {
	s.ratios++
	for _, b := range s.blocks {
		share, err := b.shadow.share(s.graph, i, j)
		if err != nil {
			return 0, err
		}
		weight *= share
	}
	return weight, nil
}

// apply flips an edge and updates the bounds that depend on it.
func (s *sampler) apply(i, j int, present bool) error {
	if !present {
		s.countCommon(i, -1)
	}
	err := s.flip(i, j, present)
	if present {
		s.countCommon(i, 1)
	}
	return err
}

// countCommon counts k, a neighbour of the visited node, for or against each of
// its own neighbours.
func (s *sampler) countCommon(k int, step int32) {
	for w, word := range s.graph.Row(k) {
		for ; word != 0; word &= word - 1 {
			i := w<<6 + bits.TrailingZeros64(word)
			s.common[i] += step
			s.upper[i] = s.bound[s.common[i]]
		}
	}
}
