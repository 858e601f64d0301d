package sweep

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

// Columns redrawn in a part are those that the same random numbers give in the whole, and Σ follows them.
func TestAPartRedrawsAsTheWholeWould(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	for _, p := range []int{12, 70, 230} {
		ctx, g := t.Context(), bitgraph.New(p)
		var ks [2][]float64
		var wholes [2]*Matrix
		for i := range p {
			g.Set(i, (i+1)%p, true)
			g.Set(i, (i+3)%p, true)
		}
		for c := range wholes {
			ks[c] = make([]float64, p*p)
			for i := range p {
				ks[c][i*p+i] = 1
			}
			wholes[c] = New(ks[c], p)
			must(wholes[c].Rebuild())
			for sweep := range uint64(3) {
				must(wholes[c].Sweep(ctx, rand.New(rand.NewPCG(sweep, 1)), g, 8, nil))
			}
		}
		// In this order the neighbours of the three free nodes come as they do in the whole.
		nodes, turns := []int{0, 1, 2, 3, 4, 5, p - 3, p - 2, p - 1}, []int{0, 2, 1, 2, 0}
		part, direct, cut := New(make([]float64, 16*16), 16), rand.New(rand.NewPCG(2, 2)), rand.New(rand.NewPCG(2, 2))
		part.Cut(wholes[1], nodes, 3)
		for _, j := range turns {
			must(wholes[0].Redraw(ctx, direct, g, j, 8, nil))
			must(part.Redraw(ctx, cut, g.Induced(nodes), j, 8, nil))
		}
		must(wholes[1].Paste(ctx, part, nodes, 3))
		must(wholes[1].EndSweep(ctx))
		inverse := slices.Clone(ks[0])
		logDet, _ := linalg.Invert(inverse, p, p, make([]float64, linalg.InverseWork(p)))
		for at := range inverse {
			if near.Off(ks[1][at], ks[0][at], 1e-9) || near.Off(wholes[1].Covariance().At(at/p, at%p), inverse[at], 1e-9) {
				t.Fatalf("%d variables: K or Σ differs in row %d, column %d", p, at/p, at%p)
			}
		}
		if near.Off(wholes[1].LogDet(), logDet, 1e-8) {
			t.Errorf("%d variables: log |K| is %g, want %g", p, wholes[1].LogDet(), logDet)
		}
	}
}
