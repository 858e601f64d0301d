package bitgraph

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

func nodesOf(set uint) (nodes []int) { return AppendBits(nil, 0, uint64(set)) }

// prime tries every clique of the set as a separator.
func prime(g *Graph, set uint) bool {
	for cut := set; ; cut = (cut - 1) & set {
		if rest := set &^ cut; rest != 0 && g.IsClique(nodesOf(cut)) {
			reached := rest & -rest
			for range bits.OnesCount(rest) {
				for _, v := range nodesOf(reached) {
					reached |= uint(g.Row(v)[0]) & rest
				}
			}
			if reached != rest {
				return false
			}
		}
		if cut == 0 {
			return true
		}
	}
}

func TestPrimeComponentsMatchBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		p, density := 1+rng.IntN(8), rng.Float64()
		g := New(p)
		for i := range p {
			for j := range i {
				g.Set(i, j, rng.Float64() < density)
			}
		}
		var want, got []uint
		for set := uint(1)<<p - 1; set > 0; set-- {
			if !slices.ContainsFunc(want, func(larger uint) bool { return set&^larger == 0 }) && prime(g, set) {
				want = append(want, set)
			}
		}
		owned := uint(0)
		for _, c := range g.PrimeComponents() {
			set := uint(0)
			for _, v := range c.Nodes() {
				set |= 1 << v
			}
			if set&owned != 0 || !g.IsClique(c.Separator) {
				t.Fatalf("graph %v: bad component %v", g.rows, c)
			}
			for _, v := range c.Own {
				owned |= 1 << v
			}
			got = append(got, set)
		}
		slices.Sort(got)
		slices.Sort(want)
		if !slices.Equal(got, want) || owned != 1<<p-1 {
			t.Fatalf("graph %v: components %b, want %b", g.rows, got, want)
		}
	}
}
