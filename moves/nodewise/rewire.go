package nodewise

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/nodes/graph"
)

// Rewiring is dear, and pays only where graphs are far apart: with many rows, and
// between variables whose squared correlation is at least leastLikeness.
const (
	leastRows     = 100
	leastLikeness = 0.3
	// The appeal of picking no partner, in a sweep and in an extra visit.
	sweepRest, extraRest = 0.12, 0.02
)

// rewiring is the state of a call of rewire.
type rewiring struct {
	ends [2]int
	// nodes are the neighbours of just one end, up to single, and then those of both.
	nodes  []int
	single int
	// sides holds the places in nodes of each end's own neighbours.
	sides   [2][]int
	changed bool
	// appeal is the sum of that of resting and that of the first end's neighbours.
	appeal float64
	// widest bounds the ratio of the weights of two births.
	widest float64
	prior  graph.Prior
}

// rewire lets a and a random neighbour hand neighbours to each other, singly and in trades
// of one for one. In a cluster of correlated variables each needs a certain total of ties, so
// graphs that differ in this way are far apart for any move that redraws one column.
//
// Both columns are integrated out. Each change is a Metropolis step under ρ = f(d₀), whose
// births then have to stand as in swap. The choice of the neighbour puts 1/rewiring.appeal in the target.
func (s *sampler) rewire(ctx context.Context, rng *rand.Rand, a int, prior graph.Prior) error {
	r := &s.rewiring
	b := s.pickPartner(rng, a)
	if b < 0 || s.within != nil && b >= s.within.free { // in a part, only the columns of members may change
		return nil
	}
	if r.begin(s.graph, a, b); r.single == 0 {
		return nil
	}
	for _, block := range s.blocks {
		if err := block.pair.Open(s.graph, a, b, r.nodes, block.scale); err != nil {
			return err
		}
	}
	r.prior, r.widest = prior, s.odds.bound[0]/s.odds.bound[len(r.nodes)+1]
	for place, node := range r.nodes[:r.single] {
		t := transfer{place, 0}
		if !s.graph.Has(a, node) {
			t.from = 1
		}
		if err := s.propose(ctx, rng, t); err != nil {
			return err
		}
	}
	for range len(r.sides[0]) * len(r.sides[1]) {
		x, y := r.sides[0][rng.IntN(len(r.sides[0]))], r.sides[1][rng.IntN(len(r.sides[1]))]
		if err := s.propose(ctx, rng, transfer{y, 1}, transfer{x, 0}); err != nil {
			return err
		}
	}
	if !r.changed {
		return nil
	}
	return s.redrawEnds(ctx, rng)
}

// appeal is in proportion to the chance that a picks its neighbour i: the closer they are, the more there is to gain.
func (s *sampler) appeal(a, i int) float64 {
	scale := s.blocks[0].scale
	likeness := scale[a*s.p+i] * scale[a*s.p+i] / (scale[a*s.p+a] * scale[i*s.p+i])
	if likeness < leastLikeness {
		return 0
	}
	return likeness * likeness * likeness
}

// pickPartner draws one of a's neighbours by appeal, or returns -1 to rest.
func (s *sampler) pickPartner(rng *rand.Rand, a int) int {
	r, partner := &s.rewiring, -1
	r.nodes, r.appeal = s.graph.Neighbors(r.nodes[:0], a), sweepRest
	if s.within != nil {
		r.appeal = extraRest
	}
	for _, i := range r.nodes {
		if appeal := s.appeal(a, i); appeal > 0 {
			if r.appeal += appeal; rng.Float64()*r.appeal < appeal {
				partner = i
			}
		}
	}
	return partner
}

func (r *rewiring) begin(g *bitgraph.Graph, a, b int) {
	r.ends, r.nodes, r.changed = [2]int{a, b}, r.nodes[:0], false
	first, second := g.Row(a), g.Row(b)
	for w := range first {
		r.nodes = bitgraph.AppendBits(r.nodes, w, first[w]^second[w])
	}
	r.nodes = slices.DeleteFunc(r.nodes, func(i int) bool { return i == a || i == b })
	r.single = len(r.nodes)
	for w := range first {
		r.nodes = bitgraph.AppendBits(r.nodes, w, first[w]&second[w])
	}
	r.sort(g)
}

func (r *rewiring) sort(g *bitgraph.Graph) {
	for e, end := range r.ends {
		r.sides[e] = r.sides[e][:0]
		for place, node := range r.nodes[:r.single] {
			if g.Has(end, node) {
				r.sides[e] = append(r.sides[e], place)
			}
		}
	}
}

func (s *sampler) redrawEnds(ctx context.Context, rng *rand.Rand) error {
	ends := s.rewiring.ends
	s.noteDegree(ends[0])
	s.noteDegree(ends[1])
	for _, b := range s.blocks {
		err := b.pair.Draw(ctx, rng, s.graph, b.df)
		for _, end := range ends {
			if err == nil {
				err = b.redrawShadow(ctx, rng, s.graph, end)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}
