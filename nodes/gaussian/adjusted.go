package gaussian

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/precision"
	"github.com/wishbone/wishbone/internal/model/regress"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/nodes/gwishart"
	"github.com/wishbone/wishbone/nodes/layer"
)

// adjusted is complete data with covariates. Its cross-product is that of the
// least-squares residuals, and never changes.
type adjusted struct {
	summarized
	*regress.Summary
}

func (c Config) newAdjusted(ctx context.Context, scope engine.Scope, k *gwishart.Node, data *engine.Data, covariates *engine.Covariates) (engine.Node, error) {
	if data.Missing() > 0 {
		return c.newGapped(ctx, scope)
	}
	center, total, err := data.Moments(ctx)
	if err != nil {
		return nil, err
	}
	values, err := data.Values(ctx)
	if err != nil {
		return nil, err
	}
	p, all, column := len(center), make([]int, data.Rows()), make([]float64, data.Rows())
	for i := range all {
		all[i] = i
	}
	model := regress.New(covariates, all, p, true, false)
	model.Fit(func(j int) []float64 {
		for i := range column {
			column[i] = values.At(i, j) - center[j]
		}
		return column
	}, nil)
	scatter := mat.NewSymDense(p, nil)
	scatter.CopySym(total)
	model.Residualize(scatter.RawSymmetric().Data)
	linalg.Mirror(scatter.RawSymmetric().Data, p, p)
	for j, name := range data.Columns() {
		if err := regress.CheckResidual(name, scatter.At(j, j), total.At(j, j)); err != nil {
			return nil, err
		}
	}
	return &adjusted{
		summarized{
			precision: k, value: engine.NewValue(0), count: model.Count(), constant: model.LogConstant(), scatter: scatter,
			expand: func() (engine.Predictor, error) { return c.newGapped(ctx, scope) },
		},
		regress.NewSummary(model, scope.Name(), data, regress.OfFile),
	}, nil
}

func (n *adjusted) Record(*engine.Rand) error {
	return n.Summary.Record(n.precision.Value().Data(), func() {})
}

// gapped is data with covariates and gaps: a layer whose latents are the data.
type gapped struct {
	*layer.Rows
	cells [][]float64 // the latents that change
}

func (c Config) newGapped(ctx context.Context, scope engine.Scope) (*gapped, error) {
	rows, err := layer.Open(ctx, scope, layer.Options{
		Precision: c.Precision, Observed: c.Observed, FlatMean: true,
		Score: func(cells int, logDet, distance float64) float64 {
			return precision.LogPeak(logDet, cells) - distance/2
		},
	})
	if err != nil {
		return nil, err
	}
	n := &gapped{Rows: rows}
	for j, column := range n.Latent {
		for _, i := range n.Gaps(j) {
			n.cells = append(n.cells, column[i:i+1])
		}
	}
	return n, nil
}

// Init scatters the missing cells around their columns' means.
func (n *gapped) Init(_ context.Context, rng *engine.Rand) error {
	for j, column := range n.Latent {
		for _, i := range n.Gaps(j) {
			column[i] += rng.NormFloat64() / math.Sqrt(n.Precision(j)[j])
		}
	}
	return n.Refresh()
}

func (n *gapped) Conditional(context.Context, engine.Target) (engine.Move, error) {
	return layer.Update{Method: "draw the missing cells", Apply: func(_ context.Context, rng *engine.Rand) error {
		if err := n.Prepare(rng); err != nil {
			return err
		}
		n.DrawGaps(rng)
		return n.Refresh()
	}}, nil
}

func (n *gapped) SaveState() ([]byte, error) { return n.Pack(n.cells...) }

func (n *gapped) LoadState(state []byte) error {
	if err := n.Unpack(state, n.cells...); err != nil {
		return err
	}
	return n.Refresh()
}
