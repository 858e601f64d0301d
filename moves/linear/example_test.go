package linear_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/moves/linear"
	"github.com/wishbone/wishbone/nodes/scalar"
)

// Once registered, the move takes a whole hierarchical model.
func Example() {
	spec := engine.Spec{
		Data: map[string]engine.DataSpec{"scores": {Matrix: mat.NewDense(4, 1, []float64{28, 8, -3, 7})}},
		Nodes: map[string]engine.NodeConfig{
			"mu":    scalar.Normal{Mean: engine.Number(0), SD: engine.Number(5)},
			"tau":   scalar.HalfCauchy{Scale: engine.Number(5)},
			"theta": scalar.Normal{Mean: engine.Text("mu"), SD: engine.Text("tau"), Size: engine.Number(4)},
			"y":     scalar.Normal{Mean: engine.Text("theta"), SD: engine.Number(10), Observed: "scores"},
		},
	}
	model, err := spec.Compile(context.Background(), engine.Registry{Moves: []engine.MoveConfig{linear.Config{}}})
	if err != nil {
		log.Fatal(err)
	}
	for _, move := range model.Plan().Moves {
		fmt.Printf("%s on %s: %s\n", move.Type, move.Target, move.Method)
	}
	// Output:
	// linear on mu, tau, theta: mu, theta as one normal block, integrated out for tau
}
