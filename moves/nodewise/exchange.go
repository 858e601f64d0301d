package nodewise

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/internal/numeric/sweep"
	"github.com/wishbone/wishbone/internal/numeric/wishart"
)

// exchangeAll redraws the edges of node j exactly, for scales that are not diagonal.
// Each is first drawn as if ρ = f(d₀). A change then has to pass an exchange test
// (Murray, Ghahramani and MacKay 2006), in which the unknown ρ cancels.
func (s *sampler) exchangeAll(ctx context.Context, rng *rand.Rand, j int) error {
	estimate := s.probabilities.RawRowView(j)
	for i := range s.p {
		if i == j {
			continue
		}
		present, weight := s.graph.Has(i, j), s.odds.bound[s.graph.Common(i, j)]
		change := 0.0
		if proposed := rng.Float64() < weight/(weight+s.againstEdge(i, present)); proposed != present {
			t, err := s.exchange(ctx, rng, i, j, proposed)
			if err != nil {
				return err
			}
			if t *= s.odds.unit[i] * s.odds.unit[j] / weight; present {
				t = 1 / t
			}
			change = min(t, 1)
		}
		if estimate[i] = change; present {
			estimate[i] = 1 - change
		}
		if change > 0 && rng.Float64() < change {
			if err := s.flip(i, j, !present); err != nil {
				return err
			}
		}
	}
	return nil
}

// exchange draws each block's K⁰ from its prior under the proposed graph, and
// returns the product of their evidence against the edge.
func (s *sampler) exchange(ctx context.Context, rng *rand.Rand, i, j int, proposed bool) (float64, error) {
	nodes, g := s.around(i, j)
	g.Set(len(nodes)-2, len(nodes)-1, proposed)
	product := 1.0
	for _, b := range s.blocks {
		k, scale, err := s.drawPrior(ctx, rng, b, nodes, g)
		if err != nil {
			return 0, err
		}
		against, ok := lastPairEvidence(g, k, scale)
		if !ok {
			return 0, sweep.ErrSingular
		}
		product *= against
	}
	return product, nil
}

// drawPrior draws exactly from a block's prior on some nodes, whose graph is g.
func (s *sampler) drawPrior(ctx context.Context, rng *rand.Rand, b *block, nodes []int, g *bitgraph.Graph) (k, scale []float64, err error) {
	s.counts.ratios++
	n := len(nodes)
	k, scale = make([]float64, n*n), make([]float64, n*n)
	wishart.Submatrix(scale, b.priorScale, s.p, nodes)
	exact, err := wishart.NewExact(ctx, g, b.priorDF, scale)
	if err == nil {
		err = exact.Draw(ctx, rng, k, wishart.DefaultBudget)
	}
	if errors.Is(err, wishart.ErrBudget) {
		err = fmt.Errorf(`%w on %d variables with %d edges; ratio = "shadow" works at any size, given a diagonal scale`, err, n, g.Size())
	}
	return k, scale, err
}

// around returns the prime components of G + e that hold both i and j, with those
// two last. The constants of all other components cancel in ρ.
func (s *sampler) around(i, j int) ([]int, *bitgraph.Graph) {
	present := s.graph.Has(i, j)
	s.graph.Set(i, j, true)
	defer s.graph.Set(i, j, present)
	var nodes []int
	for _, component := range s.graph.PrimeComponents() {
		if members := component.Nodes(); slices.Contains(members, i) && slices.Contains(members, j) {
			nodes = append(nodes, members...)
		}
	}
	slices.Sort(nodes)
	nodes = slices.DeleteFunc(slices.Compact(nodes), func(v int) bool { return v == i || v == j })
	nodes = append(nodes, i, j)
	return nodes, s.graph.Induced(nodes)
}

// lastPairEvidence is evidence for the pair of the last two nodes, seen from the
// last. It overwrites k.
func lastPairEvidence(g *bitgraph.Graph, k, scale []float64) (float64, bool) {
	n := g.Order()
	i, j := n-2, n-1
	if _, ok := linalg.Invert(k, n-1, n, make([]float64, linalg.InverseWork(n-1))); !ok {
		return 0, false
	}
	nodes := g.Neighbors(nil, j)
	if !g.Has(i, j) {
		nodes = append(nodes, i)
	}
	d := len(nodes)
	factor, z := make([]float64, d*d), make([]float64, d)
	for a, from := range nodes {
		z[a] = scale[j*n+from]
	}
	wishart.Submatrix(factor, k, n, nodes)
	if !linalg.Cholesky(factor, d, d) {
		return 0, false
	}
	linalg.SolveT(factor, d, d, z)
	root := factor[d*d-1]
	against := evidence(scale[j*n+j], root*root, root*z[d-1])
	return against, !math.IsNaN(against)
}
