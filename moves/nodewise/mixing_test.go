package nodewise_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/internal/tools/enumerate"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// table returns a CSV file whose rows start as standard normals, and pass through shape.
func table(rows, columns int, shape func(rng *rand.Rand, x []float64)) string {
	var text strings.Builder
	rng, x := rand.New(rand.NewPCG(1, 2)), make([]float64, columns)
	for range rows {
		for j := range x {
			x[j] = rng.NormFloat64()
		}
		shape(rng, x)
		text.WriteString(strings.ReplaceAll(strings.Trim(fmt.Sprint(x), "[]"), " ", ",") + "\n")
	}
	return text.String()
}

// clusters gives each run of size columns a common factor, and noise of that sd.
func clusters(size int, noise float64) func(*rand.Rand, []float64) {
	return func(rng *rand.Rand, x []float64) {
		for cluster := range slices.Chunk(x, size) {
			factor := rng.NormFloat64()
			for j := range cluster {
				cluster[j] = factor + noise*cluster[j]
			}
		}
	}
}

const rowsFile = `file = "x.csv", transform = "standardize"`

// Columns that correlate above 0.95 have many good graphs, between which swaps and transfers do most of the moving.
func TestNearCopiesMatchEnumeration(t *testing.T) {
	modeltest.Long(t)
	const uneven = `edge_prior = [[0, 0.1, 0.02, 0.2, 0.05], [0.1, 0, 0.1, 0.03, 0.2], [0.02, 0.1, 0, 0.1, 0.04],
		[0.2, 0.03, 0.1, 0, 0.1], [0.05, 0.2, 0.04, 0.1, 0]], require = [[1, 2]], forbid = [[3, 5]]`
	const second = `nodes.K2 = { type = "gwishart", graph = "G", df = 6, scale = 0.5 }
nodes.Z2 = { type = "gaussian", precision = "K2", observed = "y" }
data.y = { file = "y.csv" }`
	copiesAndSatellites := func(rng *rand.Rand, x []float64) {
		factor := rng.NormFloat64()
		for j, noise := range []float64{0.2, 0.2, 0.2, 1, 1.5} {
			x[j] = factor + noise*x[j]
		}
	}
	files := []string{"x.csv", table(110, 5, copiesAndSatellites), "y.csv", table(8, 5, clusters(5, 1))}
	scaled := strings.Replace(dataSpec(20000, rowsFile, uneven), `graph = "G"`, `graph = "G", scale = [[3, 0, 0, 0, 0], [0, 1, 0, 0, 0], [0, 0, 0.1, 0, 0], [0, 0, 0, 2, 0], [0, 0, 0, 0, 0.5]]`, 1)
	for name, spec := range map[string]string{"plain": dataSpec(20000, rowsFile, "edge_prior = 0.02"), "uneven": scaled + second} {
		want, err := enumerate.Run(t.Context(), modeltest.Compile(t, spec, files...))
		modeltest.Must(t, err)
		// A state rarer than 0.001 may never be visited, and the reported error cannot know of it.
		for ratio, accuracy := range map[string]float64{"exact": 0.001, "shadow": 0.003} {
			got := modeltest.Run(t, modeltest.Compile(t, spec+withRatio(ratio), files...))
			if counts := got.Moves[0].Counts; counts["swaps"] < 500 || counts["transfers"] < 2000 {
				t.Errorf("%s, %s: too few moves to test them: %v", name, ratio, counts)
			}
			for pair, e := range got.Network("G").Edges {
				w := want.Network("G").Edges[pair]
				if near.Off(e.Probability, w.Probability, accuracy+4*math.Hypot(e.MCSE, w.MCSE)) || e.MCSE >= 0.01 {
					t.Errorf("%s, %s: pair %d has %.4f ± %.4f, want %.4f", name, ratio, pair, e.Probability, e.MCSE, w.Probability)
				}
			}
		}
	}
}

// Given the graph, tr(KD*) is χ², also after transfers have redrawn two columns at once.
func TestTransfersKeepTheTraceLaw(t *testing.T) {
	modeltest.Long(t)
	for p, draws := range map[int]int{6: 6000, 210: 1700} {
		spec := strings.Replace(dataSpec(1, rowsFile, "edge_prior = 0.02"), "warmup = 500", "warmup = 20", 1)
		var scores, squares []float64
		modeltest.Steps(t, modeltest.Compile(t, spec+withRatio("shadow"), "x.csv", table(150, p, clusters(6, 0.6))), draws, func(chain *engine.Chain) {
			k, g := chain.Node("K").(*gwishart.Node), chain.Node("G").(*graph.Node).Graph()
			delta, scale := k.Posterior()
			df := float64(p)*delta + 2*float64(g.Size())
			z := (kernel.Dot(k.Value().Data(), scale.RawSymmetric().Data) - df) / math.Sqrt(2*df)
			scores, squares = append(scores, z), append(squares, z*z)
			inverse := slices.Clone(k.Value().Data())
			logDet, _ := linalg.Invert(inverse, p, p, make([]float64, linalg.InverseWork(p)))
			for at, x := range inverse {
				if near.Off(x, k.Covariance().At(at/p, at%p), 1e-8) || near.Off(logDet, k.LogDet(), 1e-8) {
					t.Fatal("the running inverse has drifted from K")
				}
			}
		})
		modeltest.Mean(t, fmt.Sprint(p), scores, 0)
		modeltest.Mean(t, fmt.Sprint(p, ", squared"), squares, 1)
	}
}

func TestChainsAgreeOnANearlySingularCycle(t *testing.T) {
	modeltest.Long(t)
	const p = 40
	factor := make([]float64, p*p)
	for i := range p - 1 {
		factor[i*p+i], factor[i*p+i+1] = 1, 0.5
	}
	factor[p*p-1], factor[p-1] = 1, 0.4
	linalg.Cholesky(factor, p, p)
	rows := table(60, p, func(_ *rand.Rand, x []float64) { linalg.Solve(factor, p, p, x) })
	spec := strings.Replace(dataSpec(3000, `file = "x.csv"`, "edge_prior = 0.05"), "chains = 2", "chains = 6", 1)
	result := modeltest.Run(t, modeltest.Compile(t, spec, "x.csv", rows))
	if !result.Converged {
		t.Errorf("the chains stick: %q", result.Warnings)
	}
	for _, e := range result.Network("G").Edges {
		if e.To == e.From+1 && !(e.Probability >= 0.9) {
			t.Errorf("the edge %d–%d of the path has probability %.2f", e.From+1, e.To+1, e.Probability)
		}
	}
}

// A large chain starts near the posterior and apart from the others, and spare cores change none of its bits.
func TestLargeChains(t *testing.T) {
	modeltest.Long(t)
	spec := strings.Replace(dataSpec(8, rowsFile, "edge_prior = 0.01"), "chains = 2, warmup = 500", "chains = 1, warmup = 1", 1)
	model := modeltest.Compile(t, spec, "x.csv", table(400, 610, clusters(10, 1)))
	var draws [2][]float64
	for i, threads := range []int{1, 3} {
		_, err := model.Run(t.Context(), engine.RunOptions{Threads: threads, OnDraw: func(d engine.Draw) error {
			draws[i] = append(draws[i], d.Values...)
			return nil
		}})
		modeltest.Must(t, err)
	}
	if !slices.Equal(draws[0], draws[1]) {
		t.Error("the draws depend on the threads")
	}
	if first, last := draws[0][0], draws[0][len(draws[0])-2]; near.Off(first/last, 1, 0.06) {
		t.Errorf("%g edges after two sweeps, and %g after nine", first, last)
	}
	var graphs [2]*graph.Graph
	for i := range graphs {
		chain, err := model.NewChain(t.Context(), i+1)
		modeltest.Must(t, err)
		modeltest.Must(t, chain.Step(t.Context()))
		graphs[i] = chain.Node("G").(*graph.Node).Graph()
	}
	differing := 0
	for i := range 610 {
		for j := range i {
			if graphs[0].Has(i, j) != graphs[1].Has(i, j) {
				differing++
			}
		}
	}
	if differing < graphs[0].Size()/4 {
		t.Errorf("two chains differ in only %d of %d edges", differing, graphs[0].Size())
	}
}

// A checkpoint holds one triangle of Σ, so the tiled update and the transfers must keep it symmetric to the bit.
func TestLargeChainsRestore(t *testing.T) {
	spec := strings.Replace(dataSpec(10, rowsFile, "edge_prior = 0.02"), "warmup = 500", "warmup = 2", 1)
	modeltest.Restores(t, modeltest.Compile(t, spec, "x.csv", table(150, 210, clusters(6, 0.6))), 6)
}
