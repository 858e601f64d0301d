// Package builtin lists the node types and moves of the light core.
package builtin

import (
	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/moves/blockgibbs"
	"github.com/wishbone/wishbone/moves/drj"
	"github.com/wishbone/wishbone/moves/linear"
	"github.com/wishbone/wishbone/moves/nodewise"
	"github.com/wishbone/wishbone/moves/nuts"
	"github.com/wishbone/wishbone/moves/rescale"
	"github.com/wishbone/wishbone/moves/slice"
	"github.com/wishbone/wishbone/nodes/gaussian"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
	"github.com/wishbone/wishbone/nodes/multivariate"
	"github.com/wishbone/wishbone/nodes/scalar"
)

// Registry returns them with their defaults written out, so that a run folder records them.
func Registry() engine.Registry {
	return engine.Registry{
		Nodes: []engine.NodeConfig{
			graph.Config{},
			gwishart.Config{DF: engine.Number(3), Scale: engine.Number(1), Sampler: "auto"},
			gaussian.Config{},
			graph.Difference{}, gwishart.Contrast{}, graph.Blocks{}, graph.ICAR{},
			scalar.Normal{}, scalar.HalfNormal{}, scalar.LogNormal{}, scalar.StudentT{}, scalar.HalfCauchy{},
			scalar.Uniform{}, scalar.Exponential{}, scalar.Gamma{}, scalar.Beta{},
			scalar.Flat{}, scalar.Cauchy{}, scalar.Laplace{}, scalar.Logistic{}, scalar.InverseGamma{}, scalar.Weibull{},
			scalar.Bernoulli{}, scalar.Binomial{}, scalar.Poisson{}, scalar.NegativeBinomial{},
			scalar.Categorical{}, scalar.OrderedLogit{}, multivariate.Normal{}, multivariate.Dirichlet{},
			scalar.Deterministic{},
		},
		Moves: []engine.MoveConfig{
			slice.Config{}, // first, so that any other move that suits a node is preferred
			blockgibbs.Config{},
			drj.Config{Sigma: 1, Ratio: "exact"},
			nodewise.Config{Ratio: "auto"},
			rescale.Config{},
			nuts.Config{TargetAccept: 0.8, MaxDepth: 10, Metric: "auto"},
			linear.Config{}, // last, so that it chooses before any other move on several nodes
		},
	}
}
