package graph

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/blockmodel"
)

// Blocks is the node type "blocks": a stochastic block model, which serves as the edge
// prior of the graphs that name it, and takes its variables from them. The number of blocks
// less 1 is Poisson(1), their shares are Dirichlet(1), and each pair of blocks has a Beta(1, 1)
// edge probability. It publishes the tables "blocks" and "block_edges".
type Blocks struct{}

// Type returns "blocks".
func (Blocks) Type() string { return "blocks" }

// NewNode builds the node.
func (Blocks) NewNode(_ context.Context, scope engine.Scope) (engine.Node, error) {
	return &blocks{name: scope.Name(), value: engine.NewValue(0)}, nil
}

// blocks keeps its unknowns in its state, because their number varies and the numbering of
// blocks means nothing. Its value has no elements, and serves to count changes.
type blocks struct {
	name    string
	labels  []string
	graphs  []*Node
	value   *engine.Value
	current blockmodel.State
	sampler *blockmodel.Sampler
	sample  blockSample
}

func (b *blocks) Value() *engine.Value  { return b.value }
func (b *blocks) Info() engine.NodeInfo { return engine.NodeInfo{} }

// LogDensity is that of the partition, since the edge probabilities are uniform.
func (b *blocks) LogDensity() float64 { return b.sampler.LogPrior(&b.current) }

func (b *blocks) Link(children []engine.Child) error {
	var observed []blockmodel.Graph
	for _, child := range children {
		g, ok := child.Node.(*Node)
		switch {
		case !ok || !child.Direct:
			return fmt.Errorf("%s depends on it, but a block model can only be the edge_prior of a graph; remove that link", child.Name)
		case b.graphs != nil && !slices.Equal(g.labels, b.labels):
			return fmt.Errorf("%s and %s have different variables; select the same columns for both, or give each its own blocks node", b.graphs[0].name, g.name)
		}
		g.blocks.pin(g.prior)
		b.graphs, b.labels = append(b.graphs, g), g.labels
		observed = append(observed, blockmodel.Graph{Edges: g.graph, Pinned: g.blocks.pinned})
	}
	if b.graphs == nil {
		return errors.New(`no graph uses it; add edge_prior = "` + b.name + `" to a graph, or remove this node`)
	}
	b.sampler = blockmodel.NewSampler(observed)
	b.current = blockmodel.State{Block: make([]int, len(b.labels)), Count: 1, Probability: []float64{0.5}}
	b.sample = newBlockSample(len(b.labels))
	return nil
}

// Init deals the variables to at most four blocks, all sparse: dense graphs and high
// probabilities hold each other in place.
func (b *blocks) Init(_ context.Context, rng *engine.Rand) error {
	s, p := &b.current, len(b.labels)
	s.Count = 1 + rng.IntN(min(p, 4))
	for place, i := range rng.Perm(p) {
		s.Block[i] = place % s.Count
	}
	s.Probability = slices.Repeat([]float64{min(0.5, 4/float64(p))}, s.Count*s.Count)
	b.value.Edit()
	return nil
}

func (b *blocks) Conditional(context.Context, engine.Target) (engine.Move, error) {
	return blockUpdate{b}, nil
}

type blockUpdate struct{ node *blocks }

func (blockUpdate) Info() engine.MoveInfo {
	return engine.MoveInfo{Method: "collapsed Gibbs, split and merge"}
}

func (m blockUpdate) Step(_ context.Context, rng *engine.Rand) error {
	b := m.node
	for _, g := range b.graphs {
		g.Graph() // brings the bits that the sampler reads up to date
	}
	b.sampler.Update(rng.Rand, &b.current)
	b.value.Edit()
	return nil
}

func (b *blocks) TraceNames() []string { return []string{"occupied"} }
func (b *blocks) Trace(dst []float64)  { dst[0] = float64(b.current.Count) }

// blockPrior is one graph's view of a block model.
type blockPrior struct {
	model *blocks
	// pinned lists, for each variable, the others with which it is required or forbidden.
	pinned [][]int
	pairs  *mat.Dense
	synced uint64 // the version of the model that pairs reflects
	first  []int  // the first variable of each block
}

func (v *blockPrior) pin(pins Prior) {
	if pins.Pairs == nil {
		return
	}
	v.pinned = make([][]int, pins.Pairs.RawMatrix().Rows)
	for i := range v.pinned {
		for j, x := range pins.Pairs.RawRowView(i) {
			if x == 0 || x == 1 {
				v.pinned[i] = append(v.pinned[i], j)
			}
		}
	}
}

// given returns the probability of every pair under the model's current state, but for those that pins settles.
func (v *blockPrior) given(pins Prior) Prior {
	s := &v.model.current
	if v.synced == v.model.value.Version() || s.Block == nil {
		return Prior{Edge: pins.Edge, Pairs: cmp.Or(v.pairs, pins.Pairs)}
	}
	if v.pairs == nil {
		v.pairs = mat.NewDense(len(s.Block), len(s.Block), nil)
	}
	v.first = v.first[:0]
	for a := range s.Count {
		v.first = append(v.first, slices.Index(s.Block, a))
	}
	for i, a := range s.Block {
		row := v.pairs.RawRowView(i)
		if v.first[a] < i {
			copy(row, v.pairs.RawRowView(v.first[a]))
			continue
		}
		for j, c := range s.Block {
			row[j] = s.Probability[a*s.Count+c]
		}
	}
	for i, others := range v.pinned {
		for _, j := range others {
			v.pairs.Set(i, j, pins.Pairs.At(i, j))
		}
	}
	v.synced = v.model.value.Version()
	return Prior{Edge: pins.Edge, Pairs: v.pairs}
}
