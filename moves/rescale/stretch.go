package rescale

import (
	"context"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/precision"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// stretch is the move for a layer whose data have a say in the scales. The layer picks the factors.
type stretch struct {
	node                  *gwishart.Node
	layer                 precision.Stretcher
	dfs, weights, factors []float64
}

func newStretch(target engine.Target) *stretch {
	node, ok := target.Node().(*gwishart.Node)
	if !ok || len(target.Children()) != 1 {
		return nil
	}
	layer, ok := engine.As[precision.Stretcher](target.Children()[0].Node)
	_, scale := node.Prior()
	p := scale.SymmetricDim()
	if !ok || !linalg.IsDiagonal(scale.RawSymmetric().Data, p) {
		return nil
	}
	return &stretch{node, layer, make([]float64, p), make([]float64, p), make([]float64, p)}
}

func (*stretch) Info() engine.MoveInfo { return engine.MoveInfo{Method: "scales with the latents"} }

func (m *stretch) Step(ctx context.Context, rng *engine.Rand) error {
	df, scale := m.node.Prior()
	g, k, p := m.node.Graph().Graph(), m.node.Value().Data(), len(m.factors)
	for j := range p {
		m.dfs[j], m.weights[j] = df+float64(g.Degree(j)), k[j*p+j]*scale.At(j, j)
	}
	if err := m.layer.Stretch(ctx, rng, m.dfs, m.weights, m.factors); err != nil {
		return err
	}
	// An edit costs the graph's move an inversion.
	if slices.ContainsFunc(m.factors, func(c float64) bool { return c != 1 }) {
		divide(m.node.Value().Edit(), m.factors)
	}
	return nil
}
