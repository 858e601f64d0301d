package gaussian

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/model/precision"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// summarized is complete data with a constant or integrated mean. Only their
// sufficient statistics are kept, unless the run asks for predictive checks.
type summarized struct {
	engine.Predictor // set by Points
	precision        *gwishart.Node
	value            *engine.Value
	count, constant  float64
	scatter          *mat.SymDense
	thin             *thin     // may be nil
	onEdges          []float64 // the scatter on its pattern
	expand           func() (engine.Predictor, error)
}

func newSummarized(ctx context.Context, k *gwishart.Node, data *engine.Data, mean *expr.Expr) (engine.Node, error) {
	center, scatter, err := data.Moments(ctx)
	if err != nil {
		return nil, err
	}
	p := len(center)
	n := &summarized{precision: k, value: engine.NewValue(0), count: float64(data.Rows()), scatter: scatter, thin: thinOf(k)}
	n.expand = func() (engine.Predictor, error) {
		values, err := data.Values(ctx)
		if err != nil {
			return nil, err
		}
		full, err := newRows(k, []int{data.Rows(), p}, mean)
		if err == nil {
			mat.NewDense(data.Rows(), p, full.value.Edit()).Copy(values)
		}
		return full, err
	}
	if mean == nil {
		n.count, n.constant = integrateMean(data.Rows(), p)
		return n, nil
	}
	for j := range center {
		center[j] -= mean.At(j)
	}
	n.scatter = mat.NewSymDense(p, nil)
	n.scatter.SymRankOne(scatter, n.count, mat.NewVecDense(p, center))
	return n, nil
}

// integrateMean returns the count, and the constant in the log density, of centred rows.
func integrateMean(rows, p int) (count, constant float64) {
	return float64(rows - 1), -float64(p) / 2 * math.Log(float64(rows))
}

func (n *summarized) Value() *engine.Value { return n.value }

func (n *summarized) Info() engine.NodeInfo {
	return engine.NodeInfo{Labels: n.precision.Info().Labels, Observed: true, Fixed: true}
}

func (n *summarized) Scatter() (count float64, scatter *mat.SymDense) { return n.count, n.scatter }

// ConstantScatter spares the precision node the sum of its posterior in every step.
func (*summarized) ConstantScatter() {}

func (n *summarized) LogDensity() float64 {
	if n.thin != nil {
		if n.onEdges == nil {
			n.onEdges = make([]float64, n.thin.Len())
			n.thin.Gather(n.onEdges, n.scatter.RawSymmetric().Data, n.scatter.RawSymmetric().Stride)
		}
		return n.constant + n.thin.logDensity(n.count, n.onEdges)
	}
	return n.constant + precision.LogDensity(n.precision.Value().Data(), n.precision.LogDet(), n.count, n.scatter)
}

func (n *summarized) Points() (count int, shape []int, err error) {
	if n.Predictor == nil {
		full, err := n.expand()
		if err != nil {
			return 0, nil, err
		}
		n.Predictor = full
	}
	return n.Predictor.Points()
}
