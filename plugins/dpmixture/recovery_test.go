package dpmixture

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

var seeds = []uint64{1, 2, 3}

// path is a network in which each variable is a slope times the one before, plus noise.
type path struct {
	order  []int
	slopes []float64
}

// simulate returns groups of equal size, in turn, whose variables all have mean 0 and
// variance 1. Each group's graph is a random path, with correlations of ±r along it.
func simulate(seed uint64, groups, p, size int, r float64) (data *mat.Dense, paths []path) {
	rng := rand.New(rand.NewPCG(seed, 0))
	data = mat.NewDense(groups*size, p, nil)
	for g := range groups {
		order, slopes := rng.Perm(p), make([]float64, p)
		for j := range slopes {
			slopes[j] = r * float64(2*rng.IntN(2)-1)
		}
		for i := range size {
			x := rng.NormFloat64()
			for at, j := range order {
				x = slopes[at]*x + math.Sqrt(1-r*r)*rng.NormFloat64()
				data.Set(g*size+i, j, x)
			}
		}
		paths = append(paths, path{order, slopes})
	}
	return data, paths
}

// oracle classifies the rows by the true densities. Groups overlap, so no method can
// expect to do better.
func oracle(data *mat.Dense, paths []path) []int {
	labels := make([]int, data.RawMatrix().Rows)
	for i := range labels {
		distances := make([]float64, len(paths))
		for g, path := range paths {
			last, variance := 0.0, 1.0
			for at, j := range path.order {
				slope := path.slopes[at]
				last, variance = slope*last, slope*slope*variance+1-slope*slope
				if x := data.At(i, j); !math.IsNaN(x) {
					distances[g] += (x-last)*(x-last)/variance + math.Log(variance)
					last, variance = x, 0
				}
			}
		}
		labels[i] = floats.MinIdx(distances)
	}
	return labels
}

// adjustedRand compares labels with consecutive groups of the given size.
func adjustedRand[L int | float64](labels []L, size int) float64 {
	var both, found, truth, pairs float64
	for i := range labels {
		for j := range i {
			a, b := indicator(labels[i] == labels[j]), indicator(i/size == j/size)
			both, found, truth, pairs = both+a*b, found+a, truth+b, pairs+1
		}
	}
	chance := found * truth / pairs
	return (both - chance) / ((found+truth)/2 - chance)
}

func warned(result *engine.Result, phrase string) bool {
	return strings.Contains(strings.Join(result.Warnings, "\n"), phrase)
}

// design is a simulation. How much its groups overlap depends on the seed, so every run
// must come near the oracle, and floor is a further adjusted Rand index to beat at seed 1.
type design struct {
	groups, p, size int
	move            string
	r, gaps, floor  float64
}

func TestGroupsThatDifferOnlyInNetworks(t *testing.T) {
	modeltest.Long(t)
	for _, d := range []design{
		{3, 10, 200, "", 0.9, 0, 0.85}, {3, 15, 150, "", 0.8, 0, 0.85},
		{2, 10, 150, "drj", 0.8, 0, 0.85}, {2, 12, 150, "", 0.9, 0.05, 0.85},
		// These groups overlap so much that the oracle itself stays below 0.85 at seed 1.
		{2, 8, 300, "", 0.95, 0, 0}, {2, 8, 300, "", 0.8, 0, 0}, {3, 10, 200, "", 0.8, 0, 0},
	} {
		for _, seed := range seeds {
			if d.floor == 0 && seed > 1 {
				break // to keep the test short
			}
			t.Run(fmt.Sprint(d, " seed ", seed), func(t *testing.T) {
				t.Parallel()
				d.check(t, seed)
			})
		}
	}
}

// check draws both the data and the chains from the seed.
func (d design) check(t *testing.T, seed uint64) {
	data, paths := simulate(seed, d.groups, d.p, d.size, d.r)
	rng := rand.New(rand.NewPCG(seed+1, 0))
	for i := range data.RawMatrix().Data {
		if rng.Float64() < d.gaps {
			data.RawMatrix().Data[i] = math.NaN()
		}
	}
	result := modeltest.Run(t, compileRun(t, Config{Move: d.move}, data, engine.Settings{Seed: int64(seed), Chains: 2, Warmup: new(100), Draws: 100}))
	labels := result.Table("clusters").Columns[1].Numbers
	index, best := adjustedRand(labels, d.size), adjustedRand(oracle(data, paths), d.size)
	t.Logf("adjusted Rand index %.3f, and the oracle's %.3f", index, best)
	floor := 0.9 * best
	if seed == 1 {
		floor = max(floor, d.floor)
	}
	if !(index > floor) || len(result.Networks) != d.groups || warned(result, "disagree on the clusters") {
		t.Fatalf("index %.3f, %d clusters, warnings %q", index, len(result.Networks), result.Warnings)
	}
	if exact := len(result.Approximations) == 0; exact != (d.p <= 12) {
		t.Errorf("approximations: %q", result.Approximations)
	}
	for g, path := range paths {
		median := slices.Sorted(slices.Values(labels[g*d.size : (g+1)*d.size]))[d.size/2]
		network := result.Network(fmt.Sprintf("M[%g]", median))
		for at, j := range path.order[1:] {
			if e := network.Edge(fmt.Sprint(path.order[at]+1), fmt.Sprint(j+1)); !(e.Probability >= 0.5) {
				t.Errorf("%s misses the edge %+v", network.Name, e)
			}
		}
	}
}

func TestEscapesBadStarts(t *testing.T) {
	modeltest.Long(t)
	const size = 150
	data, _ := simulate(2, 2, 10, size, 0.8)
	for _, seed := range seeds {
		for _, warmup := range []int{0, 30} { // with none, only the exact moves run
			for _, clusters := range []int{1, 60} {
				t.Run(fmt.Sprintf("%d clusters, warm-up %d, seed %d", clusters, warmup, seed), func(t *testing.T) {
					t.Parallel()
					chain, m := start(t, compileRun(t, Config{MaxClusters: 60}, data, engine.Settings{Seed: int64(seed), Warmup: &warmup}))
					for i := range m.labels {
						m.labels[i] = i % clusters
					}
					modeltest.Must(t, m.restart(t.Context(), engine.NewRand([2]uint64{seed, 4})))
					for !(adjustedRand(m.labels, size) > 0.85) {
						if chain.Iteration() == cmp.Or(warmup, 1000) {
							t.Fatalf("stuck with %d clusters", len(m.clusters))
						}
						modeltest.Must(t, chain.Step(t.Context()))
					}
					t.Logf("%d iterations", chain.Iteration())
				})
			}
		}
	}
}

func TestIrisSeparatesSetosa(t *testing.T) {
	modeltest.Long(t)
	text := strings.Replace(modeltest.File(t, "iris_mixture.toml"), "[plugins.dpmixture]", "", 1)
	model, err := modeltest.TryCompile(t, engine.Registry{Nodes: []engine.NodeConfig{Config{}}}, text)
	modeltest.Must(t, err)
	result := modeltest.Run(t, model)
	clusters, all := result.Table("clusters").Columns, result.Table("memberships").Columns
	if len(clusters) != 3 || clusters[0].Name != "row" || clusters[1].Name != "cluster" || clusters[2].Name != "probability" {
		t.Fatalf("columns %v", clusters)
	}
	labels := clusters[1].Numbers
	for i, label := range labels {
		sum := 0.0
		for _, c := range all[1:] {
			sum += c.Numbers[i]
		}
		if (label == labels[0]) != (i < 50) || clusters[0].Numbers[i] != float64(i+1) ||
			all[int(label)].Numbers[i] != clusters[2].Numbers[i] || near.Off(sum, 1, 1e-12) {
			t.Errorf("row %d: cluster %g, probabilities sum to %g", i+1, label, sum)
		}
	}
	if len(result.Warnings)+len(result.Approximations) > 0 {
		t.Errorf("warnings %q, approximations %q", result.Warnings, result.Approximations)
	}
}
