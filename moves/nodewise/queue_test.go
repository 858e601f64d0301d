package nodewise_test

import (
	"bytes"
	"testing"

	"github.com/wishbone/wishbone/internal/base/cores"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

func TestALargeChainIsTheSameWithSpareCoresAndWhenRestored(t *testing.T) {
	const spec = `run = { seed = 1, warmup = 2, draws = 10 }
data.rows = { file = "x.csv" }
nodes.G = { type = "graph", edge_prior = 0.02 }
nodes.K = { type = "gwishart", graph = "G" }
nodes.Z = { type = "gaussian", precision = "K", observed = "rows" }`
	model := modeltest.Compile(t, spec, "x.csv", table(150, 210, clusters(6, 0.6)))
	var want []byte
	for spare := range 3 {
		ctx := cores.With(t.Context(), make(chan struct{}, spare))
		chain, err := model.NewChain(ctx, 1)
		modeltest.Must(t, err)
		for range 5 {
			modeltest.Must(t, chain.Step(ctx))
		}
		got, err := chain.Checkpoint()
		modeltest.Must(t, err)
		if spare == 0 {
			want = got
		} else if !bytes.Equal(got, want) {
			t.Errorf("the chain differs with %d spare cores", spare)
		}
	}
	modeltest.Restores(t, model, 5)
}
