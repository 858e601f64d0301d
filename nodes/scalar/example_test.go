package scalar_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/nodes/scalar"
)

// Four counts that sum to 18 turn a Gamma(2, 1) prior into Gamma(20, 5).
func Example() {
	spec := engine.Spec{
		Data: map[string]engine.DataSpec{"d": {Matrix: mat.NewVecDense(4, []float64{3, 6, 4, 5}), Names: []string{"count"}}},
		Nodes: map[string]engine.NodeConfig{
			"rate": scalar.Gamma{Shape: engine.Number(2), Rate: engine.Number(1)},
			"y":    scalar.Poisson{Rate: engine.Text("rate"), Observed: "d.count"},
		},
	}
	model, err := spec.Compile(context.Background(), engine.Registry{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := model.Run(context.Background(), engine.RunOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.1f\n", model.Plan().Moves[0].Method, result.Variable("rate").Mean)
	// Output: conjugate gamma: 4.0
}
