// Package rescale provides a move for a precision matrix whose scale the data do
// not identify, as under a copula.
//
// Updating K and the latent rows in turn moves their common scale only by about
// √(2/n) a step. This move changes both at once: K becomes SKS and the latent rows
// ZS⁻¹, for a diagonal S. The likelihood stays as it is, so the diagonal of K is
// drawn from its prior given the partial correlations, which for a diagonal D is
// K_jj ~ χ²(δ + deg j) / D_jj. Under counts, the likelihood weighs in too. The move is exact.
package rescale

import (
	"context"
	"errors"
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/internal/numeric/variate"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// Config is the move "rescale". It targets a gwishart node with a diagonal scale
// whose layers are all [gwishart.ScaleFreeLayer]s or whose one layer is of counts, or the one
// node of coefficients in the mean of a copula. It has no keys.
type Config struct{}

// Type returns "rescale".
func (Config) Type() string { return "rescale" }

// Extra marks the move as an [engine.ExtraMove].
func (Config) Extra() {}

// Suits reports whether the move applies.
func (Config) Suits(_ context.Context, target engine.Target) (bool, error) {
	return newMove(target) != nil || newStretch(target) != nil || newCoefficients(target) != nil, nil
}

// NewMove builds the move.
func (Config) NewMove(_ context.Context, target engine.Target) (engine.Move, error) {
	if m := newMove(target); m != nil {
		return m, nil
	}
	if m := newStretch(target); m != nil {
		return m, nil
	}
	if m := newCoefficients(target); m != nil {
		return m, nil
	}
	return nil, errors.New("this move needs a gwishart node with a diagonal scale and only scale-free layers, such as a copula, or one layer of counts, " +
		"or the one node in the linear mean of a copula; leave it out")
}

type move struct {
	node    *gwishart.Node
	layers  []gwishart.ScaleFreeLayer
	factors []float64
}

func newMove(target engine.Target) *move {
	node, ok := target.Node().(*gwishart.Node)
	if !ok || len(target.Children()) == 0 {
		return nil
	}
	_, scale := node.Prior()
	m := &move{node: node, factors: make([]float64, scale.SymmetricDim())}
	for _, child := range target.Children() {
		layer, ok := engine.As[gwishart.ScaleFreeLayer](child.Node)
		if !ok {
			return nil
		}
		m.layers = append(m.layers, layer)
	}
	if !linalg.IsDiagonal(scale.RawSymmetric().Data, len(m.factors)) {
		return nil
	}
	return m
}

func (*move) Info() engine.MoveInfo { return engine.MoveInfo{Method: "scales from the prior"} }

func (m *move) Step(ctx context.Context, rng *engine.Rand) error {
	df, scale := m.node.Prior()
	g, k, p := m.node.Graph().Graph(), m.node.Value().Edit(), len(m.factors)
	for j := range p {
		m.factors[j] = math.Sqrt(k[j*p+j] * scale.At(j, j) / variate.ChiSquare(rng.Rand, df+float64(g.Degree(j))))
	}
	divide(k, m.factors)
	for _, layer := range m.layers {
		if err := layer.Rescale(ctx, m.factors); err != nil {
			return err
		}
	}
	return nil
}

// divide divides each row and each column of K by its factor.
func divide(k, factors []float64) {
	for i, left := range factors {
		for j, right := range factors {
			k[i*len(factors)+j] /= left * right
		}
	}
}
