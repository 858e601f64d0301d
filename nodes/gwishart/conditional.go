package gwishart

import (
	"context"
	"errors"
	"fmt"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/bitgraph"
	"github.com/wishbone/wishbone/internal/sweep"
	"github.com/wishbone/wishbone/internal/wishart"
)

// Conditional redraws K given its graph and its layers, with the node's sampler.
func (n *Node) Conditional(context.Context, engine.Target) (engine.Move, error) {
	return &conditional{node: n, matrix: sweep.New(n.value.Data(), n.p)}, nil
}

type conditional struct {
	node   *Node
	matrix *sweep.Matrix
}

func (m *conditional) Info() engine.MoveInfo { return engine.MoveInfo{Method: m.node.sampler} }

func (m *conditional) Step(ctx context.Context, rng *engine.Rand) error {
	n := m.node
	g := (*bitgraph.Graph)(n.graph.Graph())
	df, posterior := n.Posterior()
	scale, k := posterior.RawSymmetric().Data, n.value.Edit()
	if n.sampler == "auto" {
		if err := m.matrix.Rebuild(); err != nil {
			return err
		}
		return m.matrix.Sweep(ctx, rng.Rand, g, df, scale)
	}
	exact, err := wishart.NewExact(ctx, g, df, scale)
	if err == nil {
		err = exact.Draw(ctx, rng.Rand, k, wishart.DefaultBudget)
	}
	if errors.Is(err, wishart.ErrBudget) {
		return fmt.Errorf(`%w; sampler = "auto" is right on any graph`, err)
	}
	return err
}
