package nodewise

import (
	"math/bits"
	"math/rand/v2"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// window is how many pairs are scored at once. A flip makes the rest of a window stale.
const window = 32

// scanning is the state of a scan. Its slices have a place for each other node i.
type scanning struct {
	common       []int32   // d₀
	upper, lower []float64 // bound[d₀], and bound[degree of i]
	// These take the pair as absent, and hold up to scored.
	against []float64
	miss    []float64 // 1 - high
	mean    []float64 // the estimate of the edge's probability
	ones    []float64

	// next is the first node that is not yet decided.
	next, scored int
	// survival is the product of miss since threshold, a uniform, was drawn.
	survival, threshold float64
}

func newScanning(p int) scanning {
	return scanning{
		common: make([]int32, p), upper: vector(p), lower: vector(p),
		against: vector(p), miss: vector(p), mean: vector(p), ones: vector(p),
	}
}

// noteDegree brings lower up to date for a node whose degree has changed.
func (s *sampler) noteDegree(i int) { s.scanning.lower[i] = s.odds.bound[s.degree(i)] }

// scan redraws the edges of node j in order, for the methods that evaluate ρ.
//
// An edge is drawn as "u < its probability" for a uniform u. The bounds on ρ put
// that probability between low and high, so ρ itself is needed only when u falls
// between them. Most pairs are absent and stay so, and skipAbsent passes over those in bulk.
func (s *sampler) scan(rng *rand.Rand, j int) error {
	w := &s.scanning
	clear(w.common)
	kernel.Combine(w.upper[:s.p], s.odds.bound[0], w.ones, nil, nil, 0)
	for _, k := range s.neighbors {
		s.countCommon(k, 1)
	}
	w.next, w.scored, w.survival, w.threshold = 0, 0, 1, rng.Float64()
	// The neighbours cut the nodes into runs of absent pairs. The last run ends at p.
	for _, neighbor := range append(s.neighbors, s.p) {
		for s.skipAbsent(rng, j, neighbor) {
			if err := s.redrawNext(rng, j, false); err != nil {
				return err
			}
		}
		if neighbor < s.p {
			if err := s.redrawNext(rng, j, true); err != nil {
				return err
			}
		}
	}
	w.mean[j] = 0
	copy(s.probabilities.RawRowView(j), w.mean)
	return nil
}

// skipAbsent moves next on to the first pair before end whose u is below high, and reports
// whether there is one. One uniform finds it, as the point where survival falls below threshold.
func (s *sampler) skipAbsent(rng *rand.Rand, j, end int) bool {
	w := &s.scanning
	for w.next < end {
		if w.next >= w.scored {
			s.scoreWindow(j)
		}
		survival, stop := w.survival, min(end, w.scored)
		for k, miss := range w.miss[w.next:stop] {
			if survival *= miss; survival <= w.threshold {
				w.next, w.survival, w.threshold = w.next+k, 1, rng.Float64()
				return true
			}
		}
		w.next, w.survival = stop, survival
	}
	return false
}

// scoreWindow fills against, miss and mean for the window that starts at next.
func (s *sampler) scoreWindow(j int) {
	w := &s.scanning
	first := w.next
	w.scored = first + min(window, linalg.Pad(s.p-first))
	from := s.odds.priorAgainst
	for _, b := range s.blocks {
		kernel.Evidence(w.against[first:w.scored], from[first:], b.column.S[first:], b.column.R[first:], b.column.C)
		from = w.against
	}
	lower, floor := w.lower, s.odds.bound[s.graph.Degree(j)]
	if s.method == ratioClosedForm {
		lower, floor = w.upper, 0
	}
	kernel.Chances(w.miss[first:w.scored], w.mean[first:], w.against[first:], w.upper[first:], lower[first:], floor)
	w.miss[j] = 1
}

// redrawNext decides the next pair, and carries out any flip.
func (s *sampler) redrawNext(rng *rand.Rand, j int, present bool) error {
	w := &s.scanning
	i := w.next
	w.next++
	now, err := s.decide(rng, i, j, present)
	if err != nil || now == present {
		return err
	}
	step := int32(1)
	if present {
		step = -1
	}
	w.scored = 0
	s.countCommon(i, step)
	return s.flip(i, j, now)
}

// decide draws one edge: a present one, or an absent one whose u is known to be
// below high. It leaves in mean the edge's expectation given whether u lies
// between the bounds.
func (s *sampler) decide(rng *rand.Rand, i, j int, present bool) (bool, error) {
	w := &s.scanning
	upper, against := w.upper[i], w.against[i]
	lower := upper
	if s.method == ratioShadow {
		lower = s.odds.bound[s.smallerDegree(i, j, present)]
	}
	if present {
		against = s.againstEdge(i, true)
	}
	low, high, u := lower/(lower+against), upper/(upper+against), rng.Float64()
	if !present {
		u *= high
	}
	if u < low || !(u < high) {
		w.mean[i] = low / (low + 1 - high)
		return u < low, nil
	}
	weight, err := s.shadowWeight(i, j, upper)
	if err != nil {
		return false, err
	}
	weight = min(max(weight, lower), upper)
	probability := weight / (weight + against)
	w.mean[i] = (probability - low) / (high - low)
	return u < probability, nil
}

// shadowWeight estimates the weight of a pair from the shadows, given its upper bound.
func (s *sampler) shadowWeight(i, j int, weight float64) (float64, error) {
	s.counts.ratios++
	s, i, j = s.inWhole(i, j)
	for _, b := range s.blocks {
		share, err := b.shadow.share(s.graph, i, j)
		if err != nil {
			return 0, err
		}
		weight *= share
	}
	return weight, nil
}

// countCommon counts k, a neighbour of the visited node, for or against each of
// its own neighbours.
func (s *sampler) countCommon(k int, step int32) {
	common, upper := s.scanning.common, s.scanning.upper
	for w, word := range s.graph.Row(k) {
		for ; word != 0; word &= word - 1 {
			i := w<<6 + bits.TrailingZeros64(word)
			common[i] += step
			upper[i] = s.odds.bound[common[i]]
		}
	}
}
