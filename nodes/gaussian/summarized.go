package gaussian

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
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
	expand           func() (*rows, error)
}

func newSummarized(ctx context.Context, precision *gwishart.Node, data *engine.Data, mean *expr.Expr) (engine.Node, error) {
	center, scatter, err := data.Moments(ctx)
	if err != nil {
		return nil, err
	}
	p := len(center)
	n := &summarized{precision: precision, value: engine.NewValue(0), count: float64(data.Rows()), scatter: scatter}
	n.expand = func() (*rows, error) {
		values, err := data.Values(ctx)
		if err != nil {
			return nil, err
		}
		full, err := newRows(precision, []int{data.Rows(), p}, mean)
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

func (n *summarized) LogDensity() float64 {
	return n.constant + logDensity(n.precision, n.count, n.scatter)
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

// logDensity is that of count rows with the given cross-product around their mean.
func logDensity(precision *gwishart.Node, count float64, scatter *mat.SymDense) float64 {
	k, u := precision.Value().Data(), scatter.RawSymmetric()
	trace := 0.0
	for i := range u.N {
		left, right := k[i*u.N+i:(i+1)*u.N], u.Data[i*u.Stride+i:i*u.Stride+u.N]
		trace += 2*kernel.Dot(left, right) - left[0]*right[0]
	}
	return count*logScale(precision.LogDet(), u.N) - trace/2
}

// logScale is the log density at the mean, for a precision matrix of order p.
func logScale(logDet float64, p int) float64 { return (logDet - float64(p)*math.Log(2*math.Pi)) / 2 }
