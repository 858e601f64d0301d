package drj_test

import (
	"context"
	"fmt"
	"log"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/moves/drj"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

func Example() {
	spec := engine.Spec{
		Nodes: map[string]engine.NodeConfig{
			"G": graph.Config{Variables: engine.Number(4)},
			"K": gwishart.Config{Graph: "G"},
		},
		Moves: []engine.MoveSpec{{Target: "G", Move: drj.Config{Sigma: 0.5, Flips: 2}}},
	}
	model, err := spec.Compile(context.Background(), engine.Registry{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(model.Plan().Moves[0].Method)
	// Output: ratio exact, up to 2 flips
}
