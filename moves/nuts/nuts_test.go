package nuts_test

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

// on gives nuts its targets, with any further keys.
func on(targets string, keys ...string) string {
	return fmt.Sprintf("\n[[moves]]\ntype = \"nuts\"\ntargets = [\"%s\"]\n%s\n", strings.ReplaceAll(targets, " ", `", "`), strings.Join(keys, "\n"))
}

// ridge has sds of 1000 and 0.001, and a correlation of 0.9999995.
const ridge = `
nodes.a = { type = "normal", mean = 4000, sd = 1000 }
nodes.b = { type = "normal", mean = "a / 1e6", sd = 1e-6 }
nodes.gap = { type = "deterministic", value = "b * 1e6 - a" }
`

func mean(result *engine.Result, column string) float64 { return result.Variable(column).Mean }

func TestARidgeIsSampledInShortTrajectories(t *testing.T) {
	for _, metric := range []string{"auto", "dense"} {
		model := modeltest.Compile(t, ridge+on("a b", `metric = "`+metric+`"`))
		modeltest.Moments(t, model, 9000, map[string]float64{"a": 4000, "a²": 17e6, "b": 0.004, "gap": 0, "gap²": 1}, nil)
		if result := modeltest.Run(t, model); !result.Converged || mean(result, "n_leapfrog__") > 6 {
			t.Errorf("%s: %g steps a trajectory, and %q", metric, mean(result, "n_leapfrog__"), result.Warnings)
		}
	}
}

const constrained = `
nodes.g = { type = "gamma", shape = 2, rate = 4 }
nodes.p = { type = "beta", a = 0.7, b = 3 }
nodes.u = { type = "uniform", lower = -1, upper = 3 }
nodes.h = { type = "half-normal", sd = 2 }
nodes.t = { type = "student-t", df = 9, location = 1, scale = 1 }
`

func TestConstrainedLawsAtAnyLengthOfWarmUp(t *testing.T) {
	want := map[string]float64{
		"g": 0.5, "g²": 0.375, "p": 0.7 / 3.7, "p²": 0.7 * 1.7 / (3.7 * 4.7), "u": 1, "u²": 7.0 / 3,
		"h": 2 * math.Sqrt(2/math.Pi), "h²": 4, "t": 1, "t²": 1 + 9.0/7,
	}
	for _, warmup := range []int{0, 1, 7, 40, 1000} {
		t.Run(fmt.Sprint(warmup), func(t *testing.T) {
			spec := fmt.Sprintf("run.warmup = %d%s", warmup, constrained) + on("g p u h t")
			modeltest.Moments(t, modeltest.Compile(t, spec), 12000, want, nil)
		})
	}
}

// With a long step the points of a trajectory differ much in weight, so an error in choosing among them shows.
func TestLongStepsAndShallowTrees(t *testing.T) {
	for _, keys := range []string{"target_accept = 0.5", "max_depth = 1", "target_accept = 0.99"} {
		spec := `nodes.g = { type = "gamma", shape = 2, rate = 4 }` + on("g", keys)
		modeltest.Moments(t, modeltest.Compile(t, spec), 60000, map[string]float64{"g": 0.5, "g²": 0.375}, nil)
	}
}

// The data fix the sum of 150 numbers a thousand times more tightly than the prior does.
func TestANarrowDirectionIsFoundAmongMany(t *testing.T) {
	spec := `run = { chains = 1, draws = 500 }
data.d.file = "d.csv"
nodes.x = { type = "normal", size = 150, mean = 0, sd = 1 }
nodes.total = { type = "deterministic", value = "sum(x)" }
nodes.y = { type = "normal", mean = "total", sd = 0.01, observed = "d.y" }` + on("x")
	result := modeltest.Run(t, modeltest.Compile(t, spec, "d.csv", "y\n30\n"))
	if total := result.Variable("total"); math.Abs(total.Mean-30) > 4*total.MCSE || math.Abs(total.SD/0.01-1) > 0.2 || mean(result, "n_leapfrog__") > 20 {
		t.Errorf("the sum is %g ± %g, with %g steps a trajectory", total.Mean, total.SD, mean(result, "n_leapfrog__"))
	}
}

const mixture = `
nodes.z = { type = "bernoulli", p = 0.3 }
nodes.x = { type = "normal", size = 2, mean = "z", sd = "1 + z" }
`

func TestBesideADiscreteMove(t *testing.T) {
	model := modeltest.Compile(t, mixture+on("x"))
	modeltest.Moments(t, model, 30000, map[string]float64{"z": 0.3, "x[1]": 0.3, "x[2]²": 0.7 + 0.3*5}, nil)
}

// Given a, b is a hundred times narrower than its draws are. The metric must be that of the conditional.
func TestTheMetricIsThatOfTheConditional(t *testing.T) {
	spec := `
nodes.a = { type = "normal", mean = 0, sd = 1 }
nodes.b = { type = "normal", mean = "a", sd = 0.01 }
nodes.c = { type = "normal", mean = 0, sd = 1 }` + on("b c") + on("a b")
	result := modeltest.Run(t, modeltest.Compile(t, spec))
	modeltest.Variable(t, result.Variable("b"), 0, 0)
	if steps := mean(result, "move1.n_leapfrog__"); steps > 6 {
		t.Errorf("%g steps a trajectory", steps)
	}
}

func TestBesideAGraphMove(t *testing.T) {
	spec := modeltest.File(t, "iris.toml") + "\n[nodes.g]\ntype = \"gamma\"\nshape = 2\nrate = 4\n" + on("g")
	result := modeltest.Run(t, modeltest.Compile(t, spec))
	modeltest.Variable(t, result.Variable("g"), 0.5, 0)
	modeltest.Edges(t, result.Network("G"), modeltest.IrisEdges(), 0.005)
}

const funnel = `
nodes.v = { type = "normal", mean = 0, sd = 3 }
nodes.x = { type = "student-t", size = 9, df = 30, location = 0, scale = "exp(v / 2)" }
`

func TestResumesToTheSameBytes(t *testing.T) {
	for _, spec := range []string{ridge + on("a b"), constrained + on("g p u h t"), mixture + on("x"), funnel + on("v x")} {
		modeltest.Restores(t, modeltest.Compile(t, "run.warmup = 100"+spec), 120)
	}
}

// The count takes in what the runtime allocates now and then. A step's own allocation would show in every run of the same chain.
func TestAStepAllocatesNothing(t *testing.T) {
	model, least := modeltest.Compile(t, "run.warmup = 200"+ridge+constrained+on("a b g p u h t")), math.Inf(1)
	for range 8 {
		chain, err := model.NewChain(context.Background(), 1)
		modeltest.Must(t, err)
		least = min(least, testing.AllocsPerRun(1, func() {
			for range 120 {
				modeltest.Must(t, chain.Step(context.Background()))
			}
		}))
		modeltest.Must(t, chain.Close())
	}
	if least > 0 {
		t.Errorf("%g allocations in 120 steps", least)
	}
}

// At a draw from the prior, the rate overflows or is 0. Under so wide a prior, exp(4000·b) is Gamma(12, 2).
func TestRecoversFromAStartWithoutDensity(t *testing.T) {
	spec := `data.d.file = "d.csv"
nodes.b = { type = "normal", mean = 0, sd = 100 }
nodes.rate = { type = "deterministic", value = "exp(4000 * b)" }
nodes.y = { type = "poisson", rate = "rate", observed = "d.y" }` + on("b")
	modeltest.Variable(t, modeltest.Run(t, modeltest.Compile(t, spec, "d.csv", "y\n5\n7\n")).Variable("rate"), 6, 0)
}

func TestImpossibleDataAreAnError(t *testing.T) {
	spec := `data.d.file = "d.csv"
nodes.b = { type = "half-normal", sd = 1 }
nodes.y = { type = "poisson", rate = "-b", observed = "d.y" }` + on("b")
	chain, err := modeltest.Compile(t, spec, "d.csv", "y\n5\n7\n").NewChain(context.Background(), 1)
	modeltest.Must(t, err)
	defer func() { modeltest.Must(t, chain.Close()) }()
	for i := 0; i < 10 && err == nil; i++ {
		err = chain.Step(context.Background())
	}
	if err == nil || !strings.Contains(err.Error(), "no values of b were found") {
		t.Errorf("got %v", err)
	}
}

func TestBadSettings(t *testing.T) {
	modeltest.Refused(t, ridge+on("a b", "target_accept = 80"), "target_accept", "between 0 and 1")
	modeltest.Refused(t, ridge+on("a b", "max_depth = 99"), "max_depth", "from 1 to 20")
	modeltest.Refused(t, ridge+on("a b", `metric = "diag"`), "metric", `"diagonal"`)
	modeltest.Refused(t, mixture+on("x z"), "z", "no gradient", "leave that node out")
}
