package gaussian_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/nodes/gaussian"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// A missing cell is filled in from the rest of its row.
func Example() {
	rows := mat.NewDense(6, 2, []float64{0, 10, 1, 12, 2, 16, 3, 14, 4, 18, 5, math.NaN()})
	spec := engine.Spec{
		Data: map[string]engine.DataSpec{"d": {Matrix: rows}},
		Nodes: map[string]engine.NodeConfig{
			"G": graph.Config{Edges: engine.Text("complete")},
			"K": gwishart.Config{Graph: "G"},
			"Z": gaussian.Config{Precision: "K", Observed: "d"},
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
	mean := result.Table("imputed").Columns[3]
	fmt.Printf("%s: %.0f\n", mean.Name, mean.Numbers[0])
	// Output: mean: 19
}
