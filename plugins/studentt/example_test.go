package studentt_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"slices"

	"github.com/wishbone/wishbone"
	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/plugins/studentt"
)

func Example() {
	ctx := context.Background()
	registry := wishbone.Registry()
	registry.Nodes = append(registry.Nodes, studentt.Config{})
	spec, err := engine.LoadFS(ctx, os.DirFS("../../models"), "swiss_studentt.toml", registry)
	if err != nil {
		log.Fatal(err)
	}
	spec.Run.Chains, spec.Run.Warmup, spec.Run.Draws = 1, new(100), 500
	model, err := spec.Compile(ctx, registry)
	if err != nil {
		log.Fatal(err)
	}
	result, err := model.Run(ctx, engine.RunOptions{})
	if err != nil {
		log.Fatal(err)
	}
	table := result.Table("weights")
	rows, weights := table.Columns[1].Numbers, table.Columns[2].Numbers
	fmt.Println("the most outlying row:", rows[slices.Index(weights, slices.Min(weights))])
	// Output: the most outlying row: 45
}
