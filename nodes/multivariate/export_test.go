package multivariate

import (
	"context"
	"math"

	"github.com/wishbone/wishbone/engine"
)

// Pretuned is a Normal whose chart starts with a stand-in for the likelihood.
type Pretuned Normal

func (Pretuned) Type() string { return "pretuned" }

func (c Pretuned) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	n, err := Normal(c).NewNode(ctx, scope)
	if err != nil {
		return nil, err
	}
	return pretuned{n.(*normal)}, nil
}

type pretuned struct{ *normal }

func (n pretuned) Chart(adjoints engine.Adjoints) (engine.Chart, error) {
	chart, err := n.normal.Chart(adjoints)
	if w, ok := chart.(*whitening); ok {
		for i := range w.shift {
			row := w.weight[i*w.block:][:w.block]
			for k := range row {
				row[k] = 0.3
			}
			row[i%w.block], w.shift[i] = 0.3*float64(w.block-1)+float64(i%3), math.Sin(float64(i))
		}
	}
	return chart, err
}
