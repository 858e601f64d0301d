package engine_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

// Any bytes are refused as a checkpoint, or give a chain that can be stepped and saved without a panic.
func FuzzRestoreChain(f *testing.F) {
	const spec = `run = { warmup = 48 }
data.x = { file = "data/swiss.csv", transform = "standardize" }
nodes.G = { type = "graph", edge_prior = "share" }
nodes.share = { type = "beta", a = 1, b = 1 }
nodes.K = { type = "gwishart", graph = "G" }
nodes.Z = { type = "gaussian", precision = "K", observed = "x" }
moves = [{ type = "nodewise", target = "G", ratio = "shadow" }]`
	model := modeltest.Compile(f, spec)
	chain, err := model.NewChain(f.Context(), 1)
	modeltest.Must(f, err)
	for i := range 60 {
		if i%29 == 0 { // at the start, while it learns, and with draws
			state, err := chain.Checkpoint()
			modeltest.Must(f, err)
			f.Add(state)
		}
		modeltest.Must(f, chain.Step(f.Context()))
	}
	f.Fuzz(func(t *testing.T, state []byte) {
		chain, err := model.RestoreChain(t.Context(), state)
		if err == nil {
			if err = chain.Step(t.Context()); err == nil {
				_, err = chain.Checkpoint()
			}
			modeltest.Must(t, chain.Close())
		}
		if fault, panicked := errors.AsType[*engine.PanicError](err); panicked {
			t.Fatal(err, strings.TrimSpace(string(fault.Stack)))
		}
	})
}
