package graph

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/gauge"
	"github.com/wishbone/wishbone/internal/model/tally"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
)

// Node is a graph in a chain. Its value is the adjacency matrix. It summarises
// its own draws and those of the precision matrices on it, as [engine.Network]s.
// A fixed graph that only [ICAR] fields read has an empty value, and no summary.
type Node struct {
	name    string
	labels  []string
	fixed   bool
	isMap   bool // only [ICAR] fields read it, so it holds no matrix and summarises nothing
	prior   Prior
	learned engine.Node // the edge prior, if that is a scalar node
	blocks  *blockPrior // or if it is a block model; prior then holds the marginal

	communities []int32 // the user's, of each variable; may be nil

	value   *engine.Value
	graph   *bitgraph.Graph
	synced  uint64 // the version of value that graph reflects
	changed []int

	children int
	offered  []float64
	networks []network
	listed   *listing // nil if all pairs are summarised
	visits   *tally.Visits
	panel    gauge.Panel // may be nil
}

// Value returns the adjacency matrix.
func (n *Node) Value() *engine.Value { return n.value }

// Info describes the node.
func (n *Node) Info() engine.NodeInfo {
	return engine.NodeInfo{Domain: engine.Domain{Kind: engine.Adjacency, Upper: 1}, Labels: n.labels, Fixed: n.fixed}
}

// LogDensity is the log prior probability of the graph.
func (n *Node) LogDensity() float64 {
	prior := n.Prior()
	switch {
	case n.fixed:
		return 0
	case !(prior.Edge >= 0 && prior.Edge <= 1):
		return math.Inf(-1)
	}
	return prior.LogProb(n.Graph())
}

// Prior returns the current prior of a random graph. Its Edge can change during a
// run, and under [Blocks] so can the Pairs that are neither required nor forbidden.
func (n *Node) Prior() Prior {
	if n.blocks != nil {
		return n.blocks.given(n.prior)
	}
	if n.learned != nil {
		n.prior.Edge = n.learned.Value().Data()[0]
	}
	return n.prior
}

// Trials counts the edges and the non-edges among the pairs whose probability is
// [Prior.Edge]. That is all that a node which serves as the edge prior needs.
func (n *Node) Trials() (successes, failures int) { return n.prior.shared(n.Graph()) }

// Graph returns the current graph, for reading.
func (n *Node) Graph() *Graph {
	if n.synced != n.value.Version() {
		p, data := n.graph.Order(), n.value.Data()
		for i := range p {
			for j := i + 1; j < p; j++ {
				n.graph.Set(i, j, data[i*p+j] != 0)
			}
		}
		n.synced = n.value.Version()
	}
	return (*Graph)(n.graph)
}

// SetGraph makes a copy of g, which has the node's order, the current graph.
func (n *Node) SetGraph(g *Graph) {
	old, p := n.Graph().bits(), g.Order()
	if old.Equal(g.bits()) {
		return
	}
	if n.isMap {
		old.CopyFrom(g.bits())
		return
	}
	data := n.value.Edit()
	for i := range p {
		n.changed = n.changed[:0]
		for w, word := range g.bits().Row(i) {
			n.changed = bitgraph.AppendBits(n.changed, w, word^old.Row(i)[w])
		}
		for _, j := range n.changed {
			data[i*p+j] = 1 - data[i*p+j]
		}
	}
	old.CopyFrom(g.bits())
	n.synced = n.value.Version()
}

// OfferProbabilities lets a move lower the Monte Carlo error of the edge
// probabilities. The posterior mean of (m[i,j] + m[j,i]) / 2 must be the
// probability of that edge, as it is for a full conditional probability. The next
// draw that is recorded uses m in place of the adjacency matrix, so m must be
// square, of the graph's order, and unchanged until the move's next step.
func (n *Node) OfferProbabilities(m *mat.Dense) {
	if raw, p := m.RawMatrix(), len(n.labels); raw.Rows == p && raw.Stride == p {
		n.offered = raw.Data
	}
}

// Init starts from a random graph. Each chain thins the prior to its own
// density, up to a mean degree of 4, because a dense start is slow to leave.
func (n *Node) Init(_ context.Context, rng *engine.Rand) error {
	if n.fixed {
		return nil
	}
	p, prior := len(n.labels), n.Prior()
	limit := 4 * rng.Float64() / float64(p)
	g := bitgraph.New(p)
	for i := range p {
		for j := range i {
			x := prior.At(i, j)
			g.Set(i, j, x >= 1 || rng.Float64() < min(x, limit))
		}
	}
	n.SetGraph((*Graph)(g))
	return nil
}

// Conditional draws a graph with no children from its prior.
func (n *Node) Conditional(context.Context, engine.Target) (engine.Move, error) {
	if n.children > 0 {
		return nil, nil
	}
	return priorDraw{n, n.Graph().Clone()}, nil
}

type priorDraw struct {
	node  *Node
	graph *Graph
}

func (priorDraw) Info() engine.MoveInfo { return engine.MoveInfo{Method: "draw from the prior"} }

func (m priorDraw) Step(_ context.Context, rng *engine.Rand) error {
	prior := m.node.Prior()
	for i := range m.graph.Order() {
		for j := range i {
			m.graph.Set(i, j, rng.Float64() < prior.At(i, j))
		}
	}
	m.node.SetGraph(m.graph)
	return nil
}

// TraceNames names the edge count of a random graph.
func (n *Node) TraceNames() []string {
	if n.fixed {
		return nil
	}
	return []string{"edges"}
}

// Trace gives the edge count.
func (n *Node) Trace(dst []float64) { dst[0] = float64(n.Graph().Size()) }
