package graph

import (
	"context"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/model/tally"
)

// Difference is the node type "difference". Its value is the number of pairs on
// which some graphs disagree, and it publishes the table "differences" with the
// probability that they do so for each pair.
type Difference struct {
	// Graphs names two or more graph nodes with the same variables.
	Graphs []string `toml:"graphs"`
}

// Type returns "difference".
func (Difference) Type() string { return "difference" }

// NewNode builds the node.
func (c Difference) NewNode(_ context.Context, scope engine.Scope) (engine.Node, error) {
	const key = "graphs"
	d := &difference{name: scope.Name(), value: engine.NewValue()}
	for _, name := range c.Graphs {
		parent, err := scope.Parent(key, name)
		if err != nil {
			return nil, err
		}
		g, ok := parent.(*Node)
		switch {
		case !ok:
			return nil, engine.KeyErrorf(key, `%s is not a graph; name nodes with type = "graph"`, name)
		case slices.Contains(d.graphs, g):
			return nil, engine.KeyErrorf(key, "%s is listed twice; name different graphs", name)
		case d.graphs != nil && !slices.Equal(g.labels, d.graphs[0].labels):
			return nil, engine.KeyErrorf(key, "%s and %s have different variables; select the same columns for both", c.Graphs[0], name)
		}
		d.graphs = append(d.graphs, g)
	}
	if len(d.graphs) < 2 {
		return nil, engine.KeyErrorf(key, `must list at least two graphs, such as ["G1", "G2"]`)
	}
	p := len(d.graphs[0].labels)
	d.differs, d.tally = make([]float64, p*p), tally.New(p, false)
	return d, nil
}

type difference struct {
	name    string
	graphs  []*Node
	value   *engine.Value
	differs []float64 // p × p, as of the last Compute
	tally   *tally.Network
}

func (d *difference) Value() *engine.Value { return d.value }
func (d *difference) LogDensity() float64  { return 0 }

func (d *difference) Info() engine.NodeInfo {
	return engine.NodeInfo{Domain: engine.Domain{Kind: engine.Discrete, Upper: math.Inf(1)}, Fixed: true}
}

func (d *difference) Compute(int) float64 {
	clear(d.differs)
	first, count := d.graphs[0].value.Data(), 0.0
	for _, g := range d.graphs[1:] {
		for i, x := range g.value.Data() {
			if x != first[i] && d.differs[i] == 0 {
				d.differs[i] = 1
				count++
			}
		}
	}
	return count / 2
}

func (d *difference) Reads(_ int, visit func(*engine.Value, int)) {
	for _, g := range d.graphs {
		visit(g.value, engine.AllElements)
	}
}

func (d *difference) Record(*engine.Rand) error {
	d.tally.AddEdges(d.differs)
	return nil
}

func (d *difference) SaveState() ([]byte, error) {
	var w wire.Writer
	d.tally.Save(&w)
	return w.Result(), nil
}

func (d *difference) LoadState(state []byte) error {
	r := wire.NewReader(state)
	d.tally.Load(r)
	return r.Close()
}

func (d *difference) Publish(_ context.Context, states [][]byte) (engine.Findings, error) {
	var pool tally.Pool
	for _, state := range states {
		d.tally = tally.New(len(d.graphs[0].labels), false)
		if err := d.LoadState(state); err != nil {
			return engine.Findings{}, err
		}
		pool.Add(d.tally)
	}
	labels := d.graphs[0].labels
	columns := []engine.Column{{Name: "node"}, {Name: "from"}, {Name: "to"}, {Name: "probability"}, {Name: "mcse"}}
	for _, e := range pool.Network(Prior{}.At).Edges {
		for k, text := range []string{d.name, labels[e.From], labels[e.To]} {
			columns[k].Text = append(columns[k].Text, text)
		}
		columns[3].Numbers, columns[4].Numbers = append(columns[3].Numbers, e.Probability), append(columns[4].Numbers, e.MCSE)
	}
	return engine.Findings{Tables: []engine.Table{{Name: "differences", Columns: columns}}}, nil
}
