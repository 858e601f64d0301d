package nodewise_test

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

func withRatio(ratio string) string {
	return fmt.Sprintf("\n[[moves]]\ntype = 'nodewise'\ntarget = 'G'\nratio = '%s'\n", ratio)
}

func dataSpec(draws int, data, graph string) string {
	return fmt.Sprintf(`run = { seed = 1, chains = 2, warmup = 500, draws = %d }
data.x = { %s }
nodes.G = { type = "graph", %s }
nodes.K = { type = "gwishart", graph = "G" }
nodes.Z = { type = "gaussian", precision = "K", observed = "x" }
`, draws, data, graph)
}

func firstGenes(t *testing.T, n int) string {
	header, _, _ := strings.Cut(modeltest.File(t, "data/gene_expression.csv"), "\n")
	return `file = "data/gene_expression.csv", transform = "rank-normal", columns = ["` +
		strings.Join(strings.Split(header, ",")[:n], `", "`) + `"]`
}

func TestIrisMatchesEnumeration(t *testing.T) {
	modeltest.Long(t)
	result := modeltest.Run(t, modeltest.Compile(t, modeltest.File(t, "iris.toml")))
	modeltest.Edges(t, result.Network("G"), modeltest.IrisEdges(), 0.001)
	if len(result.Approximations) > 0 || !result.Converged {
		t.Errorf("approximations %q, warnings %q", result.Approximations, result.Warnings)
	}
}

func TestReferenceNetworks(t *testing.T) {
	modeltest.Long(t)
	for _, c := range []struct {
		reference, data string
		accuracy        float64
	}{
		{"swiss_edges.csv", `file = "data/swiss.csv", transform = "standardize"`, 0.003},
		{"gene12_edges.csv", firstGenes(t, 12), 0.005},
	} {
		for _, ratio := range []string{"exact", "shadow"} {
			t.Run(c.reference+"/"+ratio, func(t *testing.T) {
				result := modeltest.Run(t, modeltest.Compile(t, dataSpec(8000, c.data, "edge_prior = 0.5")+withRatio(ratio)))
				modeltest.Edges(t, result.Network("G"), modeltest.Reference(t, c.reference), c.accuracy)
				if exact := len(result.Approximations) == 0; exact != (ratio == "exact") {
					t.Errorf("approximations: %q", result.Approximations)
				}
			})
		}
	}
}

// The reference is from a second implementation, testdata/reference/shadow.
func TestHundredGenesHaveTheExpectedEdgeCount(t *testing.T) {
	modeltest.Long(t)
	edges := modeltest.Run(t, modeltest.Compile(t, dataSpec(2000, firstGenes(t, 100), "edge_prior = 0.2"))).Variable("G.edges")
	row := modeltest.Reference(t, "gene100_edge_count.csv")[0]
	want, err := strconv.ParseFloat(row[0], 64)
	modeltest.Must(t, err)
	wantMCSE, err := strconv.ParseFloat(row[1], 64)
	modeltest.Must(t, err)
	if near.Off(edges.Mean, want, 4*math.Hypot(edges.MCSE, wantMCSE)) || edges.MCSE > 1 {
		t.Errorf("%.1f ± %.2f edges, want %.1f ± %.2f", edges.Mean, edges.MCSE, want, wantMCSE)
	}
}

// The reported errors must match the scatter of independent runs.
func TestEdgeErrorsAreCalibrated(t *testing.T) {
	modeltest.Long(t)
	var runs [][]engine.Edge
	for seed := range 6 {
		spec := strings.Replace(dataSpec(1500, firstGenes(t, 20), "edge_prior = 0.2"), "seed = 1", fmt.Sprint("seed = ", seed), 1)
		runs = append(runs, modeltest.Run(t, modeltest.Compile(t, spec)).Network("G").Edges)
	}
	ratio := 0.0
	for pair := range runs[0] {
		var sum, squares, reported float64
		for _, edges := range runs {
			sum += edges[pair].Probability
			squares += edges[pair].Probability * edges[pair].Probability
			reported += edges[pair].MCSE * edges[pair].MCSE / 6
		}
		if reported != 0 {
			ratio += (squares - sum*sum/6) / 5 / reported / float64(len(runs[0]))
		}
	}
	// Each of the 190 ratios is χ²₅/5, so their mean has a standard error near 0.05.
	if near.Off(ratio, 1, 0.2) {
		t.Errorf("the variance between runs is %.2f times the reported one", ratio)
	}
}

func TestASweepAllocatesNothing(t *testing.T) {
	for _, ratio := range []string{"shadow", "closed-form"} {
		spec := strings.Replace(dataSpec(1000, firstGenes(t, 30), "edge_prior = 0.2"), "warmup = 500", "warmup = 10", 1)
		chain, err := modeltest.Compile(t, spec+withRatio(ratio)).NewChain(t.Context(), 1)
		modeltest.Must(t, err)
		steps := func() {
			for range 70 {
				if err := chain.Step(t.Context()); err != nil {
					t.Fatal(err)
				}
			}
		}
		// The count covers the whole process, so it is averaged over several rounds.
		if n := testing.AllocsPerRun(5, steps); n > 0 {
			t.Errorf("%s: %v allocations in 70 iterations", ratio, n)
		}
	}
}

func TestRestoredChainsGoOnUnchanged(t *testing.T) {
	for ratio, genes := range map[string]int{"exact": 6, "shadow": 67} {
		spec := strings.Replace(dataSpec(100, firstGenes(t, genes), "edge_prior = 0.2"), "warmup = 500", "warmup = 3", 1)
		modeltest.Restores(t, modeltest.Compile(t, spec+withRatio(ratio)), 8)
	}
}

func TestScalesThatAreNotDiagonalNeedExact(t *testing.T) {
	const spec = `nodes.G = { type = "graph", variables = 2 }
nodes.K = { type = "gwishart", graph = "G", scale = [[1, 0.5], [0.5, 1]] }`
	for _, ratio := range []string{"shadow", "closed-form"} {
		modeltest.Refused(t, spec+withRatio(ratio), "spec.toml:6", "not diagonal", `ratio = "exact"`, "drj")
	}
	modeltest.Refused(t, spec+withRatio("shadwo"), `did you mean "shadow"`)
}
