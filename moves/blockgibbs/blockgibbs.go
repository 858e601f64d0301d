// Package blockgibbs provides the block Gibbs sampler of Piccioni (2000) for a
// G-Wishart precision matrix.
//
// A step redraws the block of each maximal clique, isolated nodes included, from
// its full conditional. Where maximal cliques outnumber the nodes and edges
// together, it uses a set of them that covers every edge. It is exact either way.
package blockgibbs

import (
	"context"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/wishart"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// Config is the move "blockgibbs". It targets a gwishart node, and has no keys.
type Config struct{}

// Type returns "blockgibbs".
func (Config) Type() string { return "blockgibbs" }

// NewMove builds the move.
func (Config) NewMove(_ context.Context, target engine.Target) (engine.Move, error) {
	node, ok := target.Node().(*gwishart.Node)
	if !ok {
		return nil, engine.KeyErrorf("target", `this move updates a precision matrix, and %s is not one; name a node with type = "gwishart"`, target.Name())
	}
	g := (*bitgraph.Graph)(node.Graph().Graph().Clone())
	return &move{node: node, graph: g, blocks: wishart.NewBlocks(g)}, nil
}

type move struct {
	node   *gwishart.Node
	graph  *bitgraph.Graph // the one whose cliques blocks has
	blocks *wishart.Blocks
}

func (m *move) Info() engine.MoveInfo {
	if !m.blocks.Maximal {
		return engine.MoveInfo{Method: "clique cover"}
	}
	return engine.MoveInfo{Method: "maximal cliques"}
}

func (m *move) Step(ctx context.Context, rng *engine.Rand) error {
	if g := (*bitgraph.Graph)(m.node.Graph().Graph()); !g.Equal(m.graph) {
		m.graph.CopyFrom(g)
		m.blocks.SetGraph(g)
	}
	m.node.StepScale(rng)
	df, scale := m.node.Posterior()
	return m.blocks.Gibbs(ctx, rng.Rand, m.node.Value().Edit(), df, scale.RawSymmetric().Data)
}
