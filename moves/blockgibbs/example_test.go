package blockgibbs_test

import (
	"context"
	"fmt"
	"log"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/moves/blockgibbs"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

func Example() {
	spec := engine.Spec{
		Nodes: map[string]engine.NodeConfig{
			"G": graph.Config{Variables: engine.Number(3), Edges: graph.Pairs([2]int{1, 2})},
			"K": gwishart.Config{Graph: "G"},
		},
		Moves: []engine.MoveSpec{{Target: "K", Move: blockgibbs.Config{}}},
	}
	model, err := spec.Compile(context.Background(), engine.Registry{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(model.Plan().Moves[0].Method)
	// Output: maximal cliques
}
