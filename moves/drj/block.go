package drj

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
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// maxCached bounds the Monte Carlo constants that are remembered.
const maxCached = 1 << 16

// block is one precision node on the graph.
type block struct {
	Config
	node             *gwishart.Node
	df               float64
	prior, posterior []float64
	state, next      *factor

	auxiliary    []float64
	drawn, moved *factor
	direct       *wishart.Direct
	directScale  []float64 // the one that direct was prepared for
	matrix       *sweep.Matrix
	constants    map[uint64]float64
	// identity is set if the scale is diagonal. The constants are then those of the identity, and outlast a random scale.
	identity []float64
}

func (c Config) newBlock(node *gwishart.Node) *block {
	df, scale := node.Prior()
	p := scale.SymmetricDim()
	b := &block{
		Config: c, node: node, df: df, prior: scale.RawSymmetric().Data, auxiliary: make([]float64, p*p),
		state: newFactor(p), next: newFactor(p), drawn: newFactor(p), moved: newFactor(p),
	}
	switch c.Ratio {
	case ratioGibbs:
		b.matrix = sweep.New(b.auxiliary, p)
	case ratioMonteCarlo:
		b.constants = map[uint64]float64{}
		if linalg.IsDiagonal(b.prior, p) {
			b.identity = make([]float64, p*p)
			for i := range p {
				b.identity[i*p+i] = 1
			}
		}
	}
	return b
}

func (b *block) load(ctx context.Context) (err error) {
	_, scale := b.node.Posterior()
	b.posterior = scale.RawSymmetric().Data
	if !b.state.set(b.node.Value().Data(), b.posterior) {
		return sweep.ErrSingular
	}
	if b.Ratio == ratioDirect && !slices.Equal(b.prior, b.directScale) {
		b.directScale = append(b.directScale[:0], b.prior...)
		b.direct, err = wishart.NewDirect(ctx, scale.SymmetricDim(), b.df, b.directScale)
	}
	return err
}

// logConstants returns log(I_from / I_to), or what stands for it in an exchange.
func (b *block) logConstants(ctx context.Context, rng *rand.Rand, from, to *bitgraph.Graph) (float64, error) {
	if b.Ratio == ratioMonteCarlo {
		top, err := b.logConstant(ctx, from)
		if err != nil {
			return 0, err
		}
		bottom, err := b.logConstant(ctx, to)
		if p := to.Order(); b.identity != nil { // I_G(δ, D) = I_G(δ, I) Π D_ii^(-(δ + deg i)/2)
			for i := range p {
				top += float64(to.Degree(i)-from.Degree(i)) / 2 * math.Log(b.prior[i*p+i])
			}
		}
		return top - bottom, err
	}
	if b.Ratio == ratioGibbs {
		b.next.matrixTo(b.auxiliary, to)
		if errors.Is(b.matrix.Rebuild(), sweep.ErrSingular) { // so extreme a proposal could not have been accepted
			return math.Inf(-1), nil
		}
	}
	if err := b.drawPrior(ctx, rng, to); err != nil {
		return 0, err
	}
	if !b.drawn.set(b.auxiliary, b.prior) {
		return 0, wishart.ErrSingular
	}
	return b.moved.jump(rng, b.drawn, to, from, b.Sigma, b.prior), nil
}

func (b *block) drawPrior(ctx context.Context, rng *rand.Rand, g *bitgraph.Graph) (err error) {
	switch b.Ratio {
	case ratioDirect:
		return b.direct.ByRegression(ctx, rng, b.auxiliary, g, wishart.DefaultStopping())
	case ratioGibbs:
		for i := 0; i < b.Sweeps && err == nil; i++ {
			err = b.matrix.Columns(ctx, rng, g, b.df, b.prior)
		}
		return err
	}
	exact, err := wishart.NewExact(ctx, g, b.df, b.prior)
	if err == nil {
		err = exact.Draw(ctx, rng, b.auxiliary, wishart.DefaultBudget)
	}
	if errors.Is(err, wishart.ErrBudget) {
		err = fmt.Errorf(`%w on a graph with %d edges; use the move "nodewise", or ratio = "gibbs" or "direct"`, err, g.Size())
	}
	return err
}

// logConstant seeds the estimate by the graph. Each graph then has one value,
// remembered or not, and the chain has a definite target.
func (b *block) logConstant(ctx context.Context, g *bitgraph.Graph) (float64, error) {
	key := g.Hash()
	if value, ok := b.constants[key]; ok {
		return value, nil
	}
	scale := b.prior
	if b.identity != nil {
		scale = b.identity
	}
	exact, err := wishart.NewExact(ctx, g, b.df, scale)
	if err != nil {
		return 0, err
	}
	value, _, err := exact.LogConstant(ctx, rand.New(rand.NewPCG(key, key)), b.Samples)
	if err != nil {
		return 0, err
	}
	if len(b.constants) == maxCached {
		clear(b.constants)
	}
	b.constants[key] = value
	return value, nil
}
