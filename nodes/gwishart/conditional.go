package gwishart

import (
	"context"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/sweep"
	"github.com/wishbone/wishbone/internal/numeric/wishart"
)

// Conditional redraws K given its graph and its layers, with the node's sampler.
func (n *Node) Conditional(context.Context, engine.Target) (engine.Move, error) {
	return &conditional{node: n, posterior: Distribution{graph: bitgraph.New(n.p)}}, nil
}

type conditional struct {
	node *Node
	// posterior keeps what it has prepared for as long as its parameters stand.
	posterior    Distribution
	matrix       *sweep.Matrix
	draws, swept int
}

func (m *conditional) Info() engine.MoveInfo {
	info := engine.MoveInfo{Method: "sampler " + string(m.node.sampler)}
	if m.node.sampler == Direct || m.node.sampler == DirectIPS {
		info.Approximation = wishart.DirectCaveat
	}
	return info
}

func (m *conditional) Step(ctx context.Context, rng *engine.Rand) error {
	n, d := m.node, &m.posterior
	n.StepScale(rng)
	if s := n.sparse(); s != nil && n.sampler == Auto {
		return m.stepSparse(ctx, rng, s)
	}
	m.follow()
	d.rng = rng.Rand
	k := n.value.Edit()
	if n.sampler != Auto {
		m.draws++
		return d.drawWith(ctx, k, n.sampler)
	}
	if drawn, err := d.tryExact(ctx, k, proposalsInChain); drawn || err != nil {
		m.draws++
		return err
	}
	m.swept++
	if m.matrix == nil {
		m.matrix = sweep.New(k, n.p)
	}
	if err := m.matrix.Rebuild(); err != nil {
		return err
	}
	return m.matrix.Columns(ctx, rng.Rand, d.graph, d.df, d.scale)
}

// follow brings the posterior up to date with the graph and the layers.
func (m *conditional) follow() {
	d := &m.posterior
	if g := (*bitgraph.Graph)(m.node.graph.Graph()); !g.Equal(d.graph) {
		d.graph.CopyFrom(g)
		d.components, d.exact, d.blocks = nil, nil, nil
	}
	if df, scale := m.node.Posterior(); df != d.df || !slices.Equal(scale.RawSymmetric().Data, d.scale) {
		d.df, d.scale = df, append(d.scale[:0], scale.RawSymmetric().Data...)
		d.exact, d.direct = nil, nil
	}
}

func (m *conditional) Counts() map[string]int64 {
	return map[string]int64{"draws": int64(m.draws), "column_sweeps": int64(m.swept)}
}

func (m *conditional) SaveState() ([]byte, error) { return wire.SaveInts(&m.draws, &m.swept), nil }

func (m *conditional) LoadState(state []byte) error { return wire.LoadInts(state, &m.draws, &m.swept) }
