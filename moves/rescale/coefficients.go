package rescale

import (
	"context"
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/internal/numeric/slicer"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// coefficients is the move for a node B that makes up the mean of latent rows with free scales.
//
// Multiplying latent column j, and the q elements of B that its mean reads, by c = exp(t), and
// dividing row and column j of K by c, leaves the likelihood as it is. So t has the log density
//
//	(q - δ - deg j) t - D_jj K_jj exp(-2t) / 2 + log prior(B),
//
// on which the move takes a slice step.
type coefficients struct {
	value     *engine.Value
	density   engine.Density
	precision *gwishart.Node
	rescale   func(factors []float64)
	elements  [][]int // by column

	factors, before []float64
}

// newCoefficients returns nil unless the target's one child is such a layer, and the only layer of its K.
func newCoefficients(target engine.Target) *coefficients {
	children, info := target.Children(), target.Node().Info()
	if len(children) != 1 || children[0].Key != "mean" || info.Observed || info.Domain.Kind != engine.Continuous {
		return nil
	}
	rows := expr.Carried(children[0].Node)
	layer, isLayer := engine.As[gwishart.Layer](children[0].Node)
	if rows == nil || !isLayer || rows.Rescaler() == nil {
		return nil
	}
	precision, ok := rows.Precision().(*gwishart.Node)
	if !ok {
		return nil
	}
	df, scale := precision.Prior()
	p := scale.SymmetricDim()
	count, _ := layer.Scatter()
	if total, _ := precision.Posterior(); total != df+count || !linalg.IsDiagonal(scale.RawSymmetric().Data, p) {
		return nil
	}
	value := target.Node().Value()
	m := &coefficients{
		value: value, precision: precision, rescale: rows.Rescaler(), elements: elementsByColumn(rows, value),
		factors: make([]float64, p), before: make([]float64, len(value.Data())),
	}
	var err error
	if m.density, err = target.Density(); m.elements == nil || err != nil {
		return nil
	}
	return m
}

// elementsByColumn returns nil unless the mean is a linear function of v alone, with no
// constant term, in which no element of v serves two columns.
func elementsByColumn(rows expr.NormalRows, v *engine.Value) [][]int {
	mean, p := rows.NormalIn(v)
	if !mean.On(v).Affine {
		return nil
	}
	elements, owner, suits := make([][]int, p), map[int]int{}, true
	for cell := 0; cell < rows.Cells() && suits; cell++ {
		mean.Sources(cell, func(source *engine.Value, _ int) { suits = suits && source == v })
		constant, size := mean.At(cell), 0.0
		mean.Slopes(cell, v, 1, func(element int, slope float64) {
			term := slope * v.Data()[element]
			constant, size = constant-term, size+math.Abs(term)
			if column, seen := owner[element]; seen {
				suits = suits && column == cell%p
			} else {
				owner[element], elements[cell%p] = cell%p, append(elements[cell%p], element)
			}
		})
		suits = suits && math.Abs(constant) <= 1e-12*size
	}
	if !suits {
		return nil
	}
	return elements
}

func (*coefficients) Info() engine.MoveInfo {
	return engine.MoveInfo{Method: "scales, with the latents and their precision"}
}

func (m *coefficients) Step(ctx context.Context, rng *engine.Rand) error {
	df, scale := m.precision.Prior()
	g, k, p := m.precision.Graph().Graph(), m.precision.Value().Edit(), len(m.factors)
	copy(m.before, m.value.Data())
	for j, elements := range m.elements {
		power, rate := float64(len(elements)-g.Degree(j))-df, scale.At(j, j)*k[j*p+j]/2
		// The last call is at the point returned, which leaves B there.
		t, _ := slicer.Step(rng.Rand, 0, 1, func(t float64) float64 {
			c := math.Exp(t)
			for _, i := range elements {
				m.density.Set(i, c*m.before[i])
			}
			return power*t - rate/(c*c) + m.density.LogPrior(engine.AllElements)
		})
		m.factors[j] = math.Exp(t)
	}
	divide(k, m.factors)
	m.rescale(m.factors)
	return ctx.Err()
}
