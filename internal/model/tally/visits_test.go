package tally

import (
	"math/rand/v2"
	"testing"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

func TestVisitCountsBracketTheTruth(t *testing.T) {
	rng, g := rand.New(rand.NewPCG(1, 1)), bitgraph.New(7)
	chains, truth := []*Visits{NewVisits(g), NewVisits(g)}, map[uint64]float64{}
	const draws = 60000
	for n := range draws {
		for i := range 7 {
			for j := range i {
				g.Set(i, j, rng.Float64() < 0.2)
			}
		}
		chains[n%2].Add(g)
		truth[g.Hash()] += 1.0 / draws
	}
	ranked := MostVisited(chains)
	if chains[0].forgotten == 0 || len(ranked) > 2*4096 {
		t.Fatalf("%d of %d graphs were kept", len(ranked), len(truth))
	}
	for _, r := range ranked {
		if want := truth[bitgraph.HashBits(r.Bits)]; near.Off(want, r.Probability+r.Error/2, r.Error/2+1e-12) {
			t.Fatalf("%g is outside %g + %g", want, r.Probability, r.Error)
		}
	}
	if table := GraphTable("G", make([]string, 7), ranked, "undercount"); table.Columns[4].Numbers[0] != 0 {
		t.Error("the empty graph is the most probable, and is not first")
	}
}
