package dpmixture

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/nodes/graph"
)

// summary is what one chain keeps of its draws.
type summary struct {
	draws  int
	counts []float64 // counts[k-1] draws had k clusters
	groups []*group
}

// group gathers, from each draw, the cluster whose rows it has most often held.
type group struct {
	draws         float64
	members       []float64 // for each row, the draws in which it was in the group
	mean, squares []float64 // sums over draws
	network       *graph.Tally
}

func (m *mixture) newSummary() *summary {
	return &summary{counts: make([]float64, min(m.config.MaxClusters, len(m.rows)))}
}

func (m *mixture) newGroup() *group {
	return &group{
		members: make([]float64, len(m.rows)), network: m.base.graph.NewTally(),
		mean: make([]float64, m.base.p), squares: make([]float64, m.base.p),
	}
}

// match gives each row of overlap a column of its own, the largest overlaps first.
// There must be at least as many columns as rows.
func match(overlap *mat.Dense) []int {
	rows, columns := overlap.Dims()
	var cells []cell
	for i := range rows {
		for j := range columns {
			cells = append(cells, cell{i, j})
		}
	}
	slices.SortStableFunc(cells, func(a, b cell) int {
		return cmp.Compare(overlap.At(b.row, b.column), overlap.At(a.row, a.column))
	})
	partner, taken := slices.Repeat([]int{-1}, rows), make([]bool, columns)
	for _, c := range cells {
		if partner[c.row] < 0 && !taken[c.column] {
			partner[c.row], taken[c.column] = c.column, true
		}
	}
	return partner
}

func (m *mixture) Record(*engine.Rand) error {
	s := m.summary
	for len(s.groups) < len(m.clusters) {
		s.groups = append(s.groups, m.newGroup())
	}
	overlap := mat.NewDense(len(m.clusters), len(s.groups), nil)
	for i, label := range m.labels {
		row := overlap.RawRowView(label)
		for at, g := range s.groups {
			row[at] += g.members[i]
		}
	}
	partner := match(overlap)
	for i, label := range m.labels {
		s.groups[partner[label]].members[i]++
	}
	for label, c := range m.clusters {
		g := s.groups[partner[label]]
		if err := g.network.Add(c.graph, mat.NewSymDense(m.base.p, c.precision)); err != nil {
			return err
		}
		g.draws++
		floats.Add(g.mean, c.mean)
		for j, x := range c.mean {
			g.squares[j] += x * x
		}
	}
	s.draws++
	s.counts[len(m.clusters)-1]++
	return nil
}
