package dpmixture_test

import (
	"context"
	"fmt"
	"log"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/plugins/dpmixture"
)

// The irises fall into two clusters: setosa, and the other two species.
func Example() {
	ctx := context.Background()
	spec := engine.Spec{
		Run:   engine.Settings{Chains: 1, Warmup: new(20), Draws: 100},
		Data:  map[string]engine.DataSpec{"iris": {File: "../../models/data/iris.csv", Transform: "standardize"}},
		Nodes: map[string]engine.NodeConfig{"M": dpmixture.Config{Observed: "iris"}},
	}
	model, err := spec.Compile(ctx, engine.Registry{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := model.Run(ctx, engine.RunOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Table("cluster_sizes").Columns[1].Numbers)
	// Output: [100 50]
}
