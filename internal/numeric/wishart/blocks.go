package wishart

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/internal/numeric/sweep"
	"github.com/wishbone/wishbone/internal/numeric/variate"
)

// Blocks changes a precision matrix K one clique C at a time. Each step sets the
// Schur complement ((K⁻¹)_CC)⁻¹ and leaves K alone outside C. Fixed targets make
// this iterative proportional scaling, and random ones a Gibbs sampler.
type Blocks struct {
	p       int
	cliques [][]int
	// Maximal is false if the cliques are only a cover.
	Maximal bool

	sigma, work               []float64
	schur, target, old, delta []float64 // |C| × |C|
	rows, mixed               []float64 // |C| × p
}

// NewBlocks finds the cliques of g.
func NewBlocks(g *bitgraph.Graph) *Blocks {
	p := g.Order()
	b := &Blocks{p: p, sigma: make([]float64, p*p), work: make([]float64, linalg.InverseWork(p))}
	b.SetGraph(g)
	return b
}

// SetGraph switches to another graph of the same order.
func (b *Blocks) SetGraph(g *bitgraph.Graph) { b.cliques, b.Maximal = g.Cliques() }

// pass visits every clique. fill must set b.schur and its inverse b.target. It
// returns the largest change in a clique's correlations.
func (b *Blocks) pass(ctx context.Context, k []float64, fill func(clique []int) bool) (change float64, err error) {
	copy(b.sigma, k)
	if !b.invert(b.sigma, b.p) {
		return 0, ErrSingular
	}
	for _, clique := range b.cliques {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		c := len(clique)
		b.schur, b.target = sweep.Grow(b.schur, c*c), sweep.Grow(b.target, c*c)
		b.old, b.delta = sweep.Grow(b.old, c*c), sweep.Grow(b.delta, c*c)
		Submatrix(b.old, b.sigma, b.p, clique)
		if !fill(clique) {
			return 0, ErrSingular
		}
		for at := range b.delta {
			b.delta[at] = b.target[at] - b.old[at]
			change = max(change, math.Abs(b.delta[at])/math.Sqrt(b.target[at/c*(c+1)])/math.Sqrt(b.target[at%c*(c+1)]))
		}
		if !b.invert(b.old, c) {
			return 0, ErrSingular
		}
		b.apply(k, clique)
	}
	return change, nil
}

// apply adds schur - Σ_CC⁻¹ to K_CC. With B = Σ_CC⁻¹ Σ_C·, that adds Bᵀ(target - Σ_CC)B to Σ.
func (b *Blocks) apply(k []float64, clique []int) {
	c, p := len(clique), b.p
	b.rows, b.mixed = sweep.Grow(b.rows, c*p), sweep.Grow(b.mixed, c*p)
	for x, i := range clique {
		for y, j := range clique[:x+1] {
			k[i*p+j] += b.schur[x*c+y] - b.old[x*c+y]
			k[j*p+i] = k[i*p+j]
		}
		kernel.CombineRows(b.rows[x*p:(x+1)*p], b.old[x*c:(x+1)*c], b.sigma, clique, p)
	}
	clear(b.mixed)
	kernel.AddTMul(c, p, c, b.delta, c, b.rows, p, b.mixed, p)
	// Σ is kept exactly symmetric: an antisymmetric error would grow from step to step.
	linalg.AddTMulUpper(p, c, b.rows, p, b.mixed, p, b.sigma, p)
	linalg.Mirror(b.sigma, p, p)
}

func (b *Blocks) invert(a []float64, n int) bool {
	_, ok := linalg.Invert(a, n, n, b.work)
	return ok
}

// Fit sets k to the matrix that is zero off the graph and whose inverse equals
// covariance on it, by iterative proportional scaling.
func (b *Blocks) Fit(ctx context.Context, k, covariance []float64, stop Stopping) error {
	clear(k)
	for i := range b.p {
		k[i*b.p+i] = 1 / covariance[i*b.p+i]
	}
	for range stop.Sweeps {
		change, err := b.pass(ctx, k, func(clique []int) bool {
			Submatrix(b.target, covariance, b.p, clique)
			copy(b.schur, b.target)
			return b.invert(b.schur, len(clique))
		})
		if err != nil || change <= stop.Tolerance {
			return err
		}
	}
	return stop.failure()
}

// Gibbs redraws each clique of k from its full conditional under W_G(df, scale),
// in which the Schur complement is W(df, scale_CC) (Piccioni 2000).
func (b *Blocks) Gibbs(ctx context.Context, rng *rand.Rand, k []float64, df float64, scale []float64) error {
	_, err := b.pass(ctx, k, func(clique []int) bool {
		// With D_CC = UᵀU and Bartlett's triangle Ψ, the draw is ΦᵀΦ for Φ = ΨU⁻ᵀ.
		c := len(clique)
		factor, phi := b.target, b.delta
		Submatrix(factor, scale, b.p, clique)
		if !linalg.Cholesky(factor, c, c) {
			return false
		}
		clear(phi)
		for i := range c {
			row := phi[i*c : (i+1)*c]
			row[i] = math.Sqrt(variate.ChiSquare(rng, df+float64(c-1-i)))
			for j := i + 1; j < c; j++ {
				row[j] = rng.NormFloat64()
			}
			linalg.Solve(factor, c, c, row)
		}
		clear(b.schur)
		kernel.AddTMul(c, c, c, phi, c, phi, c, b.schur, c)
		copy(b.target, b.schur)
		return b.invert(b.target, c)
	})
	return err
}

// Submatrix copies the rows and columns nodes of the p × p matrix a into dst.
func Submatrix(dst, a []float64, p int, nodes []int) {
	for x, i := range nodes {
		for y, j := range nodes {
			dst[x*len(nodes)+y] = a[i*p+j]
		}
	}
}
