package sweep

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
)

// logWeight is log |Q|^(-1/2) exp(yᵀQ⁻¹y/2) for the edges of the nodes 0 and 1, straight from its definition.
func logWeight(t *testing.T, g *bitgraph.Graph, k, d *mat.Dense) float64 {
	p := g.Order()
	var m mat.Dense
	if err := m.Inverse(k.Slice(2, p, 2, p)); err != nil {
		t.Fatal(err)
	}
	var slots [][2]int
	for i := 2; i < p; i++ {
		for end := range 2 {
			if g.Has(end, i) {
				slots = append(slots, [2]int{end, i})
			}
		}
	}
	q, y := mat.NewDense(len(slots), len(slots), nil), mat.NewVecDense(len(slots), nil)
	for a, s := range slots {
		y.SetVec(a, d.At(s[0], s[1]))
		for b, u := range slots {
			q.Set(a, b, d.At(s[0], u[0])*m.At(s[1]-2, u[1]-2))
		}
	}
	var x mat.VecDense
	if err := x.SolveVec(q, y); err != nil {
		t.Fatal(err)
	}
	return (mat.Dot(&x, y) - math.Log(mat.Det(q))) / 2
}

func TestShortcutsMatchTheDefinitions(t *testing.T) {
	const p = 7
	rng := rand.New(rand.NewPCG(1, 1))
	random := func() *mat.Dense {
		x := mat.NewDense(12, p, nil)
		x.Apply(func(_, _ int, _ float64) float64 { return rng.NormFloat64() }, x)
		var product mat.Dense
		product.Mul(x.T(), x)
		return &product
	}
	graph := func(first, second []int) *bitgraph.Graph {
		g := bitgraph.New(p)
		for end, neighbors := range [][]int{append(first, 1), second} {
			for _, i := range neighbors {
				g.Set(end, i, true)
			}
		}
		return g
	}
	k, d, g := random(), random(), graph([]int{2, 3, 6}, []int{4, 5, 6})
	m := New(k.RawMatrix().Data, p)
	column := NewColumn(m)
	pair := NewPair(column)
	if m.Rebuild() != nil || pair.Open(g, 0, 1, []int{2, 3, 4, 5, 6}, d.RawMatrix().Data) != nil {
		t.Fatal("singular")
	}
	check := func(what string, got, want float64) {
		if !(math.Abs(got-want) < 1e-9) {
			t.Errorf("%s: %g, want %g", what, got, want)
		}
	}
	logRatio := func(c Change) float64 { return c.Gain - math.Log(c.Det)/2 }
	before := logWeight(t, g, k, d)
	check("a transfer", logRatio(pair.Transfer(1, 0)), logWeight(t, graph([]int{2, 6}, []int{3, 4, 5, 6}), k, d)-before)
	check("a transfer back", logRatio(pair.Transfer(2, 1)), logWeight(t, graph([]int{2, 3, 4, 6}, []int{5, 6}), k, d)-before)
	check("a trade", logRatio(pair.Trade(0, 3)), logWeight(t, graph([]int{3, 5, 6}, []int{2, 4, 6}), k, d)-before)
	there := pair.Transfer(1, 0)
	if pair.Hand(1, 0) != nil {
		t.Fatal("singular")
	}
	check("the loss on the way back", pair.Transfer(1, 1).Loss, there.Loss+there.Gain)
	check("a trade after a transfer", logRatio(pair.Trade(0, 1)), logWeight(t, graph([]int{3, 6}, []int{2, 4, 5, 6}), k, d)-before-logRatio(there))

	column.BeginSweep()
	if column.Open(0, d.RawRowView(0), []int{1, 2, 3, 6}) != nil {
		t.Fatal("singular")
	}
	column.Omit(3)
	column.Remove(3)
	for _, i := range []int{3, 4, 5} {
		check("S", column.OmittedS[i], column.S[i])
		check("R", column.OmittedR[i], column.R[i])
	}
}
