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
	rewiresPerVisit = 3
	leastRows       = 100
	leastLikeness   = 0.3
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
	// widest bounds the ratio of the weights of two births.
	widest float64
	prior  graph.Prior
}

// rewire lets a and a random neighbour hand neighbours to each other, singly and in trades
// of one for one. In a cluster of correlated variables each needs a certain total of ties, so
// graphs that differ in this way are far apart for any move that redraws one column.
//
// Both columns are integrated out. Each change is a Metropolis step under ρ = f(d₀), whose
// births then have to stand as in swap. The choice of the neighbour puts 1/degree(a) in the target.
func (s *sampler) rewire(ctx context.Context, rng *rand.Rand, a int, prior graph.Prior) error {
	r := &s.rewiring
	if r.nodes = s.graph.Neighbors(r.nodes[:0], a); len(r.nodes) == 0 {
		return nil
	}
	b, scale := r.nodes[rng.IntN(len(r.nodes))], s.blocks[0].scale
	if s.within != nil && b >= s.within.free {
		return nil // only the columns of members may change
	}
	if ab := scale[a*s.p+b]; ab*ab < leastLikeness*scale[a*s.p+a]*scale[b*s.p+b] {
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
		t, degree := transfer{place, 0}, float64(s.graph.Degree(a))
		choice := degree / (degree - 1)
		if !s.graph.Has(a, node) {
			t.from, choice = 1, degree/(degree+1)
		}
		if err := s.propose(ctx, rng, choice, t); err != nil {
			return err
		}
	}
	for range len(r.sides[0]) * len(r.sides[1]) {
		x, y := r.sides[0][rng.IntN(len(r.sides[0]))], r.sides[1][rng.IntN(len(r.sides[1]))]
		if err := s.propose(ctx, rng, 1, transfer{y, 1}, transfer{x, 0}); err != nil {
			return err
		}
	}
	if !r.changed {
		return nil
	}
	return s.redrawEnds(ctx, rng)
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
