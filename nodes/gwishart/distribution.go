package gwishart

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/internal/numeric/wishart"
	"github.com/wishbone/wishbone/nodes/graph"
)

// Distribution is W_G(δ, D), for use without a model. On the complete graph it is
// the Wishart distribution with δ + p - 1 degrees of freedom and scale D⁻¹.
// It is not safe for concurrent use.
type Distribution struct {
	// Limits may be changed between calls.
	Limits Limits

	graph *bitgraph.Graph
	df    float64
	scale []float64
	rng   *rand.Rand

	// Each of these is prepared on first use.
	components []bitgraph.Component
	exact      *wishart.Exact
	direct     *wishart.Direct
	blocks     *wishart.Blocks
	constant   *Estimate
	draw       []float64
}

// Limits bound the work of a [Distribution]. A zero field takes its default.
type Limits struct {
	// Proposals is the number of rejections in one prime component after which an
	// exact draw is given up (default 1,000,000).
	Proposals int
	// Tolerance ends the direct samplers and the search for the mode, when a sweep
	// changes no correlation by more (default 1e-8). Sweeps is the most that they
	// may take (default 10,000).
	Tolerance float64
	Sweeps    int
}

// Estimate is a number with its Monte Carlo standard error, which is zero if it is exact.
type Estimate struct{ Value, StdErr float64 }

// New returns W_g(df, scale), drawing from src, or from a randomly seeded source
// if that is nil. It copies g and scale.
func New(g *graph.Graph, df float64, scale mat.Symmetric, src rand.Source) (*Distribution, error) {
	if g == nil || g.Order() == 0 {
		return nil, errors.New("the graph has no nodes; make one with graph.New")
	}
	if !(df > 2) || math.IsInf(df, 0) {
		return nil, fmt.Errorf("df must be a number above 2, not %g", df)
	}
	p := g.Order()
	data, err := flatten("the scale", scale, p)
	if err != nil {
		return nil, err
	}
	if !linalg.Cholesky(slices.Clone(data), p, p) {
		return nil, errors.New("the scale is not positive definite")
	}
	if src == nil {
		src = rand.NewPCG(rand.Uint64(), rand.Uint64())
	}
	return &Distribution{graph: (*bitgraph.Graph)(g.Clone()), df: df, scale: data, rng: rand.New(src)}, nil
}

func flatten(what string, m mat.Symmetric, p int) ([]float64, error) {
	if m == nil || m.SymmetricDim() != p {
		return nil, fmt.Errorf("%s must be %d × %d, to match the graph", what, p, p)
	}
	data := make([]float64, p*p)
	for i := range p {
		for j := range p {
			data[i*p+j] = m.At(i, j)
		}
	}
	return data, nil
}

// Posterior returns W_G(δ + count, D + scatter): the conjugate update for count
// normal rows with that cross-product. It shares d's random source and limits.
func (d *Distribution) Posterior(count float64, scatter mat.Symmetric) (*Distribution, error) {
	p := d.graph.Order()
	sum, err := flatten("the cross-product", scatter, p)
	if err != nil {
		return nil, err
	}
	if !(count >= 0) {
		return nil, fmt.Errorf("the count must be at least 0, not %g", count)
	}
	kernel.Axpy(sum, 1, d.scale)
	posterior, err := New((*graph.Graph)(d.graph), d.df+count, mat.NewSymDense(p, sum), d.rng)
	if err == nil {
		posterior.Limits = d.Limits
	}
	return posterior, err
}

// UnnormalizedLogProb returns (δ-2)/2 · log|k| - tr(kD)/2. It is -Inf for a matrix
// that has the wrong size, is not positive definite, or is not zero off the graph.
func (d *Distribution) UnnormalizedLogProb(k mat.Symmetric) float64 {
	p := d.graph.Order()
	data, err := flatten("k", k, p)
	if err != nil || !supported(d.graph, data) {
		return math.Inf(-1)
	}
	trace := kernel.Dot(data, d.scale)
	if !linalg.Cholesky(data, p, p) {
		return math.Inf(-1)
	}
	return (d.df-2)/2*linalg.LogDet(data, p, p) - trace/2
}

// supported reports whether k is symmetric, and zero off the graph.
func supported(g *bitgraph.Graph, k []float64) bool {
	p := g.Order()
	for i := range p {
		for j, x := range k[i*p:][:i] {
			if x != k[j*p+i] || x != 0 && !g.Has(i, j) {
				return false
			}
		}
	}
	return true
}

// LogProb returns the log density of k. It uses the latest result of
// [Distribution.LogConstant], which it calls with 10,000 samples if there is none.
func (d *Distribution) LogProb(ctx context.Context, k mat.Symmetric) (Estimate, error) {
	if d.constant == nil {
		if _, err := d.LogConstant(ctx, 10_000); err != nil {
			return Estimate{}, err
		}
	}
	return Estimate{d.UnnormalizedLogProb(k) - d.constant.Value, d.constant.StdErr}, nil
}

// LogConstant returns log I_G(δ, D). It is exact on a decomposable graph. On
// another it takes samples Monte Carlo draws in each prime component that is not
// complete (Atay-Kayis and Massam 2005). A standard error near 1 means that one
// draw outweighed the rest, and that the true error may be far larger.
func (d *Distribution) LogConstant(ctx context.Context, samples int) (Estimate, error) {
	if err := d.prepareExact(ctx); err != nil {
		return Estimate{}, err
	}
	if samples < 2 && d.exact.LargestPrime() > 0 {
		return Estimate{}, fmt.Errorf("a graph that is not decomposable needs at least 2 samples, not %d", samples)
	}
	value, stdErr, err := d.exact.LogConstant(ctx, d.rng, samples)
	if err != nil {
		return Estimate{}, err
	}
	d.constant = &Estimate{value, stdErr}
	return *d.constant, nil
}

// ModeSymTo stores the mode in dst, which must be empty or of the graph's order.
// It is found by iterative proportional scaling: its inverse is D/(δ-2) on the graph.
func (d *Distribution) ModeSymTo(ctx context.Context, dst *mat.SymDense) error {
	return d.into(dst, func(k []float64) error {
		target := make([]float64, len(k))
		kernel.Axpy(target, 1/(d.df-2), d.scale)
		return d.cliques().Fit(ctx, k, target, d.stopping())
	})
}

// into copies what fill makes to dst.
func (d *Distribution) into(dst *mat.SymDense, fill func(k []float64) error) error {
	p := d.graph.Order()
	if dst == nil || !dst.IsEmpty() && dst.SymmetricDim() != p {
		return fmt.Errorf("the destination must be empty or %d × %d", p, p)
	}
	if d.draw == nil {
		d.draw = make([]float64, p*p)
	}
	if err := fill(d.draw); err != nil {
		return err
	}
	if dst.IsEmpty() {
		dst.ReuseAsSym(p)
	}
	raw := dst.RawSymmetric()
	for i := range p {
		copy(raw.Data[i*raw.Stride:], d.draw[i*p:(i+1)*p])
	}
	return nil
}
