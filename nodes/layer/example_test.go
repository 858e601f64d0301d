package layer_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/moves/nodewise"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
	"github.com/wishbone/wishbone/nodes/layer"
)

// plain is the least of layers: its latents are its data, so it only fills the gaps.
type plain struct{}

type plainNode struct{ *layer.Rows }

func (plain) Type() string { return "plain" }

func (plain) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	rows, err := layer.Open(ctx, scope, layer.Options{Precision: "K", Observed: "d", FlatMean: true})
	return plainNode{rows}, err
}

func (n plainNode) Conditional(context.Context, engine.Target) (engine.Move, error) {
	return layer.Update{Method: "gaps", Apply: func(_ context.Context, rng *engine.Rand) error {
		if err := n.Prepare(rng); err != nil {
			return err
		}
		n.DrawGaps(rng)
		return n.Refresh()
	}}, nil
}

func Example() {
	data := mat.NewDense(6, 2, []float64{10, 21, 20, 39, 30, math.NaN(), 40, 81, 50, 99, 60, 120})
	spec := engine.Spec{
		Data:  map[string]engine.DataSpec{"d": {Matrix: data}},
		Nodes: map[string]engine.NodeConfig{"G": graph.Config{Variables: engine.Number(2)}, "K": gwishart.Config{Graph: "G"}, "Z": plain{}},
	}
	model, err := spec.Compile(context.Background(), engine.Registry{Moves: []engine.MoveConfig{nodewise.Config{}}})
	if err != nil {
		log.Fatal(err)
	}
	result, err := model.Run(context.Background(), engine.RunOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("the gap is near %.0f\n", result.Table("imputed").Columns[3].Numbers[0])
	// Output: the gap is near 60
}
