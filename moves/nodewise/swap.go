package nodewise

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// swapsPerVisit is how many neighbours a visit tries to replace.
	swapsPerVisit = 1
	// A rival's gain is at least leastGain, and within rivalRange of the best.
	// Weaker edges come and go quickly without help.
	leastGain, rivalRange = 3, 10
)

// swapping is the work space of swap.
type swapping struct {
	gain   []float64 // for each node
	rivals []int
}

// swap tries to replace a random neighbour of j. Of two variables that are nearly
// copies, j needs one, and single flips change which only through the improbable
// graphs with both or neither.
//
// With the neighbour i taken out, the gain of a node is the exponent r²/2cs in its odds. The rivals,
// of which i must be one, depend only on that reduced graph. One is drawn in proportion to
// its odds under ρ = f(d₀), and stands with probability ρ/f(d₀). So the flow from i to k is
// proportional to the product of their true odds, which is detailed balance.
func (s *sampler) swap(ctx context.Context, rng *rand.Rand, j int) error {
	neighbors := s.blocks[0].column.Neighbors()
	if len(neighbors) == 0 {
		return nil
	}
	i := neighbors[rng.IntN(len(neighbors))]
	own := 0.0
	for _, b := range s.blocks {
		variance, r := b.column.Without(i)
		own += r * r / (2 * b.column.C * variance)
	}
	if own < leastGain || s.odds.priorAgainst[i] == 0 { // too weak, or required
		return nil
	}
	w, best := &s.swapping, s.findRivals(i, j)
	if len(w.rivals) < 2 || !slices.Contains(w.rivals, i) {
		return nil
	}
	s.graph.Set(i, j, false)
	defer func() { s.graph.Set(i, j, slices.Contains(s.blocks[0].column.Neighbors(), i)) }()
	chosen, total := i, 0.0
	for _, k := range w.rivals {
		odds := s.odds.bound[s.graph.Common(k, j)] / s.odds.priorAgainst[k] * math.Exp(w.gain[k]-best)
		for _, b := range s.blocks {
			odds /= math.Sqrt(b.column.C * b.column.OmittedS[k])
		}
		if total += odds; rng.Float64()*total < odds {
			chosen = k
		}
	}
	if chosen == i {
		return nil
	}
	if stands, err := s.birthStands(ctx, rng, chosen, j); !stands || err != nil {
		return err
	}
	s.counts.swaps++
	if err := s.flip(i, j, false); err != nil {
		return err
	}
	return s.flip(chosen, j, true)
}

// findRivals lists the nodes that could take the place of j's neighbour i, and returns their best gain.
func (s *sampler) findRivals(i, j int) (best float64) {
	w := &s.swapping
	for _, b := range s.blocks {
		b.column.Omit(i)
	}
	w.rivals = w.rivals[:0]
	// With several blocks, one of them gives at least its share of a gain that is large enough.
	for _, b := range s.blocks {
		variance, least := b.column.OmittedS[:s.p], 2*leastGain*b.column.C/float64(len(s.blocks))
		for k, r := range b.column.OmittedR[:s.p] {
			if r*r >= least*variance[k] && k != j && (k == i || !s.graph.Has(j, k)) {
				best = max(best, s.admitRival(k))
			}
		}
	}
	gain := w.gain
	w.rivals = slices.DeleteFunc(w.rivals, func(k int) bool { return gain[k] < best-rivalRange })
	return best
}

// admitRival lists k, once, if it may be an edge and its gain is large enough. It returns that gain, or 0.
func (s *sampler) admitRival(k int) (gain float64) {
	w := &s.swapping
	for _, b := range s.blocks {
		gain += b.column.OmittedR[k] * b.column.OmittedR[k] / (2 * b.column.C * b.column.OmittedS[k])
	}
	if !(gain >= leastGain) || math.IsInf(s.odds.priorAgainst[k], 1) || len(s.blocks) > 1 && slices.Contains(w.rivals, k) {
		return 0
	}
	w.rivals, w.gain[k] = append(w.rivals, k), gain
	return gain
}

// birthStands is true with probability ρ/f(d₀), for the absent pair (i, j).
func (s *sampler) birthStands(ctx context.Context, rng *rand.Rand, i, j int) (stands bool, err error) {
	common, degree := s.graph.Common(i, j), s.smallerDegree(i, j, false)
	switch {
	case common == degree || s.method == ratioClosedForm:
		return true, nil
	case s.method == ratioExact:
		stands, _, err = s.tossBlocks(ctx, rng, i, j, common, degree)
		return stands, err
	}
	u := rng.Float64() * s.odds.bound[common]
	if u < s.odds.bound[degree] {
		return true, nil
	}
	weight, err := s.shadowWeight(i, j, s.odds.bound[common])
	return u < weight, err
}
