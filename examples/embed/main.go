// Embed learns a network from numbers in memory, and writes no file.
package main

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone"
	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/nodes/gaussian"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

func learn(ctx context.Context, rows mat.Matrix, names []string) (*engine.Result, error) {
	spec := engine.Spec{
		Data: map[string]engine.DataSpec{"rows": {Matrix: rows, Names: names, Transform: "standardize"}},
		Nodes: map[string]engine.NodeConfig{
			"G": graph.Config{EdgePrior: engine.Number(0.2)},
			"K": gwishart.Config{Graph: "G"},
			"Z": gaussian.Config{Precision: "K", Observed: "rows"},
		},
	}
	model, err := spec.Compile(ctx, wishbone.Registry())
	if err != nil {
		return nil, err
	}
	return model.Run(ctx, engine.RunOptions{})
}

func main() {
	// Here a drives b and b drives c, so a and c are independent given b.
	rng, rows, names := rand.New(rand.NewPCG(1, 1)), mat.NewDense(200, 3, nil), []string{"a", "b", "c"}
	for i := range 200 {
		a := rng.NormFloat64()
		b := a + rng.NormFloat64()
		rows.SetRow(i, []float64{a, b, b + rng.NormFloat64()})
	}
	result, err := learn(context.Background(), rows, names)
	if err != nil {
		log.Fatal(err)
	}
	for _, e := range result.Network("G").Edges {
		fmt.Printf("%s – %s: %.1f\n", names[e.From], names[e.To], e.Probability)
	}
}
