package wishart

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// ErrNotConverged reports that an iteration ran out of sweeps.
var ErrNotConverged = errors.New("the iteration did not converge")

// DirectCaveat labels every result that rests on the direct sampler.
const DirectCaveat = "Lenkoski's direct sampler has the right clique marginals but not the right joint law"

// Stopping says when an iteration ends.
type Stopping struct {
	// Tolerance is the largest change in any correlation during the last sweep.
	Tolerance float64
	Sweeps    int
}

// DefaultStopping is the rule used unless a caller gives another.
func DefaultStopping() Stopping { return Stopping{Tolerance: 1e-8, Sweeps: 10_000} }

func (s Stopping) failure() error {
	return fmt.Errorf(`%w to %g in %d sweeps, as the matrix is nearly singular; the sampler "auto" does not need it to`,
		ErrNotConverged, s.Tolerance, s.Sweeps)
}

// Direct is the sampler of Lenkoski (2013): draw from the full Wishart, and keep
// the inverse's entries on the graph.
type Direct struct {
	full             *Exact
	covariance, work []float64
}

// NewDirect prepares draws from W_G(df, scale), for any graph on p nodes.
func NewDirect(ctx context.Context, p int, df float64, scale []float64) (*Direct, error) {
	nodes := make([]int, p)
	for i := range nodes {
		nodes[i] = i
	}
	whole, err := newPart(ctx, bitgraph.Complete(p), bitgraph.Component{Own: nodes}, scale)
	return &Direct{
		full:       &Exact{order: p, df: df, parts: []*part{whole}},
		covariance: make([]float64, p*p), work: make([]float64, linalg.InverseWork(p)),
	}, err
}

func (d *Direct) drawCovariance(ctx context.Context, rng *rand.Rand) error {
	if err := d.full.Draw(ctx, rng, d.covariance, 1); err != nil {
		return err
	}
	if _, ok := linalg.Invert(d.covariance, d.full.order, d.full.order, d.work); !ok {
		return ErrSingular
	}
	return nil
}

// ByCliques fills k with a draw, by iterative proportional scaling.
func (d *Direct) ByCliques(ctx context.Context, rng *rand.Rand, k []float64, blocks *Blocks, stop Stopping) error {
	if err := d.drawCovariance(ctx, rng); err != nil {
		return err
	}
	return blocks.Fit(ctx, k, d.covariance, stop)
}

// ByRegression fills k with the same draw, found without cliques.
func (d *Direct) ByRegression(ctx context.Context, rng *rand.Rand, k []float64, g *bitgraph.Graph, stop Stopping) error {
	if err := d.drawCovariance(ctx, rng); err != nil {
		return err
	}
	p, w := g.Order(), d.covariance
	if converged, err := Complete(ctx, g, w, stop.Tolerance, stop.Sweeps); err != nil {
		return err
	} else if !converged {
		return stop.failure()
	}
	if _, ok := linalg.Invert(w, p, p, d.work); !ok {
		return ErrSingular
	}
	for i := range p {
		for j := range i {
			if !g.Has(i, j) {
				w[i*p+j], w[j*p+i] = 0, 0
			}
		}
	}
	copy(k, w)
	if !linalg.Cholesky(w, p, p) { // what was set to zero was not negligible
		return stop.failure()
	}
	return nil
}
