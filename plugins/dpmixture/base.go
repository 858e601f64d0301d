package dpmixture

import (
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/param"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/moves/drj"
	"github.com/wishbone/wishbone/moves/nodewise"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// base is the prior of one cluster, for rows from which m has been subtracted.
type base struct {
	p         int
	df, kappa float64
	scale     []float64
	graph     *graph.Node // holds the variables and the edge prior
	// model is a graph, a precision matrix and a layer. Each cluster runs a chain of it.
	model *engine.Model
	// approximation is empty if that chain is exact. Prior draws then are too.
	approximation string
}

// graphScope lets the graph and G-Wishart configs check the keys that they share
// with the mixture.
type graphScope struct {
	engine.Scope
	graph engine.Node
}

func (s graphScope) Parent(key, name string) (engine.Node, error) {
	if s.graph == nil {
		return nil, engine.KeyErrorf(key, "a mixture cannot take this from the node %s; give a probability, a matrix or a file", name)
	}
	return s.graph, nil
}

func newBase(ctx context.Context, c Config, scope engine.Scope, columns []string) (*base, error) {
	var names []engine.Param
	for _, column := range columns {
		names = append(names, engine.Text(column))
	}
	graphConfig := graph.Config{Variables: engine.List(names...), EdgePrior: c.EdgePrior, Communities: c.Communities}
	g, err := graphConfig.NewNode(ctx, graphScope{Scope: scope})
	if err != nil {
		return nil, err
	}
	if name, ok := param.NodeName(c.Scale); ok {
		return nil, engine.KeyErrorf("scale", "a mixture cannot learn its scale or take it from a node, so %q does not apply; "+
			"give a number, a matrix or a file", name)
	}
	k, err := gwishart.Config{DF: c.DF, Scale: c.Scale}.NewNode(ctx, graphScope{scope, g})
	if err != nil {
		return nil, err
	}
	df, scale := k.(*gwishart.Node).Prior()
	b := &base{p: len(columns), df: df, kappa: c.Kappa, scale: scale.RawSymmetric().Data, graph: g.(*graph.Node)}
	if pairs := b.graph.Prior().Pairs; pairs != nil {
		graphConfig.EdgePrior = engine.Matrix(pairs)
	}
	spec := engine.Spec{
		// A cluster can be born in any draw, and its rows keep changing, so its chain has no
		// warm-up. Nothing reads its draws, so it keeps as few as the engine allows.
		Run: engine.Settings{Warmup: new(0), Thin: 1 << 20},
		Nodes: map[string]engine.NodeConfig{
			"G": graphConfig,
			"K": gwishart.Config{Graph: "G", DF: engine.Number(df), Scale: engine.Matrix(scale)},
			"Z": layerConfig{b.p},
		},
	}
	if !g.Info().Fixed {
		spec.Moves = []engine.MoveSpec{{Target: "G", Move: b.graphMove(c.Move)}}
	}
	if b.model, err = spec.Compile(ctx, engine.Registry{}); err != nil {
		return nil, err
	}
	if inner := b.model.Plan().Moves[0].Approximation; inner != "" {
		b.approximation = inner + "; where an exact prior draw is too costly, a direct draw and column sweeps stand in for it"
	}
	return b, nil
}

func (b *base) graphMove(name string) engine.MoveConfig {
	if name == moveDRJ {
		return drj.Config{}
	}
	if !linalg.IsDiagonal(b.scale, b.p) {
		return nodewise.Config{Ratio: "exact"} // no other ratio applies
	}
	return nodewise.Config{}
}

// drawGraph gives each pair an edge with its own probability.
func (b *base) drawGraph(rng *engine.Rand, prior graph.Prior) *graph.Graph {
	g := b.graph.Graph().Clone()
	for i := range b.p {
		for j := range i {
			g.Set(i, j, rng.Float64() < prior.At(i, j))
		}
	}
	return g
}

// drawPrecision draws from W_g(δ, D).
func (b *base) drawPrecision(ctx context.Context, rng *engine.Rand, g *graph.Graph) ([]float64, error) {
	law, err := gwishart.New(g, b.df, mat.NewSymDense(b.p, b.scale), rng)
	if err != nil {
		return nil, err
	}
	sampler := gwishart.Exact
	if b.approximation != "" {
		sampler = gwishart.Auto
	}
	k := make([]float64, b.p*b.p)
	if _, err = law.RandSymTo(ctx, mat.NewSymDense(b.p, k), sampler); errors.Is(err, gwishart.ErrBudget) {
		err = fmt.Errorf(`%w on a cluster's prior; lower edge_prior, or use move = "nodewise" with a diagonal scale`, gwishart.ErrBudget)
	}
	return k, err
}

// draw returns a cluster with no rows, from the prior.
func (b *base) draw(ctx context.Context, rng *engine.Rand) (*cluster, error) {
	c := &cluster{graph: b.drawGraph(rng, b.graph.Prior())}
	var err error
	if c.precision, err = b.drawPrecision(ctx, rng, c.graph); err != nil {
		return nil, err
	}
	return c, b.drawMean(rng, c, newMoments(b.p))
}

// layerConfig is the node through which a cluster's rows reach its precision matrix.
type layerConfig struct{ p int }

func (layerConfig) Type() string { return "cluster" }

func (c layerConfig) NewNode(_ context.Context, scope engine.Scope) (engine.Node, error) {
	_, err := scope.Parent("precision", "K")
	return &layer{value: engine.NewValue(0), scatter: mat.NewSymDense(c.p, nil)}, err
}

type layer struct {
	value   *engine.Value
	count   float64
	scatter *mat.SymDense
}

func (l *layer) Value() *engine.Value              { return l.value }
func (l *layer) Info() engine.NodeInfo             { return engine.NodeInfo{Fixed: true} }
func (l *layer) Scatter() (float64, *mat.SymDense) { return l.count, l.scatter }

// LogDensity is never asked for: the graph moves read only Scatter.
func (l *layer) LogDensity() float64 { return 0 }
