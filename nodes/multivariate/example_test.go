package multivariate_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/nodes/multivariate"
	"github.com/wishbone/wishbone/nodes/scalar"
)

// Seven answers turn a Dirichlet(1, 1, 1) prior into Dirichlet(2, 3, 5).
func Example() {
	spec := engine.Spec{
		Data: map[string]engine.DataSpec{"d": {Matrix: mat.NewVecDense(7, []float64{3, 1, 3, 2, 3, 2, 3}), Names: []string{"answer"}}},
		Nodes: map[string]engine.NodeConfig{
			"share": multivariate.Dirichlet{Alpha: engine.Number(1), Size: engine.Number(3)},
			"y":     scalar.Categorical{P: engine.Text("share"), Observed: "d.answer"},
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
	fmt.Printf("%s: %.1f\n", model.Plan().Moves[0].Method, result.Variable("share[3]").Mean)
	// Output: conjugate dirichlet: 0.5
}
