package counts_test

import (
	"context"
	"fmt"
	"log"
	"testing/fstest"

	"github.com/wishbone/wishbone"
	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/plugins/counts"
)

// The third row has a hundred times the depth of the first, and so has its missing count.
func Example() {
	files := fstest.MapFS{
		"taxa.csv": {Data: []byte("a,b,c\n1010,1990,4020\n2980,6030,11950\nNA,200000,400000\n4990,10040,19970\n")},
		"taxa.toml": {Data: []byte(`
data.taxa = { file = "taxa.csv" }
nodes.G = { type = "graph" }
nodes.K = { type = "gwishart", graph = "G", scale = 0.001 }
nodes.Z = { type = "counts", precision = "K", observed = "taxa" }`)},
	}
	ctx := context.Background()
	registry := wishbone.Registry()
	registry.Nodes = append(registry.Nodes, counts.Config{})
	spec, err := engine.LoadFS(ctx, files, "taxa.toml", registry)
	if err != nil {
		log.Fatal(err)
	}
	model, err := spec.Compile(ctx, registry)
	if err != nil {
		log.Fatal(err)
	}
	result, err := model.Run(ctx, engine.RunOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for _, column := range result.Table("imputed").Columns {
		if column.Name == "mean" {
			fmt.Printf("about %.1f million\n", column.Numbers[0]/1e6)
		}
	}
	// Output: about 0.1 million
}
