package nodewise_test

import (
	"context"
	"fmt"
	"log"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/moves/nodewise"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// With no data the move samples the prior, in which 15 pairs have 3 edges on average.
func Example() {
	ctx := context.Background()
	spec := engine.Spec{
		Run: engine.Settings{Chains: 1, Draws: 1000},
		Nodes: map[string]engine.NodeConfig{
			"G": graph.Config{Variables: engine.Number(6), EdgePrior: engine.Number(0.2)},
			"K": gwishart.Config{Graph: "G"},
		},
		Moves: []engine.MoveSpec{{Target: "G", Move: nodewise.Config{Ratio: "exact"}}},
	}
	model, err := spec.Compile(ctx, engine.Registry{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := model.Run(ctx, engine.RunOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f edges\n", result.Variable("G.edges").Mean)
	// Output: 3 edges
}
