package engine_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/moves/nodewise"
	"github.com/wishbone/wishbone/nodes/gaussian"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// In these data a drives b and b drives c, so a and c are independent given b.
func Example() {
	rng, rows := rand.New(rand.NewPCG(1, 1)), mat.NewDense(200, 3, nil)
	for i := range 200 {
		a := rng.NormFloat64()
		b := a + rng.NormFloat64()
		rows.SetRow(i, []float64{a, b, b + rng.NormFloat64()})
	}

	spec := engine.Spec{
		Run:  engine.Settings{Chains: 2, Draws: 1000},
		Data: map[string]engine.DataSpec{"rows": {Matrix: rows, Names: []string{"a", "b", "c"}, Transform: "standardize"}},
		Nodes: map[string]engine.NodeConfig{
			"G": graph.Config{EdgePrior: engine.Number(0.2)},
			"K": gwishart.Config{Graph: "G"},
			"Z": gaussian.Config{Precision: "K", Observed: "rows"},
		},
	}
	ctx := context.Background()
	model, err := spec.Compile(ctx, engine.Registry{Moves: []engine.MoveConfig{nodewise.Config{}}})
	if err != nil {
		log.Fatal(err)
	}
	result, err := model.Run(ctx, engine.RunOptions{})
	if err != nil {
		log.Fatal(err)
	}
	network := result.Network("G")
	for _, e := range network.Edges {
		fmt.Println(network.Variables[e.From], network.Variables[e.To], e.Probability > 0.5)
	}
	// Output:
	// a b true
	// a c false
	// b c true
}
