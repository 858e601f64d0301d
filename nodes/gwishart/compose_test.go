package gwishart_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// Rows that are latent and have no children are redrawn given K in every iteration.
// The chain is then Geweke's joint-distribution test: all must follow their priors.
func group(name, graph, keys string) string {
	return fmt.Sprintf(`nodes.K%[1]s = { type = "gwishart", graph = %[2]q, %[3]s }
nodes.Z%[1]s = { type = "gaussian", precision = "K%[1]s", rows = 4, mean = 0 }
`, name, graph, keys)
}

const (
	jointRun = "run = { chains = 1, warmup = 100, draws = 100 }\n"
	density  = `nodes.density = { type = "beta", a = 2, b = 3 }` + "\n"
)

// joint returns the draws of each column, and checks the trace law of the precision nodes.
func joint(t *testing.T, spec string, precisions ...string) map[string][]float64 {
	modeltest.Long(t)
	model := modeltest.Compile(t, jointRun+spec)
	draws := map[string][]float64{}
	add := func(name string, x float64) { draws[name] = append(draws[name], x) }
	modeltest.Steps(t, model, 40000, func(c *engine.Chain) {
		for i, name := range model.Plan().Columns {
			add(name, c.Draw()[i])
			add(name+"²", c.Draw()[i]*c.Draw()[i])
		}
		for _, name := range precisions {
			k := c.Node(name).(*gwishart.Node)
			delta, scale := k.Prior()
			g := k.Graph().Graph()
			df := float64(g.Order())*delta + 2*float64(g.Size())
			z := (traceProduct(mat.NewSymDense(g.Order(), k.Value().Data()), scale) - df) / math.Sqrt(2*df)
			add(name, z)
			add(name+"²", z*z)
		}
	})
	for _, name := range precisions {
		modeltest.Mean(t, "the trace of "+name, draws[name], 0)
		modeltest.Mean(t, "the squared trace of "+name, draws[name+"²"], 1)
	}
	return draws
}

func checkMeans(t *testing.T, draws map[string][]float64, want map[string]float64) {
	t.Helper()
	for name, mean := range want {
		modeltest.Mean(t, name, draws[name], mean)
	}
}

// Under Beta(2, 3), π has the moments 0.4 and 0.2, so a count over n pairs has 0.4n and 0.4n + 0.2n(n-1).
func TestLearnedSparsity(t *testing.T) {
	spec := density + `nodes.G = { type = "graph", variables = 5, edge_prior = "density", forbid = [[1, 2]] }` + "\n" + group("", "G", "df = 3")
	checkMeans(t, joint(t, spec, "K"), map[string]float64{"density": 0.4, "density²": 0.2, "G.edges": 3.6, "G.edges²": 18})
}

func TestGroupsOnOneGraph(t *testing.T) {
	spec := `nodes.G = { type = "graph", variables = 5, edge_prior = 0.5 }` + "\n" + group("1", "G", "df = 3") + group("2", "G", "df = 4.5, scale = 2")
	checkMeans(t, joint(t, spec, "K1", "K2"), map[string]float64{"G.edges": 5, "G.edges²": 27.5})
}

func TestGroupsOnSeparateGraphs(t *testing.T) {
	spec := density + group("1", "G1", "df = 3") + group("2", "G2", "df = 3") + `
nodes.G1 = { type = "graph", variables = 4, edge_prior = "density" }
nodes.G2 = { type = "graph", variables = 4, edge_prior = "density" }
nodes.D = { type = "difference", graphs = ["G1", "G2"] }
`
	modeltest.Restores(t, modeltest.Compile(t, "run.warmup = 3\n"+spec), 12)
	// A pair differs with probability 2E[π(1-π)] = 0.4, where independent graphs would give 0.48.
	checkMeans(t, joint(t, spec, "K1", "K2"), map[string]float64{"density": 0.4, "G1.edges": 2.4, "D": 2.4})
	table := modeltest.Run(t, modeltest.Compile(t, spec)).Table("differences")
	for i, probability := range table.Columns[3].Numbers {
		if near.Off(probability, 0.4, 4*table.Columns[4].Numbers[i]) {
			t.Errorf("pair %d differs with probability %g", i, probability)
		}
	}
}

const hyperparameters = `nodes.nu = { type = "uniform", lower = 3, upper = 9 }
nodes.s = { type = "gamma", shape = 4, rate = 2 }
`

func TestRandomDFAndScaleOnADecomposableGraph(t *testing.T) {
	spec := hyperparameters + `nodes.G = { type = "graph", variables = 4, edges = [[1, 2], [2, 3], [1, 3], [3, 4]] }` + "\n" + group("", "G", `df = "nu", scale = "s"`)
	modeltest.Restores(t, modeltest.Compile(t, "run.warmup = 3\n"+spec), 12)
	checkMeans(t, joint(t, spec, "K"), map[string]float64{"nu": 6, "nu²": 39, "s": 2, "s²": 5})
}

func TestCompositionsThatNeedAnUnknownConstantAreRefused(t *testing.T) {
	for _, graph := range []string{"edge_prior = 0.5", "edges = [[1, 2], [2, 3], [3, 4], [4, 1]]"} {
		modeltest.Refused(t, hyperparameters+`nodes.G = { type = "graph", variables = 4, `+graph+" }\n"+group("", "G", `df = "nu"`),
			"spec.toml:4", "normalising constant", "decomposable")
	}
	complete := hyperparameters + `nodes.G = { type = "graph", variables = 2, edges = "complete" }` + "\n"
	modeltest.Refused(t, complete+group("", "G", `df = "s"`), "s can fall to 2")
	modeltest.Refused(t, complete+group("", "G", "df = 3")+`nodes.y = { type = "normal", mean = "K[1, 2]", sd = 1 }`, "y depends on this matrix")
}
