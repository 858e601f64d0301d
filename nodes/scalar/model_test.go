package scalar_test

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

func TestPumpsAndEightSchoolsMatchJAGS(t *testing.T) {
	for _, name := range []string{"pumps", "eight_schools"} {
		spec := modeltest.File(t, name+".toml")
		modeltest.Restores(t, modeltest.Compile(t, strings.Replace(spec, "[run]", "[run]\nwarmup = 5", 1)), 12)
		if testing.Short() {
			continue
		}
		result := modeltest.Run(t, modeltest.Compile(t, spec))
		for _, row := range modeltest.Reference(t, name+"_posterior.csv") {
			mean, _ := strconv.ParseFloat(row[1], 64)
			sd, _ := strconv.ParseFloat(row[2], 64)
			if v := result.Variable(row[0]); near.Off(v.Mean, mean, 0.05*sd) || near.Off(v.SD, sd, 0.05*sd) {
				t.Errorf("%s: mean %g and sd %g, want %g and %g", row[0], v.Mean, v.SD, mean, sd)
			}
		}
	}
}

const design = "x,g,h\n0.5,1,2\n1.5,1,3\n0.2,2,1\n1.1,3,1\n"

// The leaves are latent, and so redrawn given their parents in every iteration. That is
// Geweke's joint-distribution test: x must follow its prior, under the move that is named.
func TestUpdatesLeaveThePriorInvariant(t *testing.T) {
	const (
		normal = `x = { type = "normal", mean = 1, sd = 2, size = 3 }` + "\n"
		gamma  = `x = { type = "gamma", shape = 3, rate = 2, size = 3 }` + "\n"
		beta   = `x = { type = "beta", a = 2, b = 3, size = 3 }` + "\n"
	)
	for _, c := range []struct {
		nodes, method string
		mean, square  float64
	}{
		{normal + `y = { type = "normal", mean = "3 - x[d.g] * d.x", sd = "d.x + 1" }`, "conditional: conjugate normal", 1, 5},
		{normal + `m = { type = "deterministic", value = "d %*% x / 2" }
y = { type = "normal", mean = "m - x[d.h]", precision = 0.3 }
w = { type = "log-normal", meanlog = "x / 2", sdlog = 1 }`, "conditional: conjugate normal, in blocks", 1, 5},
		{normal + `z = { type = "binomial", n = 2, p = 0.4, size = 4 }
y = { type = "normal", mean = "x[z + 1]", sd = 2 }`, "conditional: conjugate normal, in blocks", 1, 5},
		{`x = { type = "normal", mean = 1, sd = 2, size = 202 }
m = { type = "deterministic", value = "x[1] + x[202] + sum(x) / 100" }
y = { type = "normal", mean = "m", sd = 2 }`, "conditional: conjugate normal, in blocks", 1, 5},
		{normal + `y = { type = "normal", mean = "x", sd = "1 + x^2" }`, "slice: plain scale", 1, 5},
		{normal + `y = { type = "poisson", rate = "exp(x[d.g] / 3)" }`, "slice: plain scale", 1, 5},
		{normal + `y = { type = "poisson", rate = "exp(x[d.g] / 3)" }`, "nuts: 3 coordinates, auto metric", 1, 5},
		{beta + `y = { type = "bernoulli", p = "x / 2" }`, "nuts: 3 coordinates, auto metric", 0.4, 0.2},
		{gamma + `y = { type = "poisson", rate = "x[d.g] * d.x" }
e = { type = "exponential", rate = "x / 3" }
g = { type = "gamma", shape = 2, rate = "2 * x" }
n = { type = "normal", mean = 1, sd = "3 / sqrt(x)" }
p = { type = "normal", mean = 1, precision = "5 * x" }`, "conditional: conjugate gamma", 1.5, 3},
		{`x = { type = "exponential", rate = 2, size = 3 }
y = { type = "poisson", rate = "3 * x" }`, "conditional: conjugate gamma", 0.5, 0.5},
		{gamma + `y = { type = "normal", mean = 0, sd = "x" }`, "slice: log scale", 1.5, 3},
		{gamma + `y = { type = "uniform", lower = 0, upper = "x" }`, "slice: log scale", 1.5, 3},
		{beta + `y = { type = "binomial", n = "d.h", p = "x[d.g]" }
b = { type = "bernoulli", p = "x" }`, "conditional: conjugate beta", 0.4, 0.2},
		{beta + `y = { type = "bernoulli", p = "x / 2" }`, "slice: logit scale", 0.4, 0.2},
		{`x = { type = "binomial", n = 4, p = 0.25, size = 3 }
y = { type = "normal", mean = "x", sd = 1 }`, "slice: Gibbs over 5 values", 1, 1.75},
		{`x = { type = "poisson", rate = 6, size = 3 }
y = { type = "binomial", n = "x", p = 0.4 }`, "slice: whole numbers", 6, 42},
	} {
		t.Run(c.method, func(t *testing.T) {
			t.Parallel()
			settings := "run = { warmup = 100, monitor = ['x'] }"
			if !strings.HasPrefix(c.method, "nuts") {
				settings = "run = { warmup = 5, monitor = ['x'] }"
			}
			if strings.HasSuffix(c.method, " scale") {
				settings += "\nmoves = [{ type = 'slice', target = 'x' }]"
			}
			model := modeltest.Compile(t, settings+"\ndata.d.file = 'd.csv'\n[nodes]\n"+c.nodes, "d.csv", design)
			if got := modeltest.Method(model, "x"); got != c.method {
				t.Errorf("the move is %q", got)
			}
			modeltest.Restores(t, model, 8)
			iterations := 40000
			if len(model.Plan().Columns) > 200 {
				iterations = 6000
			}
			modeltest.Moments(t, model, iterations, map[string]float64{"x[1]": c.mean, "x[1]²": c.square, "x[3]": c.mean, "x[3]²": c.square}, nil)
		})
	}
}

func TestMissingValuesAreSampledInTheUnitsOfTheFile(t *testing.T) {
	modeltest.Long(t)
	// The missing x has the prior N(0, 1) after centring at 11, and y = 2 ~ N(x, 1) makes it N(1, 1/2).
	result := modeltest.Run(t, modeltest.Compile(t, `data.a = { file = "d.csv", columns = ["x"], transform = "center" }
data.b = { file = "d.csv", columns = ["y"] }
nodes.x = { type = "normal", mean = 0, sd = 1, observed = "a.x" }
nodes.y = { type = "normal", mean = "x", sd = 1, observed = "b.y" }`, "d.csv", "x,y\n10,0\nNA,2\n12,NA\n"))
	columns := result.Table("imputed").Columns
	for row, want := range [][3]float64{{2, 12, math.Sqrt(0.5)}, {3, 1, 1}} {
		// 20,000 nearly independent draws have errors below 0.0075.
		if columns[1].Numbers[row] != want[0] || near.Off(columns[3].Numbers[row], want[1], 0.03) || near.Off(columns[4].Numbers[row], want[2], 0.03) {
			t.Errorf("got %v, want the row, mean and sd %v", columns, want)
		}
	}
}

func TestChainsRecoverFromAnImpossibleStart(t *testing.T) {
	// The posterior is exp(-x) / x² on x > 40, and chains start near 1.
	model := modeltest.Compile(t, `data.d.file = "d.csv"
run = { warmup = 20, draws = 200 }
nodes.x = { type = "exponential", rate = 1 }
nodes.y = { type = "uniform", lower = 0, upper = "x", observed = "d.y" }`, "d.csv", "y\n40\n3\n")
	if x := modeltest.Run(t, model).Variable("x"); x.Q5 < 40 || x.Q95 > 45 {
		t.Errorf("x runs from %g to %g", x.Q5, x.Q95)
	}
	model = modeltest.Compile(t, `data.d.file = "d.csv"
run.warmup = 3
nodes.x = { type = "beta", a = 1, b = 1 }
nodes.y = { type = "uniform", lower = 0, upper = "x", observed = "d.y" }`, "d.csv", "y\n40\n3\n")
	_, err := model.Run(t.Context(), engine.RunOptions{})
	if _, ok := errors.AsType[*engine.RunError](err); !ok || !strings.Contains(err.Error(), "data are possible") {
		t.Errorf("impossible data gave %v", err)
	}
}

func TestBadNodesAreRefused(t *testing.T) {
	for node, want := range map[string]string{
		`"normal", mean = 0`:                                             "sd: this key is required",
		`"normal", mean = 0, sd = -1`:                                    "must be above 0, but is -1",
		`"normal", mean = 0, sd = 1, precision = 1`:                      "not both",
		`"normal", mean = 0, sd = "a"`:                                   "allows other values",
		`"normal", mean = "a", sd = 1, size = 4`:                         "is a vector of 3, but this node is a vector of 4",
		`"normal", mean = 0, sd = 1, size = 1.5`:                         "size: must be a length",
		`"normal", mean = "x", sd = 1`:                                   "cycle",
		`"uniform", lower = 2, upper = 1`:                                "above lower",
		`"poisson", rate = 1, observed = "d.x"`:                          "row 1 of d.x is 0.5",
		`"binomial", n = "d.g", p = "inv_logit(a[1])", observed = "d.h"`: "row 1 of d.h is 2",
		`"poisson", rate = 1, observed = "d.g", size = 3`:                "leave size out",
	} {
		_, err := modeltest.TryCompile(t, builtin.Registry(), `data.d.file = "d.csv"
nodes.a = { type = "normal", mean = 0, sd = 1, size = 3 }
nodes.x = { type = `+node+" }", "d.csv", design)
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "spec.toml:3") {
			t.Errorf("%s: got %v, want %q", node, err, want)
		}
	}
}
