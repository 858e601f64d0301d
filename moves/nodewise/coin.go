package nodewise

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/internal/numeric/sweep"
	"github.com/wishbone/wishbone/internal/numeric/variate"
	"github.com/wishbone/wishbone/internal/numeric/wishart"
)

// tossAll redraws the edges of node j exactly, for diagonal scales.
//
// Each is first drawn as if ρ were its upper bound f(d₀). Detailed balance then holds
// if every death stands, and a birth stands with probability ρ/f(d₀). That number is
// unknown, but a coin with that chance can be tossed: see toss.
func (s *sampler) tossAll(ctx context.Context, rng *rand.Rand, j int) error {
	estimate := s.probabilities.RawRowView(j)
	for i := range s.p {
		if i == j {
			continue
		}
		present := s.graph.Has(i, j)
		common, degree := s.graph.Common(i, j), s.smallerDegree(i, j, present)
		high := s.odds.bound[common] / (s.odds.bound[common] + s.againstEdge(i, present))
		now := rng.Float64() < high
		estimate[i] = high
		if !present && common < degree {
			// The mean outcome given that the bounds settle it.
			low := high * s.odds.bound[degree] / s.odds.bound[common]
			estimate[i] = low / (low + 1 - high)
			if now {
				var drew bool
				var err error
				if now, drew, err = s.tossBlocks(ctx, rng, i, j, common, degree); err != nil {
					return err
				} else if drew && now {
					estimate[i] = 1
				} else if drew {
					estimate[i] = 0
				}
			}
		}
		if now != present {
			if err := s.flip(i, j, now); err != nil {
				return err
			}
		}
	}
	return nil
}

// tossBlocks tosses for each block until one fails, and says whether any had to draw.
func (s *sampler) tossBlocks(ctx context.Context, rng *rand.Rand, i, j, common, degree int) (heads, drew bool, err error) {
	s, i, j = s.inWhole(i, j)
	for _, b := range s.blocks {
		heads, drawn, err := s.toss(ctx, rng, b, i, j, common, degree)
		if drew = drew || drawn; !heads || err != nil {
			return false, drew, err
		}
	}
	return true, drew, nil
}

// toss comes up heads with probability ρ/f(d₀). By the formula of pairing, that is the
// mean of Π(1 + λ_k t²)^(-1/2) over K⁰ and over t with density ∝ (1+t²)^(-(δ+d₀+1)/2).
// No λ is above 1, so most tosses are settled before K⁰ is drawn.
func (s *sampler) toss(ctx context.Context, rng *rand.Rand, b *block, i, j, common, degree int) (heads, drew bool, err error) {
	z := rng.NormFloat64()
	square, limit := z*z/variate.ChiSquare(rng, b.priorDF+float64(common)), 2*rng.ExpFloat64()
	if float64(degree-common)*math.Log1p(square) < limit {
		return true, false, nil
	}
	nodes, g := s.around(i, j)
	n := len(nodes)
	if g.Common(n-2, n-1) == min(g.Degree(n-2), g.Degree(n-1))-1 {
		return true, true, nil // no other neighbours are joined by a cycle, so there is no λ
	}
	k, _, err := s.drawPrior(ctx, rng, b, nodes, g)
	if err != nil {
		return false, true, err
	}
	if _, ok := linalg.Invert(k, n, n, make([]float64, linalg.InverseWork(n))); !ok {
		return false, true, wishart.ErrSingular
	}
	pair := &s.pairing
	pair.arrange(g, n-2, n-1)
	for x, from := range pair.nodes {
		for y, to := range pair.nodes {
			pair.cov[x*pair.stride+y] = k[from*n+to]
		}
	}
	order, ok := pair.solve()
	stride := linalg.Pad(order)
	for x := 0; ok && x < order; x++ {
		pair.gram[x*stride+x] += 1 / square
	}
	if !ok || !linalg.Cholesky(pair.gram, order, stride) {
		return false, true, sweep.ErrSingular
	}
	return linalg.LogDet(pair.gram, order, stride)+float64(order)*math.Log(square) < limit, true, nil
}
