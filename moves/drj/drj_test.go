package drj_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

func iris(t *testing.T, keys string) string {
	return strings.NewReplacer("chains = 4", "chains = 2", "30000\nthin = 2", "12000", `ratio = "exact"`, keys).Replace(modeltest.File(t, "iris_drj.toml"))
}

var variants = []struct {
	keys  string
	exact bool
}{
	{"", true}, {"flips = 3", true},
	{`ratio = "direct"`, false}, {`ratio = "gibbs"`, false}, {`ratio = "monte-carlo"`, false},
}

func TestEveryVariantMatchesEnumerationOnIris(t *testing.T) {
	modeltest.Long(t)
	for _, v := range variants {
		t.Run(v.keys, func(t *testing.T) {
			result := modeltest.Run(t, modeltest.Compile(t, iris(t, v.keys)))
			modeltest.Edges(t, result.Network("G"), modeltest.IrisEdges(), 0.001)
			if exact := len(result.Approximations) == 0; exact != v.exact {
				t.Errorf("approximations: %q", result.Approximations)
			}
		})
	}
}

func TestExactVariantsMatchEnumerationOnSwiss(t *testing.T) {
	modeltest.Long(t)
	for _, keys := range []string{"proposals = 6", "flips = 2"} {
		spec := strings.NewReplacer("iris_virginica", "swiss", `"center"`, `"standardize"`, "mean = 0", "", "sigma = 1", "sigma = 0.5").Replace(iris(t, keys))
		modeltest.Edges(t, modeltest.Run(t, modeltest.Compile(t, spec)).Network("G"), modeltest.Reference(t, "swiss_edges.csv"), 0.003)
	}
}

func TestExactVariantsRecoverThePrior(t *testing.T) {
	modeltest.Long(t)
	for _, rest := range []string{"", "flips = 4", "[nodes.K2]\ntype = 'gwishart'\ngraph = 'G'\ndf = 5"} {
		result := modeltest.Run(t, modeltest.Compile(t, `run = { chains = 2, draws = 10000 }
nodes.G = { type = "graph", variables = 5, edge_prior = 0.6, require = [[1, 2]], forbid = [[1, 3]] }
nodes.K = { type = "gwishart", graph = "G", df = 3.5, scale = [
  [2, 0.6, -0.3, 0.2, 0], [0.6, 1, 0.2, 0.1, 0.3], [-0.3, 0.2, 3, 0.9, -0.4], [0.2, 0.1, 0.9, 1.5, 0.2], [0, 0.3, -0.4, 0.2, 0.7]] }
[[moves]]
type = "drj"
target = "G"
`+rest))
		var want [][]string
		for pair, e := range result.Network("G").Edges {
			want = append(want, []string{fmt.Sprint(e.From + 1), fmt.Sprint(e.To + 1), []string{"1", "0", "0.6"}[min(pair, 2)]})
		}
		modeltest.Edges(t, result.Network("G"), want, 0)
		modeltest.Variable(t, result.Variable("G.edges"), 5.8, 0)
	}
}

func TestRestoredChainsGoOnUnchanged(t *testing.T) {
	for _, v := range variants {
		spec := strings.Replace(iris(t, v.keys), "warmup = 1000", "warmup = 3", 1)
		modeltest.Restores(t, modeltest.Compile(t, strings.Replace(spec, `"monte-carlo"`, "'monte-carlo'\nsamples = 50", 1)), 20)
	}
}

func TestBadKeysAreRefused(t *testing.T) {
	modeltest.Refused(t, iris(t, "sweeps = 2"), "moves[1].sweeps", `ratio = "gibbs"`)
	modeltest.Refused(t, iris(t, "proposals = 0"), "moves[1].proposals", "above 0")
	modeltest.Refused(t, iris(t, `ratio = "gibs"`), `did you mean "gibbs"`)
}
