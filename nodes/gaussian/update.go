package gaussian

import (
	"context"
	"fmt"
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/slicer"
)

// Conditional redraws the unknown cells: a row at a time if nothing depends on them,
// and else one by one.
func (n *rows) Conditional(_ context.Context, target engine.Target) (engine.Move, error) {
	if len(target.Children()) == 0 {
		return rowUpdate{n}, nil
	}
	density, err := target.Density()
	return &cellUpdate{node: n, density: density, neighbors: make([][]int, n.p)}, err
}

// drawCenter draws an integrated mean, μ ~ N(mean of the rows, K⁻¹/n). It serves the
// next draws only, after which it is integrated out again.
func (n *rows) drawCenter(rng *engine.Rand) error {
	if n.mean != nil {
		return nil
	}
	n.Scatter()
	if err := n.factor.Complete(rng, n.center, nil); err != nil {
		return err
	}
	count := float64(n.rows)
	for j, noise := range n.center {
		n.center[j] = n.total.origin[j] + n.total.linear[j]/count + noise/math.Sqrt(count)
	}
	return nil
}

type rowUpdate struct{ node *rows }

func (m rowUpdate) Info() engine.MoveInfo {
	if m.node.observed {
		return engine.MoveInfo{Method: "draw the missing cells"}
	}
	return engine.MoveInfo{Method: "draw from the prior"}
}

func (m rowUpdate) Step(ctx context.Context, rng *engine.Rand) error {
	n := m.node
	if err := n.drawCenter(rng); err != nil {
		return err
	}
	data := n.value.Edit()
	for k, g := range n.incomplete {
		if k%16 == 15 && ctx.Err() != nil {
			return ctx.Err()
		}
		residual := n.residuals(g.row)
		if err := n.factor.Complete(rng, residual, g.columns); err != nil {
			return err
		}
		for _, j := range g.columns {
			data[g.row*n.p+j] = n.meanAt(g.row*n.p+j) + residual[j]
		}
	}
	return nil
}

// cellUpdate slice-samples each cell. Given its row, a cell's prior is normal with
// precision K_jj, which sets the step, so there is nothing to tune.
type cellUpdate struct {
	node      *rows
	density   engine.Density
	neighbors [][]int
	warmup    bool
}

func (m *cellUpdate) Info() engine.MoveInfo {
	return engine.MoveInfo{Method: "slice on each cell", Fallback: true}
}

func (m *cellUpdate) Adapt(warmup bool) { m.warmup = warmup }

func (m *cellUpdate) Step(ctx context.Context, rng *engine.Rand) error {
	n := m.node
	if err := n.drawCenter(rng); err != nil {
		return err
	}
	graph := n.precision.Graph().Graph()
	for j := range m.neighbors {
		m.neighbors[j] = graph.Neighbors(m.neighbors[j][:0], j)
	}
	for _, g := range n.incomplete {
		if err := ctx.Err(); err != nil {
			return err
		}
		residual := n.residuals(g.row)
		for _, j := range g.columns {
			if !m.update(rng, g.row*n.p+j, residual) && !m.warmup {
				return fmt.Errorf("no value in row %d, column %d has any density given the rest of the model; check that the data are possible under it", g.row+1, j+1)
			}
		}
	}
	return nil
}

func (m *cellUpdate) update(rng *engine.Rand, cell int, residual []float64) (ok bool) {
	n := m.node
	j := cell % n.p
	k, expected, mean := n.precision.Value().Data()[j*n.p:], 0.0, n.meanAt(cell)
	for _, other := range m.neighbors[j] {
		expected -= k[other] / k[j] * residual[other]
	}
	residual[j], ok = slicer.Step(rng.Rand, residual[j], 3/math.Sqrt(k[j]), func(r float64) float64 {
		m.density.Set(cell, mean+r)
		return m.density.LogLikelihood(cell) - k[j]*(r-expected)*(r-expected)/2
	})
	return ok
}
