package graph

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/headroom"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/model/measure"
	"github.com/wishbone/wishbone/internal/model/tally"
)

// precisionNode is a child whose value is a precision matrix on the graph.
type precisionNode interface {
	engine.Node
	// Covariance returns the inverse of the value, or nil if it is singular.
	Covariance() *mat.SymDense
}

// network is the running summary of the graph, alone or with one precision node.
type network struct {
	name, precisionName string
	precision           precisionNode
	tally               *tally.Network
}

// Link finds the precision matrices on the graph.
func (n *Node) Link(children []engine.Child) error {
	n.children, n.visits = len(children), tally.NewVisits(n.graph)
	if n.isMap {
		return nil
	}
	for _, child := range children {
		if k, ok := child.Node.(precisionNode); ok && child.Direct && len(k.Value().Data()) == len(n.value.Data()) {
			n.networks = append(n.networks, network{name: child.Name, precisionName: child.Name, precision: k})
		}
	}
	if len(n.networks) == 1 {
		n.networks[0].name = n.name
	} else {
		n.networks = append([]network{{name: n.name}}, n.networks...)
	}
	n.newTallies()
	if n.panel != nil {
		n.panel.Mount(&tally.Gauge{Network: n.networks[0].tally}) // the others have the same edges
	}
	return nil
}

func (n *Node) newTallies() {
	for i := range n.networks {
		if net := &n.networks[i]; n.listed != nil {
			net.tally = tally.NewListed(&n.listed.Pattern, net.precision != nil)
		} else {
			net.tally = tally.New(len(n.labels), net.precision != nil)
		}
	}
}

// Record adds the current graph and its precision matrices to the summaries.
func (n *Node) Record(*engine.Rand) error {
	edges := n.value.Data()
	if n.offered != nil {
		edges, n.offered = n.offered, nil
	}
	for _, net := range n.networks {
		if n.listed != nil {
			if err := n.recordListed(net); err != nil {
				return err
			}
			continue
		}
		if net.precision != nil {
			if err := net.tally.AddPrecision(n.Graph().bits(), net.precision.Value().Data(), net.precision.Covariance()); err != nil {
				return err
			}
		}
		net.tally.AddEdges(edges)
	}
	if !n.fixed {
		n.visits.Add(n.Graph().bits())
	}
	return nil
}

// SaveState saves the summaries.
func (n *Node) SaveState() ([]byte, error) {
	var w wire.Writer
	size := n.visits.Size()
	for _, net := range n.networks {
		size += net.tally.Size()
	}
	w.Grow(size)
	n.save(&w)
	return w.Result(), nil
}

func (n *Node) save(w *wire.Writer) {
	for _, net := range n.networks {
		net.tally.Save(w)
	}
	n.visits.Save(w)
}

// LoadState restores the summaries.
func (n *Node) LoadState(state []byte) error {
	r := wire.NewReader(state)
	for _, net := range n.networks {
		net.tally.Load(r)
	}
	n.visits.Load(r)
	return r.Close()
}

// Publish pools the summaries of all chains.
func (n *Node) Publish(ctx context.Context, states [][]byte) (engine.Findings, error) {
	var findings engine.Findings
	var visits []*tally.Visits
	pools := make([]tally.Pool, len(n.networks))
	for _, state := range states {
		if err := ctx.Err(); err != nil {
			return findings, err
		}
		n.visits = tally.NewVisits(n.graph)
		visits = append(visits, n.visits)
		n.newTallies()
		if err := n.LoadState(state); err != nil {
			return findings, err
		}
		for i, net := range n.networks {
			pools[i].Add(net.tally)
		}
	}
	headroom.Tidy(ctx)
	prior := n.marginalPrior()
	for i, net := range n.networks {
		result := pools[i].Network(prior.At)
		result.Name, result.PrecisionName, result.Variables = net.name, net.precisionName, n.labels
		findings.Networks = append(findings.Networks, result)
	}
	if !n.fixed {
		findings.Tables = []engine.Table{tally.GraphTable(n.name, n.labels, tally.MostVisited(visits), "undercount")}
	}
	for i := range pools {
		if err := measure.Publish(ctx, &findings, &findings.Networks[i], &pools[i], n.communities); err != nil {
			return findings, err
		}
	}
	return findings, nil
}

// marginalPrior is the prior with a learned edge probability integrated out. A
// NaN in it means that no Bayes factor can be given.
func (n *Node) marginalPrior() Prior {
	prior := n.prior
	if n.fixed || n.learned != nil {
		prior.Edge = math.NaN()
	}
	if node, ok := n.learned.(interface{ PriorMean() float64 }); ok {
		prior.Edge = node.PriorMean()
	}
	return prior
}
