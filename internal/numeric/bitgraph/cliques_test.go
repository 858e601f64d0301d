package bitgraph

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestCliquesAreMaximalAndCoverTheGraph(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	covers := 0
	for range 60 {
		p, density := 1+rng.IntN(70), rng.Float64()
		g, covered, seen := New(p), New(p), make([]bool, p)
		for i := range p {
			for j := range i {
				g.Set(i, j, rng.Float64() < density)
			}
		}
		cliques, all := g.Cliques()
		if !all {
			covers++
		}
		for _, clique := range cliques {
			for v := range p {
				if !g.IsClique(clique) || !slices.Contains(clique, v) && g.IsClique(append([]int{v}, clique...)) {
					t.Fatalf("%v is not a maximal clique", clique)
				}
			}
			for a, i := range clique {
				seen[i] = true
				for _, j := range clique[:a] {
					covered.Set(i, j, true)
				}
			}
		}
		if !covered.Equal(g) || slices.Contains(seen, false) {
			t.Fatalf("%d nodes at density %.2f are not covered", p, density)
		}
	}
	if covers == 0 || covers == 60 {
		t.Errorf("%d of 60 graphs took the cover", covers)
	}
}
