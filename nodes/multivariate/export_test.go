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
		for i := range w.weight {
			w.weight[i], w.shift[i] = float64(i%3), math.Sin(float64(i))
		}
	}
	return chart, err
}
