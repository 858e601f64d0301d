package nodewise

import (
	"testing"

	"gonum.org/v1/gonum/mat"
)

// The bounds on ρ need a pair's true degrees and common neighbours, also where the part lacks some edges.
func TestAPartKnowsTheBoundsOfTheWhole(t *testing.T) {
	const p = 12
	identity := mat.NewSymDense(p, nil)
	for i := range p {
		identity.SetSym(i, i, 1)
	}
	s, err := Config{}.newSampler(p, []*block{newBlock(make([]float64, p*p), 3, identity)})
	if err != nil {
		t.Fatal(err)
	}
	for i := range p {
		s.graph.Set(i, (i+1)%p, true)
		s.graph.Set(i, (i+2)%p, true)
	}
	nodes := []int{5, 8, 3, 4, 6, 7}
	part := s.partOf(len(nodes))
	part.cutGraph(nodes, 1)
	for b, i := range nodes {
		if part.degree(b) != s.graph.Degree(i) || part.graph.Common(0, b) != s.graph.Common(nodes[0], i) {
			t.Errorf("node %d has degree %d, and %d neighbours in common with the member", i, part.degree(b), part.graph.Common(0, b))
		}
	}
}
