// Package drj provides double reversible jump (Lenkoski 2013) and its relatives.
//
// A proposal flips an edge of G to give G', and carries the precision matrix over
// by changing one element of its Cholesky factor. The ratio of the two prior
// constants is unknown. It cancels if a fresh prior draw under G' makes the same
// jump the other way, as in the exchange algorithm.
//
// The package nodewise mixes far better for the same work.
package drj

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/param"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/wishart"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// Config is the move "drj". It targets a graph. The precision nodes on it need a
// move of their own too, which by default is their conditional update. A zero
// field takes its default.
type Config struct {
	// Sigma is the standard deviation of a new element of the Cholesky factor (default 1).
	Sigma float64 `toml:"sigma,positive"`
	// Proposals is their number in each iteration (default: the number of variables).
	Proposals int `toml:"proposals,positive"`
	// Flips is the most edges that one proposal flips (default 1). Each proposal
	// picks its number uniformly up to that.
	Flips int `toml:"flips,positive"`
	// Ratio is the method for the ratio of prior constants. Only the first is exact.
	//   - "exact" (default) exchanges with an exact prior draw.
	//   - "direct" exchanges with a draw of the direct sampler, as in the paper.
	//   - "gibbs" exchanges with Sweeps Gibbs sweeps from the proposed matrix: the
	//     double Metropolis-Hastings method of Wang and Li (2012).
	//   - "monte-carlo" estimates both constants from Samples draws, with no
	//     exchange: the reversible jump of Dobra and Lenkoski (2011).
	Ratio string `toml:"ratio"`
	// Sweeps belongs to "gibbs" (default 5), and Samples to "monte-carlo" (default 10,000).
	Sweeps  int `toml:"sweeps,positive"`
	Samples int `toml:"samples,positive"`
}

const (
	ratioExact      = "exact"
	ratioDirect     = "direct"
	ratioGibbs      = "gibbs"
	ratioMonteCarlo = "monte-carlo"
)

// Type returns "drj".
func (Config) Type() string { return "drj" }

// NewMove builds the move.
func (c Config) NewMove(_ context.Context, target engine.Target) (engine.Move, error) {
	g, precisions, err := gwishart.GraphAndPrecisions(target)
	if err != nil {
		return nil, err
	}
	p := g.Graph().Order()
	if c, err = c.resolved(p); err != nil {
		return nil, err
	}
	m := &move{Config: c, node: g, current: bitgraph.New(p), proposed: bitgraph.New(p)}
	prior := g.Prior()
	for i := range p {
		for j := i + 1; j < p; j++ {
			if prior.Pairs == nil || prior.Pairs.At(i, j) != 0 && prior.Pairs.At(i, j) != 1 {
				m.free = append(m.free, pair{i, j})
			}
		}
	}
	for _, k := range precisions {
		m.blocks = append(m.blocks, c.newBlock(k))
	}
	return m, nil
}

func (c Config) resolved(p int) (_ Config, err error) {
	if c.Ratio, err = param.Choice("ratio", c.Ratio, ratioExact, ratioDirect, ratioGibbs, ratioMonteCarlo); err != nil {
		return c, err
	}
	switch {
	case c.Sweeps != 0 && c.Ratio != ratioGibbs:
		return c, engine.KeyErrorf("sweeps", `has no effect without ratio = "gibbs"; add that, or remove this key`)
	case c.Samples != 0 && c.Ratio != ratioMonteCarlo:
		return c, engine.KeyErrorf("samples", `has no effect without ratio = "monte-carlo"; add that, or remove this key`)
	case !(c.Sigma >= 0) || math.IsInf(c.Sigma, 0):
		return c, engine.KeyErrorf("sigma", "must be a number above 0, not %g", c.Sigma)
	case min(c.Proposals, c.Flips, c.Sweeps, c.Samples) < 0:
		return c, fmt.Errorf("proposals, flips, sweeps and samples must be above 0")
	}
	c.Sigma, c.Proposals, c.Flips = cmp.Or(c.Sigma, 1), cmp.Or(c.Proposals, p), cmp.Or(c.Flips, 1)
	c.Sweeps, c.Samples = cmp.Or(c.Sweeps, 5), cmp.Or(c.Samples, 10_000)
	return c, nil
}

func (c Config) info() engine.MoveInfo {
	info := engine.MoveInfo{Method: "ratio " + c.Ratio}
	if c.Flips > 1 {
		info.Method += fmt.Sprintf(", up to %d flips", c.Flips)
	}
	switch c.Ratio {
	case ratioDirect:
		info.Approximation = wishart.DirectCaveat
	case ratioGibbs:
		info.Approximation = fmt.Sprintf("%d Gibbs sweeps stand in for an exact prior draw", c.Sweeps)
	case ratioMonteCarlo:
		info.Approximation = fmt.Sprintf("prior constants are Monte Carlo estimates from %d samples", c.Samples)
	}
	return info
}
