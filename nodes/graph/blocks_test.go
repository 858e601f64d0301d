package graph_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/wishart"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

func blockSpec(warmup, draws int, graphKeys string) string {
	return fmt.Sprintf(`run = { seed = 1, chains = 2, warmup = %d, draws = %d }
nodes.B = { type = "blocks" }
nodes.G = { type = "graph", edge_prior = "B" %s }
nodes.K = { type = "gwishart", graph = "G" }
`, warmup, draws, graphKeys)
}

const blockData = `data.d = { file = "d.csv" }
nodes.Z = { type = "gaussian", precision = "K", observed = "d" }
`

func graphMove(kind, ratio string) string {
	return fmt.Sprintf("moves = [{ type = %q, target = 'G', ratio = %q }]\n", kind, ratio)
}

// normalRows returns a CSV file of draws from the normal law with the given precision.
func normalRows(t *testing.T, rows int, precision *mat.SymDense) string {
	p := precision.SymmetricDim()
	law, ok := distmv.NewNormalPrecision(make([]float64, p), precision, rand.NewPCG(1, 2))
	if !ok {
		t.Fatal("the precision is not positive definite")
	}
	var names []string
	for i := range p {
		names = append(names, fmt.Sprint("x", i+1))
	}
	lines := []string{strings.Join(names, ",")}
	for range rows {
		lines = append(lines, strings.ReplaceAll(strings.Trim(fmt.Sprint(law.Rand(nil)), "[]"), " ", ","))
	}
	return strings.Join(lines, "\n") + "\n"
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func choose(n, k int) float64 {
	if k > n {
		return 0
	}
	return math.Gamma(float64(n+1)) / math.Gamma(float64(k+1)) / math.Gamma(float64(n-k+1))
}

func poissonBlocks(k int) float64 { return 1 / math.E / math.Gamma(float64(k)) }

// Given k blocks, all lists of sizes are equally likely, and two variables share a block with probability 2/(k+1).
func TestBlocksReturnTheirPriorWithoutData(t *testing.T) {
	modeltest.Long(t)
	const p = 5
	seen := map[string][]float64{}
	model := modeltest.Compile(t, blockSpec(100, 1, ", variables = 5")+graphMove("nodewise", "exact"))
	occupied := slices.Index(model.Plan().Columns, "B.occupied")
	modeltest.Steps(t, model, 20_000, func(c *engine.Chain) {
		g := c.Node("G").(*graph.Node)
		prior := g.Prior()
		for name, x := range map[string]float64{
			"density": float64(g.Graph().Size()) / 10, "square": prior.At(0, 1) * prior.At(0, 1), "together": indicator(prior.At(0, 2) == prior.At(1, 2)),
			"1": indicator(c.Draw()[occupied] == 1), "2": indicator(c.Draw()[occupied] == 2), "3": indicator(c.Draw()[occupied] == 3),
		} {
			seen[name] = append(seen[name], x)
		}
	})
	want := map[string]float64{"density": 0.5, "square": 1.0 / 3, "together": 2 / math.E}
	for k := 1; k < 30; k++ {
		for n := 1; n <= 3; n++ {
			want[fmt.Sprint(n)] += poissonBlocks(k) * choose(k, n) * choose(p-1, n-1) / choose(p+k-1, p)
		}
	}
	for name, x := range want {
		modeltest.Mean(t, name, seen[name], x)
	}
}

// blockWeights sums the joint prior of a graph on four variables and a partition, over the partitions
// into each number of blocks. The prior of more than 12 blocks is negligible.
func blockWeights(g *bitgraph.Graph, pinned func(i, j int) bool) (weights [5]float64) {
	for code := range 4 * 4 * 4 {
		z := []int{0, code & 3, code >> 2 & 3, code >> 4}
		if z[1] > 1 || z[2] > z[1]+1 || z[3] > max(z[1], z[2])+1 {
			continue
		}
		var size [4]float64
		var trials [4][4][2]float64
		for i, a := range z {
			size[a]++
			for j, b := range z[:i] {
				trials[max(a, b)][min(a, b)][int(indicator(g.Has(i, j)))] += indicator(!pinned(i, j))
			}
		}
		n, weight := slices.Max(z)+1, 1.0
		for a := range n {
			weight *= math.Gamma(size[a] + 1)
			for b := range a + 1 {
				weight *= mathext.Beta(1+trials[a][b][0], 1+trials[a][b][1])
			}
		}
		for k := n; k <= 12; k++ {
			labellings := choose(k, n) * math.Gamma(float64(n+1))
			weights[n] += weight * poissonBlocks(k) * labellings * math.Gamma(float64(k)) / math.Gamma(float64(k+4))
		}
	}
	return weights
}

// enumerateBlocks returns the posterior probability of each pair, and the mean number of blocks.
// With pins, 1 – 2 is required and 1 – 3 forbidden.
func enumerateBlocks(t *testing.T, model *engine.Model, pins bool) (edges [][]string, blocks float64) {
	chain, err := model.NewChain(t.Context(), 1)
	modeltest.Must(t, err)
	defer func() { modeltest.Must(t, chain.Close()) }()
	k, rng := chain.Node("K").(*gwishart.Node), rand.New(rand.NewPCG(3, 4))
	constant := func(g *bitgraph.Graph, parameters func() (float64, *mat.SymDense)) float64 {
		df, scale := parameters()
		exact, err := wishart.NewExact(t.Context(), g, df, scale.RawSymmetric().Data)
		modeltest.Must(t, err)
		value, _, err := exact.LogConstant(t.Context(), rng, 50_000)
		modeltest.Must(t, err)
		return value
	}
	pairs, sums, total := [][2]int{{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}}, make([]float64, 6), 0.0
	for code := range 64 {
		if pins && code&3 != 1 {
			continue
		}
		g := bitgraph.New(4)
		for e, pair := range pairs {
			g.Set(pair[0], pair[1], code>>e&1 == 1)
		}
		evidence := math.Exp(constant(g, k.Posterior) - constant(g, k.Prior))
		for n, weight := range blockWeights(g, func(i, j int) bool { return pins && j == 0 && i < 3 }) {
			total, blocks = total+weight*evidence, blocks+float64(n)*weight*evidence
			for e := range sums {
				sums[e] += float64(code>>e&1) * weight * evidence
			}
		}
	}
	for e, pair := range pairs {
		edges = append(edges, []string{fmt.Sprint("x", pair[0]+1), fmt.Sprint("x", pair[1]+1), fmt.Sprint(sums[e] / total)})
	}
	return edges, blocks / total
}

func TestBlocksMatchEnumeration(t *testing.T) {
	modeltest.Long(t)
	// With 120 rows and close variables, nodewise also swaps and transfers.
	rows := normalRows(t, 120, mat.NewSymDense(4, []float64{3, -2, -0.4, 0, -2, 3, -0.4, 0, -0.4, -0.4, 1, -0.2, 0, 0, -0.2, 1}))
	for _, pins := range []string{"", ", require = [[1, 2]], forbid = [[1, 3]]"} {
		spec := blockSpec(200, 8000, pins) + blockData
		edges, blocks := enumerateBlocks(t, modeltest.Compile(t, spec, "d.csv", rows), pins != "")
		for _, move := range [][2]string{{"nodewise", "exact"}, {"nodewise", "shadow"}, {"drj", "exact"}} {
			t.Run(move[0]+" "+move[1]+pins, func(t *testing.T) {
				result := modeltest.Run(t, modeltest.Compile(t, spec+graphMove(move[0], move[1]), "d.csv", rows))
				modeltest.Edges(t, result.Network("G"), edges, 0.001)
				modeltest.Variable(t, result.Variable("B.occupied"), blocks, 0.001)
				if e := result.Network("G").Edge("x1", "x4"); near.Off(e.BayesFactor, e.Probability/(1-e.Probability), 1e-9) {
					t.Errorf("the Bayes factor %g is not the posterior odds of %g", e.BayesFactor, e.Probability)
				}
				if factor := result.Network("G").Edge("x1", "x3").BayesFactor; math.IsNaN(factor) != (pins != "") {
					t.Errorf("x1 – x3 has the Bayes factor %g", factor)
				}
			})
		}
	}
}

// plantedRows has three cliques of eight, whose members are dealt in turn.
func plantedRows(t *testing.T) string {
	precision := mat.NewSymDense(24, nil)
	for i := range 24 {
		for j := i; j < 24; j += 3 {
			precision.SetSym(i, j, 0.5+indicator(i == j))
		}
	}
	return normalRows(t, 500, precision)
}

const secondGroup = `nodes.G2 = { type = "graph", edge_prior = "B", forbid = [[1, 2]] }
nodes.K2 = { type = "gwishart", graph = "G2" }
nodes.Z2 = { type = "gaussian", precision = "K2", observed = "d" }
`

func TestPlantedBlocksAreReported(t *testing.T) {
	for _, more := range []string{"", secondGroup, graphMove("nodewise", "closed-form")} {
		result := modeltest.Run(t, modeltest.Compile(t, blockSpec(100, 150, "")+blockData+more, "d.csv", plantedRows(t)))
		members, edges := result.Table("blocks").Columns, result.Table("block_edges").Columns
		for i, block := range members[2].Numbers {
			if stay := members[3].Numbers[i]; int(block) != 1+i%3 || !(stay > 0.9) {
				t.Errorf("%s is in block %g with probability %g", members[1].Text[i], block, stay)
			}
		}
		if len(members[2].Numbers) != 24 || len(edges[3].Numbers) != 6 {
			t.Fatalf("%d variables and %d pairs of blocks", len(members[2].Numbers), len(edges[3].Numbers))
		}
		for row, x := range edges[3].Numbers {
			if within := edges[1].Numbers[row] == edges[2].Numbers[row]; near.Off(x, indicator(within), 0.15) || !(edges[4].Numbers[row] < x && x < edges[5].Numbers[row]) {
				t.Errorf("row %d has %g, from %g to %g", row, x, edges[4].Numbers[row], edges[5].Numbers[row])
			}
		}
	}
}

func TestBlocksRestore(t *testing.T) {
	modeltest.Restores(t, modeltest.Compile(t, blockSpec(10, 20, "")+blockData+secondGroup, "d.csv", plantedRows(t)), 20)
}

func TestBlocksOfOneVariableAndOfAPinnedGraph(t *testing.T) {
	for _, keys := range []string{", variables = 1", ", variables = 2, require = [[1, 2]]"} {
		if result := modeltest.Run(t, modeltest.Compile(t, blockSpec(5, 1100, keys))); result.Table("blocks").Columns[2].Numbers[0] != 1 {
			t.Errorf("%s: %v", keys, result.Table("blocks"))
		}
	}
}

func TestBlocksRefuseOtherUses(t *testing.T) {
	spec := blockSpec(1, 1, ", variables = 3")
	modeltest.Refused(t, `nodes.B = { type = "blocks" }`, "no graph uses it")
	modeltest.Refused(t, spec+`nodes.H = { type = "graph", variables = 4, edge_prior = "B" }`, "G and H have different variables")
	modeltest.Refused(t, spec+`nodes.x = { type = "normal", mean = "B", sd = 1 }`, "B")
	modeltest.Refused(t, spec+`moves = [{ type = "slice", target = "B" }]`, "leave the move out")
}
