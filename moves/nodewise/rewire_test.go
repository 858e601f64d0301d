package nodewise

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/numeric/diag"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/nodes/graph"
)

// Three variables with equal correlations make the three paths on them equally probable. Rewiring
// from one node alone must find that, although it has more partners to pick when it is the middle.
func TestRewiringAloneAllowsForItsChoiceOfPartner(t *testing.T) {
	const p, rows = 3, 40
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	identity := []float64{1, 0, 0, 0, 1, 0, 0, 0, 1}
	b := newBlock([]float64{1, 0, 0, 0, 1, 0, 0, 0, 1}, 3, mat.NewSymDense(p, identity))
	b.setPosterior(3+rows, mat.NewSymDense(p, []float64{41, 34, 34, 34, 41, 34, 34, 34, 41}))
	s, err := Config{}.newSampler(p, []*block{b})
	must(err)
	must(b.matrix.Rebuild())
	s.graph.Set(0, 1, true)
	s.graph.Set(0, 2, true)
	ctx, rng := t.Context(), rand.New(rand.NewPCG(1, 1))
	middle := make([]float64, 20000)
	for i := range middle {
		must(b.matrix.Sweep(ctx, rng, s.graph, b.df, b.scale))
		b.column.BeginSweep()
		must(s.rewire(ctx, rng, 0, graph.Prior{Edge: 0.5}))
		must(b.matrix.EndSweep(ctx))
		middle[i] = float64(s.graph.Degree(0) - 1)
	}
	if got := diag.Summarize([][]float64{middle}); near.Off(got.Mean, 1.0/3, 4*got.MCSE) || !(got.MCSE < 0.01) {
		t.Errorf("node 0 is the middle in %.4f ± %.4f of the draws, want a third", got.Mean, got.MCSE)
	}
}
