package gwishart

import (
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/sweep"
	"github.com/wishbone/wishbone/internal/numeric/wishart"
)

// Sampler is a way to draw from the G-Wishart distribution.
type Sampler string

// The samplers. The empty Sampler is Auto.
const (
	// Auto draws exactly where that is cheap. Otherwise, in a chain it takes a
	// column sweep from the current value, which is exact as a move; outside one it
	// takes a direct draw and four column sweeps, which is close to exact.
	Auto Sampler = "auto"
	// Exact has a closed form on decomposable graphs, and else rejects within each
	// prime component. It fails with [ErrBudget] on large graphs that are not sparse.
	Exact Sampler = "exact"
	// Direct is the sampler of Lenkoski (2013), computed by regression. It is not
	// exact: each clique has the right law, but the whole matrix does not.
	Direct Sampler = "direct"
	// DirectIPS gives the same draws as Direct, by iterative proportional scaling.
	DirectIPS Sampler = "direct-ips"
)

var (
	// ErrBudget is wrapped by the error of an exact draw that ran out of proposals.
	ErrBudget = wishart.ErrBudget
	// ErrNotConverged is wrapped by the error of an iteration that ran out of sweeps.
	ErrNotConverged = wishart.ErrNotConverged
)

const (
	// Auto tries rejection on prime components up to cheapPrime nodes, this many times.
	cheapPrime         = 50
	proposalsInChain   = 8
	proposalsStandard  = 200
	sweepsAfterDirect  = 4
	toleranceForStarts = 1e-6
)

// RandSymTo stores a draw in dst, which must be empty or of the graph's order. The
// draw is positive definite and exactly zero off the graph. It reports whether the
// draw was exact; [Auto] may answer differently from one call to the next.
func (d *Distribution) RandSymTo(ctx context.Context, dst *mat.SymDense, sampler Sampler) (exact bool, err error) {
	err = d.into(dst, func(k []float64) (err error) {
		if sampler != Auto && sampler != "" {
			exact = sampler == Exact
			return d.drawWith(ctx, k, sampler)
		}
		if exact, err = d.tryExact(ctx, k, proposalsStandard); exact || err != nil {
			return err
		}
		return d.directAndSweeps(ctx, k)
	})
	return exact && err == nil, err
}

// drawWith handles every sampler but Auto.
func (d *Distribution) drawWith(ctx context.Context, k []float64, sampler Sampler) error {
	switch sampler {
	case Exact:
		budget := d.Limits.Proposals
		if budget <= 0 {
			budget = wishart.DefaultBudget
		}
		err := d.drawExact(ctx, k, budget)
		if errors.Is(err, ErrBudget) {
			err = fmt.Errorf(`%w (%d) on a graph whose largest prime component has %d nodes; use the sampler "auto" or the move `+
				`"blockgibbs", which are right in a chain on any graph, or the approximate sampler "direct"`, err, budget, d.exact.LargestPrime())
		}
		return err
	case Direct, DirectIPS:
		if err := d.prepareDirect(ctx); err != nil {
			return err
		}
		if sampler == DirectIPS {
			return d.direct.ByCliques(ctx, d.rng, k, d.cliques(), d.stopping())
		}
		return d.direct.ByRegression(ctx, d.rng, k, d.graph, d.stopping())
	}
	return fmt.Errorf("unknown sampler %q; choose from %s, %s, %s and %s", sampler, Auto, Exact, Direct, DirectIPS)
}

// tryExact leaves k alone unless it succeeds. Whether it does is independent of k,
// and of the draw, so falling back on another valid update keeps a chain exact.
func (d *Distribution) tryExact(ctx context.Context, k []float64, budget int) (bool, error) {
	if d.exact == nil && d.graph.Order() > cheapPrime {
		// Preparing a large component would cost more than the fallback.
		for _, component := range d.primes() {
			if nodes := component.Nodes(); len(nodes) > cheapPrime && !d.graph.IsClique(nodes) {
				return false, nil
			}
		}
	}
	if err := d.prepareExact(ctx); err != nil || d.exact.LargestPrime() > cheapPrime {
		return false, err
	}
	err := d.exact.Draw(ctx, d.rng, k, budget)
	if errors.Is(err, ErrBudget) {
		return false, nil
	}
	return err == nil, err
}

func (d *Distribution) drawExact(ctx context.Context, k []float64, budget int) error {
	if err := d.prepareExact(ctx); err != nil {
		return err
	}
	return d.exact.Draw(ctx, d.rng, k, budget)
}

func (d *Distribution) directAndSweeps(ctx context.Context, k []float64) error {
	if err := d.prepareDirect(ctx); err != nil {
		return err
	}
	p, sweeps := d.graph.Order(), sweepsAfterDirect
	err := d.direct.ByRegression(ctx, d.rng, k, d.graph, wishart.Stopping{Tolerance: toleranceForStarts, Sweeps: d.stopping().Sweeps})
	if errors.Is(err, ErrNotConverged) {
		// The sweeps need only some start, and make up for a poor one by number.
		clear(k)
		for i := range p {
			k[i*p+i] = d.df / d.scale[i*p+i]
		}
		sweeps *= 25
	} else if err != nil {
		return err
	}
	matrix := sweep.New(k, p)
	err = matrix.Rebuild()
	for i := 0; i < sweeps && err == nil; i++ {
		err = matrix.Sweep(ctx, d.rng, d.graph, d.df, d.scale)
	}
	return err
}

func (d *Distribution) prepareExact(ctx context.Context) (err error) {
	if d.exact == nil {
		d.exact, err = wishart.NewExact(ctx, d.graph, d.df, d.scale)
	}
	return err
}

func (d *Distribution) prepareDirect(ctx context.Context) error {
	if d.direct != nil {
		return nil
	}
	direct, err := wishart.NewDirect(ctx, d.graph.Order(), d.df, d.scale)
	if err == nil {
		d.direct = direct
	}
	return err
}

func (d *Distribution) cliques() *wishart.Blocks {
	if d.blocks == nil {
		d.blocks = wishart.NewBlocks(d.graph)
	}
	return d.blocks
}

func (d *Distribution) primes() []bitgraph.Component {
	if d.components == nil {
		d.components = d.graph.PrimeComponents()
	}
	return d.components
}

func (d *Distribution) stopping() wishart.Stopping {
	stop := wishart.DefaultStopping()
	if d.Limits.Tolerance > 0 {
		stop.Tolerance = d.Limits.Tolerance
	}
	if d.Limits.Sweeps > 0 {
		stop.Sweeps = d.Limits.Sweeps
	}
	return stop
}
