package centrality

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/community"
	"gonum.org/v1/gonum/graph/network"
	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/wishbone/wishbone/internal/testkit/near"
)

func within(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if near.Off(got, want, tolerance) {
		t.Errorf("%s is %g, want %g ± %g", what, got, want, tolerance)
	}
}

func randomEdges(rng *rand.Rand, p int, density float64, weight func() float64) (edges []Edge) {
	for i := range int32(p) {
		for j := range i {
			if rng.Float64() < density {
				edges = append(edges, Edge{j, i, weight()})
			}
		}
	}
	return edges
}

// toGonum gives each edge its weight to a power.
func toGonum(p int, edges []Edge, power float64) *simple.WeightedUndirectedGraph {
	g := simple.NewWeightedUndirectedGraph(0, 0)
	if power < 0 {
		g = simple.NewWeightedUndirectedGraph(0, math.Inf(1))
	}
	for v := range p {
		g.AddNode(simple.Node(v))
	}
	for _, e := range edges {
		g.SetWeightedEdge(g.NewWeightedEdge(simple.Node(e.From), simple.Node(e.To), math.Pow(e.Weight, power)))
	}
	return g
}

func TestPathsAgreeWithGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	tied := func() float64 { return 1 / float64(int(1)<<rng.IntN(3)) }
	var paths Paths
	for trial := range 120 {
		p := 1 + rng.IntN(20)
		edges := randomEdges(rng, p, math.Pow(rng.Float64(), 2), []func() float64{rng.Float64, tied}[trial%2])
		closeness, betweenness := make([]float64, p), make([]float64, p)
		paths.Measure(closeness, betweenness, edges)
		g := toGonum(p, edges, -1)
		all := path.DijkstraAllPaths(g)
		far, between := network.Farness(g, all), network.BetweennessWeighted(g, all)
		for v := range int64(p) {
			reached, want := 0.0, 0.0
			for u := range int64(p) {
				if u != v && !math.IsInf(all.Weight(u, v), 1) {
					reached++
					want = math.Pow(reached/float64(p-1), 2) / far[v]
				}
			}
			within(t, "closeness", closeness[v], want, 1e-12)
			within(t, "betweenness", betweenness[v], between[v]/2, 1e-10) // gonum counts a pair both ways
		}
	}
}

func TestPathsSurviveLengthsLostInRounding(t *testing.T) {
	closeness, betweenness := make([]float64, 4), make([]float64, 4)
	new(Paths).Measure(closeness, betweenness, []Edge{{0, 1, 1e-30}, {1, 2, 0.5}, {2, 3, 0.5}})
	if !slices.Equal(betweenness, []float64{0, 2, 2, 0}) {
		t.Errorf("the betweenness along a path is %v", betweenness)
	}
}

func TestLouvainReachesGonumsModularity(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	var louvain Louvain
	const trials, p = 60, 40
	lead := 0.0
	for range trials {
		edges := randomEdges(rng, p, 0.03+0.2*rng.Float64(), rng.Float64)
		labels := make([]int32, p)
		louvain.Partition(labels, edges, rng)
		found := make([][]graph.Node, slices.Max(labels)+1)
		for v, c := range labels {
			found[c] = append(found[c], simple.Node(v))
		}
		g := toGonum(p, edges, 1)
		lead += (community.Q(g, found, 1) - community.Q(g, community.Modularize(g, 1, rng).Communities(), 1)) / trials
	}
	// Two searches of one graph differ with an sd near 0.01.
	within(t, "the mean lead in modularity", lead, 0, 4*0.01/math.Sqrt(trials))
}

func TestLouvainPartsTrianglesAndLeavesALoner(t *testing.T) {
	labels := make([]int32, 7)
	edges := []Edge{{0, 2, 1}, {2, 4, 1}, {0, 4, 1}, {1, 5, 1}, {5, 6, 1}, {1, 6, 1}, {4, 5, 0.5}}
	new(Louvain).Partition(labels, edges, rand.New(rand.NewPCG(3, 3)))
	if want := []int32{0, 1, 0, 2, 0, 1, 1}; !slices.Equal(labels, want) {
		t.Errorf("got %v, want %v", labels, want)
	}
}

func TestConsensus(t *testing.T) {
	for name, c := range map[string]struct {
		partitions [][]int32
		labels     []int32
		stay       []float64
	}{
		"one vertex": {[][]int32{{0}}, []int32{0}, []float64{1}},
		"each partition misplaces a vertex": {
			[][]int32{{1, 0, 0, 1, 1, 1}, {0, 1, 0, 1, 1, 1}, {0, 0, 0, 0, 1, 1}, {0, 0, 0, 1, 0, 1}, {0, 0, 0, 1, 1, 2}},
			[]int32{0, 0, 0, 1, 1, 1}, []float64{0.7, 0.7, 0.8, 0.6, 0.6, 0.6},
		},
		"each partition splits off a pair": {
			[][]int32{
				{1, 1, 0, 0, 0, 0, 0, 0, 0, 0}, {0, 0, 1, 1, 0, 0, 0, 0, 0, 0}, {0, 0, 0, 0, 1, 1, 0, 0, 0, 0},
				{0, 0, 0, 0, 0, 0, 1, 1, 0, 0}, {0, 0, 0, 0, 0, 0, 0, 0, 1, 1},
			},
			make([]int32, 10), slices.Repeat([]float64{(1 + 8*0.6) / 9}, 10),
		},
		"a wanderer": {
			[][]int32{{0, 0, 0, 1, 1}, {0, 0, 1, 1, 1}, {0, 0, 2, 1, 1}},
			[]int32{0, 0, 1, 2, 2}, []float64{1, 1, 1.0 / 3, 1, 1},
		},
	} {
		labels, stay := Consensus(c.partitions)
		if !slices.Equal(labels, c.labels) {
			t.Errorf("%s: got %v, want %v", name, labels, c.labels)
		}
		for v := range stay {
			within(t, name, stay[v], c.stay[v], 1e-12)
		}
	}
}

func BenchmarkOneDraw(b *testing.B) {
	const p = 100
	rng := rand.New(rand.NewPCG(4, 4))
	edges := randomEdges(rng, p, 0.12, rng.Float64)
	closeness, betweenness, labels := make([]float64, p), make([]float64, p), make([]int32, p)
	var paths Paths
	var louvain Louvain
	lengths, weights := toGonum(p, edges, -1), toGonum(p, edges, 1)
	for name, work := range map[string]func(){
		"paths":         func() { paths.Measure(closeness, betweenness, edges) },
		"gonum paths":   func() { network.BetweennessWeighted(lengths, path.DijkstraAllPaths(lengths)) },
		"louvain":       func() { louvain.Partition(labels, edges, rng) },
		"gonum louvain": func() { community.Modularize(weights, 1, rng) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				work()
			}
		})
	}
}
