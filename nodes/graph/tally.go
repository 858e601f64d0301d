package graph

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/model/measure"
	"github.com/wishbone/wishbone/internal/model/tally"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// Tally summarises one chain's draws of a graph and its precision matrix, in memory
// that does not grow with their number. It serves nodes that hold graphs of their
// own; a [Node] keeps its own summary. Make one with [Node.NewTally].
type Tally struct {
	node    *Node
	network *tally.Network
}

// NewTally returns an empty summary of graphs with the node's variables and prior.
func (n *Node) NewTally() *Tally { return &Tally{n, tally.New(len(n.labels), true)} }

// Add takes in one draw.
func (t *Tally) Add(g *Graph, precision mat.Symmetric) error {
	p := len(t.node.labels)
	if g.Order() != p || precision.SymmetricDim() != p {
		return fmt.Errorf("the graph and the precision matrix must have %d variables", p)
	}
	k, edges := make([]float64, p*p), make([]float64, p*p)
	for i := range p {
		for j := range p {
			k[i*p+j] = precision.At(i, j)
			if g.Has(i, j) {
				edges[i*p+j] = 1
			}
		}
	}
	var covariance *mat.SymDense
	inverse := slices.Clone(k)
	if _, ok := linalg.Invert(inverse, p, p, make([]float64, linalg.InverseWork(p))); ok {
		covariance = mat.NewSymDense(p, inverse)
	}
	if err := t.network.AddPrecision(g.bits(), k, covariance); err != nil {
		return err
	}
	t.network.AddEdges(edges)
	return nil
}

// SaveState saves the summary.
func (t *Tally) SaveState() ([]byte, error) {
	var w wire.Writer
	t.network.Save(&w)
	return w.Result(), nil
}

// LoadState restores the summary.
func (t *Tally) LoadState(state []byte) error {
	r := wire.NewReader(state)
	t.network.Load(r)
	return r.Close()
}

// PoolTallies joins the saved states of tallies, one for each chain, into a network that
// lacks only its Name and PrecisionName.
func (n *Node) PoolTallies(states [][]byte) (engine.Network, error) {
	return n.poolTallies(&tally.Pool{}, states)
}

// PublishTallies pools as [Node.PoolTallies] does, and adds to findings the network, under
// that name, with its rows of the tables "nodes" and "communities".
func (n *Node) PublishTallies(ctx context.Context, findings *engine.Findings, name string, states [][]byte) error {
	var pool tally.Pool
	network, err := n.poolTallies(&pool, states)
	if err != nil {
		return err
	}
	network.Name, network.PrecisionName = name, name
	findings.Networks = append(findings.Networks, network)
	return measure.Publish(ctx, findings, &network, &pool, n.communities)
}

func (n *Node) poolTallies(pool *tally.Pool, states [][]byte) (engine.Network, error) {
	draws := 0
	for _, state := range states {
		t := n.NewTally()
		if err := t.LoadState(state); err != nil {
			return engine.Network{}, err
		}
		draws += t.network.Draws()
		pool.Add(t.network)
	}
	if draws == 0 {
		return engine.Network{}, engine.ErrNoDraws
	}
	network := pool.Network(n.marginalPrior().At)
	network.Variables = n.labels
	return network, nil
}
