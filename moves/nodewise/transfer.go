package nodewise

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/wishbone/wishbone/internal/numeric/sweep"
)

// leastLoss is the gain that an edge must have both before and after a transfer.
// Weaker ones would only be handed to and fro.
const leastLoss = 6

// A transfer takes the neighbour at a place in rewiring.nodes from one end, and gives it to the other.
type transfer struct{ place, from int }

// parties returns the end that gives, the end that takes, and the neighbour that changes hands.
func (r *rewiring) parties(t transfer) (giver, taker, node int) {
	return r.ends[t.from], r.ends[1-t.from], r.nodes[t.place]
}

// propose makes a Metropolis step for one transfer, or for a trade: two, of which that to the
// first end comes first. With choice as the ratio of the chances of picking this pair of ends, and
// u uniform, the step is taken if
//
//	choice · (ratio of priors) · exp(Gain)/√Det · (ratio of weights) / u > 1.
func (s *sampler) propose(ctx context.Context, rng *rand.Rand, transfers ...transfer) error {
	change := s.weigh(transfers)
	if min(change.Loss, change.Loss+change.Gain) < leastLoss*float64(len(transfers)) {
		return nil
	}
	exponent := change.Gain + rng.ExpFloat64() // the latter is -log u
	appeal := s.appealAfter(transfers)
	factor := s.rewiring.appeal / appeal * s.priorRatio(transfers)
	if widest := s.rewiring.widest; hopeless(factor*widest*widest, exponent, change.Det) {
		return nil
	}
	odds := factor * math.Exp(exponent) / math.Sqrt(change.Det)
	if stands, err := s.tryTransfers(ctx, rng, odds, transfers); !stands {
		return err
	}
	s.rewiring.appeal = appeal
	return s.recordTransfers(transfers)
}

// weigh returns what the transfers do to the likelihood, over all blocks.
func (s *sampler) weigh(transfers []transfer) sweep.Change {
	total := sweep.Change{Det: 1}
	for _, b := range s.blocks {
		var c sweep.Change
		if first := transfers[0]; len(transfers) == 1 {
			c = b.pair.Transfer(first.place, first.from)
		} else {
			c = b.pair.Trade(transfers[1].place, first.place)
		}
		total = sweep.Change{Det: total.Det * c.Det, Gain: total.Gain + c.Gain, Loss: total.Loss + c.Loss}
	}
	return total
}

// appealAfter is what rewiring.appeal would be after the transfers.
func (s *sampler) appealAfter(transfers []transfer) float64 {
	r := &s.rewiring
	total := r.appeal
	for _, t := range transfers {
		if appeal := s.appeal(r.ends[0], r.nodes[t.place]); t.from == 0 {
			total -= appeal
		} else {
			total += appeal
		}
	}
	return total
}

// priorRatio is what the transfers do to the graph's prior and to the scale's share of ρ.
func (s *sampler) priorRatio(transfers []transfer) float64 {
	r, ratio := &s.rewiring, 1.0
	for _, t := range transfers {
		giver, taker, node := r.parties(t)
		ratio *= s.pairAgainst(giver, node, r.prior) / s.pairAgainst(taker, node, r.prior)
	}
	return ratio
}

// hopeless shows, without a logarithm, that factor·exp(exponent)/√det is at most 1. Most steps fail by that far.
func hopeless(factor, exponent, det float64) bool {
	_, log2 := math.Frexp(factor * factor / det) // rounded up
	return !(2*exponent > -math.Ln2*float64(log2))
}

// tryTransfers carries the transfers out in the graph if odds, times the ratio of weights, is above 1,
// and their births stand.
func (s *sampler) tryTransfers(ctx context.Context, rng *rand.Rand, odds float64, transfers []transfer) (stands bool, err error) {
	r, g := &s.rewiring, s.graph
	// Both graphs are weighed as births from the one that they share, the first end's first.
	for _, t := range transfers {
		giver, _, node := r.parties(t)
		g.Set(giver, node, false)
		odds /= s.odds.bound[g.Common(giver, node)]
	}
	for _, t := range transfers {
		_, taker, node := r.parties(t)
		odds *= s.odds.bound[g.Common(taker, node)]
		g.Set(taker, node, true)
	}
	// The births are tested last to first, each on the graph that it was weighed on.
	stands = odds > 1
	for _, t := range slices.Backward(transfers) {
		_, taker, node := r.parties(t)
		g.Set(taker, node, false)
		if stands {
			stands, err = s.birthStands(ctx, rng, node, taker)
		}
	}
	for _, t := range transfers {
		giver, taker, node := r.parties(t)
		g.Set(giver, node, !stands)
		g.Set(taker, node, stands)
	}
	return stands, err
}

// recordTransfers brings the rewiring and each block's table up to date with the graph.
func (s *sampler) recordTransfers(transfers []transfer) (err error) {
	s.counts.transfers += len(transfers)
	s.rewiring.sort(s.graph)
	s.rewiring.changed = true
	for _, t := range transfers {
		for _, b := range s.blocks {
			err = cmp.Or(err, b.pair.Hand(t.place, t.from))
		}
	}
	return err
}
