package nodewise

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/numeric/diag"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/nodes/graph"
)

// With a diagonal K and one neighbour, swaps alone must pick each rival i in proportion to
// its prior odds times √K_ii · exp(K_ii·D*_0i²/2c).
func TestSwapsAloneKeepTheOddsOfRivals(t *testing.T) {
	const p = 4
	diagonal, y, priors := []float64{1, 1, 9, 0.25}, []float64{1, 3, 0.9, 6.2}, []float64{0, 0.1, 0.2, 0.3}
	k, identity, posterior, pairs := make([]float64, p*p), mat.NewSymDense(p, nil), mat.NewSymDense(p, nil), mat.NewDense(p, p, nil)
	for i := range p {
		k[i*p+i] = diagonal[i]
		identity.SetSym(i, i, 1)
		posterior.SetSym(0, i, y[i])
		pairs.Set(0, i, priors[i])
	}
	b := newBlock(k, 3, identity)
	b.setPosterior(50, posterior)
	s, err := Config{}.newSampler(p, []*block{b})
	if err != nil || b.matrix.Rebuild() != nil {
		t.Fatal("cannot build the sampler", err)
	}
	s.graph.Set(0, 1, true)
	s.setPrior(0, graph.Prior{Edge: 0.5, Pairs: pairs})
	b.column.BeginSweep()
	if err := b.column.Open(0, y, []int{1}); err != nil {
		t.Fatal(err)
	}
	var present [p][]float64
	rng := rand.New(rand.NewPCG(1, 1))
	for range 20000 {
		if err := s.swap(t.Context(), rng, 0); err != nil {
			t.Fatal(err)
		}
		for i := range present {
			present[i] = append(present[i], map[bool]float64{true: 1}[s.graph.Has(0, i)])
		}
	}
	odds := func(i int) float64 {
		return priors[i] / (1 - priors[i]) * math.Sqrt(diagonal[i]) * math.Exp(diagonal[i]*y[i]*y[i]/2)
	}
	for i := 1; i < p; i++ {
		got, want := diag.Summarize([][]float64{present[i]}), odds(i)/(odds(1)+odds(2)+odds(3))
		if near.Off(got.Mean, want, 4*got.MCSE) || got.MCSE > 0.05*got.SD {
			t.Errorf("rival %d: %.4f ± %.4f, want %.4f", i, got.Mean, got.MCSE, want)
		}
	}
}
