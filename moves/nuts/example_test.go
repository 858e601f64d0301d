package nuts_test

import (
	"context"
	"fmt"
	"log"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/moves/nuts"
	"github.com/wishbone/wishbone/nodes/scalar"
)

func Example() {
	spec := engine.Spec{
		Nodes: map[string]engine.NodeConfig{
			"a": scalar.Normal{Mean: engine.Number(5), SD: engine.Number(1)},
			"b": scalar.Normal{Mean: engine.Text("2 * a"), SD: engine.Number(0.01)},
		},
		Moves: []engine.MoveSpec{engine.Jointly(nuts.Config{TargetAccept: 0.9}, "a", "b")},
	}
	model, err := spec.Compile(context.Background(), engine.Registry{})
	if err != nil {
		log.Fatal(err)
	}
	move := model.Plan().Moves[0]
	fmt.Printf("%s on %s: %s\n", move.Type, move.Target, move.Method)
	// Output: nuts on a, b: 2 coordinates, auto metric
}
