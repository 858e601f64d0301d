package copula_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/wishbone/wishbone"
	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/plugins/copula"
)

func Example() {
	ctx := context.Background()
	registry := wishbone.Registry()
	registry.Nodes = append(registry.Nodes, copula.Config{})
	spec, err := engine.LoadFS(ctx, os.DirFS("../../models"), "bfi_copula.toml", registry)
	if err != nil {
		log.Fatal(err)
	}
	spec.Run.Chains, spec.Run.Warmup, spec.Run.Draws = 1, new(10), 10
	model, err := spec.Compile(ctx, registry)
	if err != nil {
		log.Fatal(err)
	}
	result, err := model.Run(ctx, engine.RunOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("N1 – N2: %.1f\n", result.Network("G").Edge("N1", "N2").Probability)
	// Output: N1 – N2: 1.0
}
