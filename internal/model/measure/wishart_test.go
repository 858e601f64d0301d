package measure_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/graph/community"
	"gonum.org/v1/gonum/graph/network"
	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// reference holds independent draws of each measure of each variable, and how often each pair clusters.
type reference struct {
	draws    map[string][][]float64
	together *mat.Dense
}

// add computes the measures of one precision matrix with gonum alone.
func (r *reference) add(k *mat.SymDense, given []int, rng *rand.Rand) error {
	p := k.SymmetricDim()
	var sigma mat.Dense
	if err := sigma.Inverse(k); err != nil {
		return err
	}
	lengths, sizes := simple.NewWeightedUndirectedGraph(0, math.Inf(1)), simple.NewWeightedUndirectedGraph(0, 0)
	w := func(i, j int) float64 { return -k.At(i, j) / math.Sqrt(k.At(i, i)*k.At(j, j)) }
	for i := range p {
		for j := range i {
			lengths.SetWeightedEdge(lengths.NewWeightedEdge(simple.Node(i), simple.Node(j), 1/math.Abs(w(i, j))))
			sizes.SetWeightedEdge(sizes.NewWeightedEdge(simple.Node(i), simple.Node(j), math.Abs(w(i, j))))
		}
	}
	paths := path.DijkstraAllPaths(lengths)
	closeness, betweenness := network.Closeness(lengths, paths), network.BetweennessWeighted(lengths, paths)
	for i := range p {
		x := map[string]float64{
			"predictability": 1 - 1/(k.At(i, i)*sigma.At(i, i)), "closeness": closeness[int64(i)], "betweenness": betweenness[int64(i)] / 2,
		}
		for j := range p {
			if j != i {
				x["degree"]++
				x["strength"] += math.Abs(w(i, j))
				x["expected_influence"] += w(i, j)
			}
			if given[j] != given[i] {
				x["bridge_strength"] += math.Abs(w(i, j))
				x["bridge_expected_influence"] += w(i, j)
			}
		}
		for name, value := range x {
			if r.draws[name] == nil {
				r.draws[name] = make([][]float64, p)
			}
			r.draws[name][i] = append(r.draws[name][i], value)
		}
	}
	for _, members := range community.Modularize(sizes, 1, rng).Communities() {
		for _, a := range members {
			for _, b := range members {
				r.together.Set(int(a.ID()), int(b.ID()), r.together.At(int(a.ID()), int(b.ID()))+1)
			}
		}
	}
	return nil
}

// On the complete graph, W_G(δ, D) is Wishart with δ + p - 1 degrees of freedom and scale D⁻¹.
func TestAgainstIndependentWishartDraws(t *testing.T) {
	const p, df, draws, searched = 6, 25, 3000, 1000
	mean := mat.NewSymDense(p, []float64{
		1, -.35, -.3, 0, 0, .1,
		-.35, 1, .25, 0, 0, 0,
		-.3, .25, 1, -.2, 0, 0,
		0, 0, -.2, 1, -.3, -.25,
		0, 0, 0, -.3, 1, -.3,
		.1, 0, 0, -.25, -.3, 1,
	})
	var scale mat.Dense
	if err := scale.Inverse(mean); err != nil {
		t.Fatal(err)
	}
	scale.Add(&scale, mat.DenseCopyOf(scale.T()))
	scale.Scale(0.5, &scale)
	given := engine.List(engine.List(engine.Number(1), engine.Number(4)), engine.List(engine.Text("2")))
	result := run(t, draws/2, map[string]engine.NodeConfig{
		"G": graph.Config{Variables: engine.Number(p), Edges: engine.Text("complete"), Communities: given},
		"K": gwishart.Config{Graph: "G", DF: engine.Number(df), Scale: engine.Matrix(&scale)},
	})

	rng := rand.New(rand.NewPCG(1, 2))
	wishart, _ := distmat.NewWishart(mean, df+p-1, rng)
	want := reference{map[string][][]float64{}, mat.NewDense(p, p, nil)}
	for range draws {
		var k mat.SymDense
		wishart.RandSymTo(&k)
		if err := want.add(&k, []int{1, 2, 0, 1, 0, 0}, rng); err != nil {
			t.Fatal(err)
		}
	}

	nodes := result.Table("nodes")
	if nodes.Rows() != 8*p || len(want.draws) != 8 {
		t.Fatalf("%d rows for %d measures", nodes.Rows(), len(want.draws))
	}
	for row, name := range nodes.Columns[2].Text {
		x, ours := want.draws[name][row/8], float64(draws)
		if name == "closeness" || name == "betweenness" {
			ours = searched
		}
		noise := 4 * math.Sqrt(1/ours+1.0/draws) // four standard errors, for each unit of sd
		slices.Sort(x)
		check := func(column int, want, tolerance float64) {
			if c := nodes.Columns[column]; near.Off(c.Numbers[row], want, tolerance) {
				t.Errorf("%s of the %s of %d is %g, want %g ± %g", c.Name, name, row/8+1, c.Numbers[row], want, tolerance)
			}
		}
		m, sd := stat.MeanStdDev(x, nil)
		check(3, m, noise*sd)
		check(4, sd, noise*math.Sqrt(stat.Moment(4, x, nil)-math.Pow(sd, 4))/max(2*sd, 1e-9))
		for column, level := range map[int]float64{5: 0.05, 6: 0.95} {
			slack := noise * math.Sqrt(0.05*0.95)
			low, high := stat.Quantile(level-slack, stat.Empirical, x, nil), stat.Quantile(level+slack, stat.Empirical, x, nil)
			check(column, (low+high)/2, (high-low)/2)
		}
	}

	found := result.Table("communities")
	if labels := found.Columns[2].Numbers; !slices.Equal(labels, []float64{1, 1, 1, 2, 2, 2}) {
		t.Fatalf("the communities are %v", labels)
	}
	for i, got := range found.Columns[3].Numbers {
		stay := (mat.Sum(want.together.Slice(i, i+1, i/3*3, i/3*3+3))/draws - 1) / 2
		if near.Off(got, stay, 4*math.Sqrt(stay*(1-stay)*(0.5/searched+1.0/draws))) {
			t.Errorf("variable %d stays with probability %g, want %g", i+1, got, stay)
		}
	}
}

func run(t *testing.T, draws int, nodes map[string]engine.NodeConfig) *engine.Result {
	t.Helper()
	spec := &engine.Spec{Nodes: nodes, Run: engine.Settings{Seed: 1, Chains: 2, Draws: draws, Warmup: new(20)}}
	model, err := spec.Compile(t.Context(), builtin.Registry())
	if err != nil {
		t.Fatal(err)
	}
	result, err := model.Run(t.Context(), engine.RunOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return result
}
