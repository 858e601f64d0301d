package engine_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

// listener is a node type, and a move that writes down what it is told.
type listener struct {
	told *strings.Builder
}

func (listener) Type() string                             { return "listener" }
func (l listener) Adapt(warmup bool)                      { fmt.Fprint(l.told, warmup, " ") }
func (l listener) Pace(done, length int)                  { fmt.Fprintf(l.told, "%d/%d ", done, length) }
func (listener) Step(context.Context, *engine.Rand) error { return nil }
func (listener) Info() engine.MoveInfo                    { return engine.MoveInfo{} }

func (l listener) NewMove(context.Context, engine.Target) (engine.Move, error) { return l, nil }

func (listener) NewNode(context.Context, engine.Scope) (engine.Node, error) {
	return flat{engine.NewValue()}, nil
}

type flat struct{ value *engine.Value }

func (n flat) Value() *engine.Value { return n.value }
func (flat) LogDensity() float64    { return 0 }
func (flat) Info() engine.NodeInfo  { return engine.NodeInfo{} }

func TestMovesAreToldTheirPlaceInTheWarmup(t *testing.T) {
	l := listener{told: &strings.Builder{}}
	spec := engine.Spec{
		Run: engine.Settings{Warmup: new(3)}, Nodes: map[string]engine.NodeConfig{"x": l}, Moves: []engine.MoveSpec{{Target: "x", Move: l}},
	}
	model, err := spec.Compile(t.Context(), engine.Registry{})
	modeltest.Must(t, err)
	chain, err := model.NewChain(t.Context(), 1)
	modeltest.Must(t, err)
	expect := func(steps int, want string) {
		t.Helper()
		l.told.Reset()
		for range steps {
			modeltest.Must(t, chain.Step(t.Context()))
		}
		if got := strings.TrimSpace(l.told.String()); got != want {
			t.Errorf("told %q, want %q", got, want)
		}
	}
	resume := func() {
		state, err := chain.Checkpoint()
		modeltest.Must(t, err)
		modeltest.Must(t, chain.Close())
		chain, err = model.RestoreChain(t.Context(), state)
		modeltest.Must(t, err)
	}
	expect(2, "true 0/3 1/3")
	resume()
	expect(3, "true 2/3 false 3/3 3/3")
	resume()
	expect(1, "false 3/3")

	chain.Pace(8, 10)
	expect(2, "true 8/10 8/10")
	chain.Pace(10, 10)
	expect(2, "false 10/10 10/10")
	modeltest.Must(t, chain.Close())
}
