package counts_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/layertest"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/plugins/counts"
)

const awkward = "a,b,c,x\n3,0,12,1\n0,0,0,2\nNA,4,1,4\n250,31,0,3\nNA,NA,NA,9\n1,1,2,5\n0,7,NA,1\n"

// simulated has ten columns in a chain with the correlation rho, and depths that vary twentyfold.
func simulated(n int, rho, count float64) string {
	rng := engine.NewRand([2]uint64{3, 4})
	rows := layertest.Normal(n, layertest.Path(10, rho), rng)
	for i := range n {
		depth := count * math.Pow(20, rng.Float64()-0.5)
		for j, z := range rows.RawRowView(i) {
			rows.Set(i, j, distuv.Poisson{Lambda: depth * math.Exp(z+0.1*float64(j-10)), Src: rng}.Rand())
		}
	}
	return layertest.CSV(rows)
}

func TestRecoversTheGraphUnderUnevenDepths(t *testing.T) {
	modeltest.Long(t)
	for _, c := range []struct {
		rows       int
		rho, count float64
	}{{300, 0, 50}, {300, -0.6, 50}, {300, -0.6, 1e9}, {1500, -0.6, 0.6}} {
		spec := layertest.Spec("chains = 1, warmup = 200, draws = 600", "counts")
		wrong := 0
		for _, e := range modeltest.Run(t, layertest.Compile(t, counts.Config{}, spec, simulated(c.rows, c.rho, c.count))).Network("G").Edges {
			if (e.Probability > 0.5) != (c.rho != 0 && e.To == e.From+1) {
				wrong++
			}
		}
		if wrong > 2 {
			t.Errorf("%+v: %d of 45 pairs are wrong", c, wrong)
		}
	}
}

// With few columns, some chains would settle where the depths hold part of a column, which then has an edge to most others.
func TestNoChainKeepsAFalseHub(t *testing.T) {
	modeltest.Long(t)
	model := layertest.Compile(t, counts.Config{}, layertest.Spec("chains = 40, warmup = 200, draws = 50", "counts"), simulated(300, -0.6, 50))
	for _, e := range modeltest.Run(t, model).Network("G").Edges {
		if e.To == e.From+1 && e.Probability < 0.99 {
			t.Errorf("the true edge %d-%d has the probability %g", e.From+1, e.To+1, e.Probability)
		}
	}
}

// A missing count has its row's depth, and a missing row its offset.
func TestImputesCountsAtTheirDepth(t *testing.T) {
	rows := "a,b,c,depth\nNA,20000,40000,100\n"
	for i := range 40 {
		rows += fmt.Sprintf("%d,%d,%d,%d\n", 100*(i+1), 200*(i+1), 400*(i+1), i+1)
	}
	rows += "NA,NA,NA,1000\n"
	for offset, want := range map[string][]float64{"": {1e4}, `offset = "log(all.depth)"`: {1e4, 1e5, 2e5, 4e5}} {
		spec := strings.Replace(withData("chains = 1, warmup = 100, draws = 500", `exclude = ["depth"]`), `graph = "G"`, `graph = "G", scale = 0.01`, 1)
		table := modeltest.Run(t, layertest.Compile(t, counts.Config{}, spec+offset, rows)).Table("imputed")
		means := table.Columns[slices.IndexFunc(table.Columns, func(c engine.Column) bool { return c.Name == "mean" })].Numbers
		for i, w := range want {
			if near.Off(means[i], w, 0.02*w) {
				t.Errorf("%q: imputed %v, want %v", offset, means, want)
			}
		}
	}
}

func TestRestoresAndAllocatesNothing(t *testing.T) {
	for _, spec := range []string{
		withData("warmup = 5", `exclude = ["x"]`),
		withData("warmup = 5", `adjust = ["x"]`) + layertest.Move("drj"),
		withData("warmup = 5", `adjust = ["x"]`) + "offset = 2",
		withData("warmup = 5", `exclude = ["x"]`) + `offset = "log(all.x)"`,
	} {
		model := layertest.Compile(t, counts.Config{}, spec, awkward)
		modeltest.Restores(t, model, 20)
		layertest.Steady(t, model)
	}
}

func TestWorksUnderEveryPrior(t *testing.T) {
	const layer = "nodes.Z = { type = 'counts', precision = 'K', observed = 'd' }\n"
	for name, c := range map[string]struct {
		graph, precision, more string
		stretched              bool
	}{
		"learned scale": {"", ", scale = 'learn'", "", true},
		"scale node":    {"", ", scale = 's'", "nodes.s = { type = 'gamma', shape = 2, rate = 2 }", true},
		"full scale":    {"", ", scale = [[2, 1, 0], [1, 2, 0], [0, 0, 1]]", "", false},
		"learned edges": {", edge_prior = 'e'", "", "nodes.e = { type = 'beta', a = 1, b = 1 }", true},
		"blocks":        {", edge_prior = 'e'", "", "nodes.e = { type = 'blocks' }", true},
		"fixed graph":   {", edges = [['a', 'b']]", "", "moves = [{ type = 'blockgibbs', target = 'K' }]", true},
		"shared graph":  {"", "", "nodes.L = { type = 'gwishart', graph = 'G' }\nnodes.Y = { type = 'counts', precision = 'L', observed = 'd' }", true},
		"shared matrix": {"", "", "nodes.Y = { type = 'counts', precision = 'K', observed = 'd' }", false},
	} {
		t.Run(name, func(t *testing.T) {
			model := layertest.Compile(t, counts.Config{}, fmt.Sprintf(`run = { warmup = 5 }
data.d = { file = "rows.csv", exclude = ["x"] }
nodes.G = { type = "graph"%s }
nodes.K = { type = "gwishart", graph = "G"%s }
`, c.graph, c.precision)+layer+c.more, awkward)
			if moves := fmt.Sprint(model.Plan().Moves); strings.Contains(moves, "scales with the latents") != c.stretched {
				t.Errorf("the moves are %s", moves)
			}
			modeltest.Restores(t, model, 12)
		})
	}
}

func TestWarnsOfEmptyRows(t *testing.T) {
	for offset, want := range map[string]bool{"": true, "offset = 0": false} {
		model := layertest.Compile(t, counts.Config{}, withData("", `exclude = ["x"]`)+offset, awkward)
		if warnings := fmt.Sprint(model.Plan().Warnings); strings.Contains(warnings, "left out: 1 of d, the first in row 2") != want {
			t.Errorf("%q: the warnings are %s", offset, warnings)
		}
	}
}

func TestBadInput(t *testing.T) {
	spec := layertest.Spec("", "counts")
	for rows, phrase := range map[string]string{
		"a,b\n1,2\n0.25,3\n4,1\n":      "the column a of d has the value 0.25 in row 2, which is not a count",
		"a,b\nNA,NA\n1,2\n2,-3\n5,1\n": "the value -3 in row 3",
		"a,b\n1,2\n2,3e12\n4,1\n":      "the limit is 1e+12",
		"a,b\n1,0\n2,NA\n4,0\n":        "exclude",
	} {
		layertest.Refused(t, counts.Config{}, spec, rows, phrase)
	}
	for key, phrase := range map[string]string{
		`offset = "log(d.a)"`: "is -Inf",
		`offset = "d.b"`:      "is 5000 in row 1; it must be the logarithm",
		"offset = [1, 2]":     "has 2 numbers, and d has 3 rows",
		"offset = 'u'\n[nodes.u]\ntype = 'normal'\nmean = 0\nsd = 1": "not from nodes",
	} {
		layertest.Refused(t, counts.Config{}, spec+key, "a,b\n1,5000\n0,3\n4,1\n", phrase)
	}
	layertest.Refused(t, counts.Config{}, layertest.Spec("predict = ['Z'], waic = true", "counts"), "a,b\n1,5\n0,3\n4,1\n", "WAIC given the latents would mislead")
}
