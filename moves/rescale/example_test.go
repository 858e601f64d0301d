package rescale_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/moves/nodewise"
	"github.com/wishbone/wishbone/moves/rescale"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
	"github.com/wishbone/wishbone/plugins/copula"
)

// Once registered, the move is added wherever it applies. The copula's
// joint-distribution test runs with it.
func Example() {
	spec := engine.Spec{
		Data: map[string]engine.DataSpec{"answers": {Matrix: mat.NewDense(4, 2, []float64{1, 0, 2, 1, 2, 0, 3, 1})}},
		Nodes: map[string]engine.NodeConfig{
			"G": graph.Config{},
			"K": gwishart.Config{Graph: "G"},
			"Z": copula.Config{Precision: "K", Observed: "answers"},
		},
	}
	model, err := spec.Compile(context.Background(), engine.Registry{Moves: []engine.MoveConfig{nodewise.Config{}, rescale.Config{}}})
	if err != nil {
		log.Fatal(err)
	}
	for _, move := range model.Plan().Moves {
		fmt.Println(move.Type, "on", move.Target)
	}
	// Output:
	// nodewise on G
	// rescale on K
	// conditional on Z
}
