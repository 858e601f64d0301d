package nodewise

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/nodes/graph"
)

const (
	// guessFrom is the number of variables from which a warm-up starts with a guess.
	guessFrom = 200
	// guessedDegree limits the neighbours that one regression picks.
	guessedDegree = 40
)

// guess returns a graph near the posterior, and fits the matrices to it. Each variable is regressed
// on the others, and a pair is joined if both pick the other. Noise in the regressions, and a share of
// the one-sided picks that differs between chains, keep the starts apart.
func (s *sampler) guess(ctx context.Context, rng *rand.Rand, prior graph.Prior) (*bitgraph.Graph, error) {
	g, picked, oneSided := bitgraph.New(s.p), bitgraph.New(s.p), rng.Float64()
	work := regression{vector(s.p)[:s.p], vector(s.p)[:s.p], vector(guessedDegree), make([]float64, guessedDegree*s.p)}
	for j := range s.p {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		s.setPrior(j, prior)
		for _, i := range s.regress(rng, s.blocks[0], j, work) {
			g.Set(i, j, picked.Has(i, j) || rng.Float64() < oneSided)
			picked.Set(i, j, true)
		}
		for i, against := range s.odds.priorAgainst[:j] {
			if against == 0 {
				g.Set(i, j, true)
			}
		}
	}
	for _, b := range s.blocks {
		for range 2 {
			if err := b.matrix.Sweep(ctx, rng, g, b.df, b.scale); err != nil {
				return nil, err
			}
		}
	}
	return g, nil
}

// regression is the work space of regress. Given the predictors so far, it holds each node's variance and
// its covariance with the response. basis has a row for each predictor: its Cholesky factor across all nodes.
type regression struct{ variance, covariance, coef, basis []float64 }

// regress picks predictors of j by forward selection, for as long as the next one
// passes a draw at its approximate posterior odds.
func (s *sampler) regress(rng *rand.Rand, b *block, j int, work regression) (picks []int) {
	p := s.p
	variance, covariance, coef, basis := work.variance, work.covariance, work.coef, work.basis
	copy(covariance, b.scale[j*p:])
	for i := range p {
		variance[i] = b.scale[i*p+i]
	}
	for d := range min(guessedDegree, int(b.df/4)) {
		best, explained := -1, 0.0
		for i, c := range covariance {
			if c*c > explained*variance[i] && i != j && variance[i] > 1e-9*b.scale[i*p+i] && !math.IsInf(s.odds.priorAgainst[i], 1) {
				best, explained = i, c*c/variance[i]
			}
		}
		if best < 0 {
			break
		}
		against := s.odds.priorAgainst[best] / (s.odds.unit[best] * s.odds.unit[j]) * math.Sqrt(b.df) * math.Pow(1-explained/variance[j], b.df/2)
		if !(rng.Float64()*(1+against) < 1) {
			break
		}
		scale, row := 1/math.Sqrt(variance[best]), basis[d*p:(d+1)*p]
		for k := range d {
			coef[k] = -scale * basis[k*p+best]
		}
		kernel.Combine(row, scale, b.scale[best*p:], coef[:d], basis, p)
		kernel.Deflate(variance, covariance, row, -1, -row[j])
		picks = append(picks, best)
	}
	return picks
}
