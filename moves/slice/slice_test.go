package slice_test

import (
	"context"
	"fmt"
	"log"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/moves/slice"
	"github.com/wishbone/wishbone/nodes/scalar"
)

func Example() {
	spec := engine.Spec{
		Nodes: map[string]engine.NodeConfig{"p": scalar.Beta{A: engine.Number(2), B: engine.Number(8)}},
		Moves: []engine.MoveSpec{{Target: "p", Move: slice.Config{}}},
	}
	model, err := spec.Compile(context.Background(), engine.Registry{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := model.Run(context.Background(), engine.RunOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", result.Variable("p").Mean)
	// Output: 0.20
}

// counted is a Poisson node that counts the terms it is asked for.
type counted struct {
	scalar.Poisson
	terms *int
}

type factoredNode interface {
	engine.Node
	engine.Factored
}

type countingNode struct {
	factoredNode
	terms *int
}

func (c counted) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	node, err := c.Poisson.NewNode(ctx, scope)
	if err != nil {
		return nil, err
	}
	return countingNode{node.(factoredNode), c.terms}, nil
}

func (n countingNode) LogTerm(i int) float64 { *n.terms++; return n.factoredNode.LogTerm(i) }
func (n countingNode) LogDensity() float64   { *n.terms += n.Terms(); return n.factoredNode.LogDensity() }

func TestASweepReadsEachTermAFewTimes(t *testing.T) {
	for _, size := range []int{100, 10000} {
		model := modeltest.Compile(t, fmt.Sprintf(`data.d.file = "d.csv"
moves = [{ type = "slice", target = "a" }]
nodes.a = { type = "normal", mean = 0, sd = 1, size = %d }
nodes.eta = { type = "deterministic", value = "a + 1" }
nodes.y = { type = "poisson", rate = "exp(eta)", observed = "d.y" }`, size), "d.csv", "y\n"+strings.Repeat("2\n5\n", size/2))
		spec, terms := model.Spec(), 0
		spec.Nodes["y"] = counted{spec.Nodes["y"].(scalar.Poisson), &terms}
		model, err := spec.Compile(t.Context(), engine.Registry{})
		modeltest.Must(t, err)
		modeltest.Steps(t, model, 3, nil)
		if each := terms / (3 * size); each < 3 || each > 10 {
			t.Errorf("with %d elements, each term is read %d times a sweep", size, each)
		}
	}
}

func TestTuningFindsTheScaleAndThenStops(t *testing.T) {
	for _, sd := range []string{"1e-6", "1e6"} {
		for warmup, tuned := range map[int]bool{0: false, 100: true} {
			result := modeltest.Run(t, modeltest.Compile(t, fmt.Sprintf(`run = { chains = 1, warmup = %d, draws = 3000 }
moves = [{ type = "slice", target = "x" }]
nodes.x = { type = "normal", mean = 0, sd = %s }`, warmup, sd)))
			counts := result.Moves[0].Counts
			if each := counts["evaluations"] / counts["updates"]; (each < 8) != tuned {
				t.Errorf("sd %s, warm-up %d: %d evaluations an update", sd, warmup, each)
			}
		}
	}
}

func TestAGraphIsRefused(t *testing.T) {
	modeltest.Refused(t, `moves = [{ type = "slice", target = "G" }]`+"\nnodes.G = { type = 'graph', variables = 3 }", "G has none")
}
