// Censored fits a network to measurements with a detection limit, through a layer of its own.
package main

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/moves/nodewise"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// measure draws two variables with a correlation of 0.8, and loses all that is below zero.
func measure(rows int) *mat.Dense {
	rng, data := engine.NewRand([2]uint64{1, 2}), mat.NewDense(rows, 2, nil)
	for i := range rows {
		a := rng.NormFloat64()
		data.SetRow(i, []float64{max(a, 0), max(0.8*a+0.6*rng.NormFloat64(), 0)})
	}
	return data
}

func main() {
	spec := engine.Spec{
		Run:  engine.Settings{Chains: 2, Warmup: new(100), Draws: 300},
		Data: map[string]engine.DataSpec{"d": {Matrix: measure(2000), Names: []string{"a", "b"}}},
		Nodes: map[string]engine.NodeConfig{
			"G": graph.Config{},
			"K": gwishart.Config{Graph: "G"},
			"Z": Config{Precision: "K", Observed: "d", Limit: 0},
		},
	}
	model, err := spec.Compile(context.Background(), engine.Registry{Moves: []engine.MoveConfig{nodewise.Config{}}})
	if err != nil {
		log.Fatal(err)
	}
	result, err := model.Run(context.Background(), engine.RunOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("correlation %.1f; the truth is 0.8\n", result.Network("G").Edge("a", "b").Correlation)
}
