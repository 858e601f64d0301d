package linear_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

// compile reads the nodes, which see the table as d, and checks that one linear move takes them all.
func compile(t *testing.T, nodes, table string) *engine.Model {
	t.Helper()
	model := modeltest.Compile(t, "run.warmup = 200\ndata.d.file = 'd.csv'\n[nodes]\n"+nodes, "d.csv", table)
	if moves := model.Plan().Moves; moves[0].Type != "linear" {
		t.Fatalf("the moves are %v", moves)
	}
	return model
}

// Under flat priors on n rows, E σ² = RSS/(n − 5), and the slope is centred on that of least
// squares with the variance E σ²/Sxx.
func TestRegressionMatchesItsClosedForm(t *testing.T) {
	modeltest.Long(t)
	for name, c := range map[string]struct{ x, y float64 }{"near 0": {0, 0}, "x near 4,000": {4000, 9}, "y near 1e9": {4000, 1e9}} {
		t.Run(name, func(t *testing.T) {
			const n = 20
			rng, table := rand.New(rand.NewPCG(3, 4)), "x,y\n"
			var sxx, sxy, syy, sum float64
			for i := range n {
				x := float64(i) - 9.5
				y := math.Round(64*(0.3*x+rng.NormFloat64())) / 64
				sxx, sxy, syy, sum = sxx+x*x, sxy+x*y, syy+y*y, sum+y
				table += fmt.Sprintf("%f,%f\n", c.x+x, c.y+y)
			}
			slope, variance := sxy/sxx, (syy-sum*sum/n-sxy*sxy/sxx)/(n-5)
			model := compile(t, fmt.Sprintf(`a.type = "flat"
b.type = "flat"
sigma = { type = "flat", lower = 0 }
middle = { type = "deterministic", value = "a + b * %f - %f" }
y = { type = "normal", mean = "a + b * d.x", sd = "sigma", observed = "d.y" }`, c.x, c.y), table)
			modeltest.Moments(t, model, 20000, map[string]float64{
				"b": slope, "b²": slope*slope + variance/sxx, "sigma²": variance, "middle": sum / n, "middle²": sum*sum/n/n + variance/n,
			}, nil)
		})
	}
}

func TestEightSchoolsMatchJAGSInBothForms(t *testing.T) {
	const above = `mu = { type = "normal", mean = 0, sd = 5 }
tau = { type = "cauchy", location = 0, scale = 5, lower = 0 }
y = { type = "normal", mean = "theta", sd = "d.sigma", observed = "d.y" }
`
	for _, effects := range []string{
		`theta = { type = "normal", mean = "mu", sd = "tau", size = 8 }`,
		`eta = { type = "normal", mean = 0, sd = 1, size = 8 }
theta = { type = "deterministic", value = "mu + tau * eta" }`,
	} {
		model := compile(t, above+effects, "y,sigma\n28,15\n8,10\n-3,16\n7,11\n-1,9\n1,11\n18,10\n12,18\n")
		modeltest.Restores(t, model, 210)
		if testing.Short() {
			continue
		}
		result := modeltest.Run(t, model)
		for _, row := range modeltest.Reference(t, "eight_schools_posterior.csv") {
			if strings.HasPrefix(row[0], "eta") {
				continue
			}
			mean, _ := strconv.ParseFloat(row[1], 64)
			sd, _ := strconv.ParseFloat(row[2], 64)
			v := result.Variable(row[0])
			modeltest.Variable(t, v, mean, 0.01*sd)
			// An effective sample of 5,000 is a quarter of the draws.
			if near.Off(v.SD, sd, 0.05*sd) || v.MCSE > v.SD/math.Sqrt(5000) {
				t.Errorf("%s: sd %g and error %g, want the sd %g", row[0], v.SD, v.MCSE, sd)
			}
		}
	}
}

// crossed has two factors, a covariate, and a gap in y.
const crossed = "g,h,x,y\n1,1,0.5,1\n1,2,-1,2\n2,1,1.5,1\n2,3,0.2,3\n3,2,-0.7,1\n3,3,1.1,2\n4,1,0.3,1\n4,2,-1.3,2\n1,3,0.9,1\n2,2,0.1,2\n"

// Geweke's joint-distribution test: if y is redrawn after every step, the nodes follow their priors.
func TestMixedModelsLeaveThePriorInvariant(t *testing.T) {
	const y = `y = { type = "normal", observed = "d.y", `
	for name, c := range map[string]struct {
		nodes, method string
		want          map[string]float64
	}{
		"crossed, with slopes": {`mu = { type = "normal", mean = 1, sd = 0.5 }
tau = { type = "half-normal", sd = 1 }
s = { type = "uniform", lower = 0, upper = 1, size = 2 }
p = { type = "gamma", shape = 4, rate = 8 }
a = { type = "normal", mean = "mu", sd = "tau", size = 4 }
u = { type = "normal", mean = 0, sd = 1, size = 3 }
v = { type = "normal", mean = 0, sd = "s[2] / 2", size = 4 }
` + y + `mean = "a[d.g] + s[1] * u[d.h] + v[d.g] * d.x", precision = "p * d.g" }`, "for tau, p, s",
			map[string]float64{"mu": 1, "mu²": 1.25, "tau²": 1, "s[1]": 0.5, "s[2]²": 1. / 3, "p": 0.5, "a[2]²": 2.25, "u[1]²": 1, "v[3]²": 1. / 12}},
		"a Student-t intercept": {`a = { type = "student-t", df = 9, location = 1, scale = "w" }
w = { type = "uniform", lower = 0.5, upper = 1 }
sigma = { type = "gamma", shape = 9, rate = 3 }
` + y + `mean = "a", sd = "sigma" }`, "for w",
			map[string]float64{"a": 1, "a²": 1 + 9./7*7/12, "w": 0.75, "sigma": 3, "sigma²": 10}},
		"a product": {`a = { type = "normal", mean = 1, sd = 0.5 }
b = { type = "normal", mean = 0.5, sd = 1, size = 3 }
l = { type = "normal", mean = 0.7, sd = 0.3, size = 3 }
` + y + `mean = "a * b[d.h] + b[d.h] * d.x - a", sd = "exp(l[d.h])" }`, "b as one normal block, integrated out for a",
			map[string]float64{"a": 1, "a²": 1.25, "b[1]": 0.5, "b[3]²": 1.25, "l[1]": 0.7, "l[2]²": 0.58}},
		"a spread with a slope": {`a = { type = "normal", mean = 1, sd = 0.5 }
g = { type = "normal", mean = 0.2, sd = 0.1, size = 2 }
` + y + `mean = "a", sd = "exp(g[1] + g[2] * d.h)" }`, "for g",
			map[string]float64{"a": 1, "g[1]": 0.2, "g[2]": 0.2, "g[2]²": 0.05}},
		"local scales": {`tau = { type = "uniform", lower = 0, upper = 1 }
l = { type = "half-normal", sd = 1, size = 14 }
b = { type = "normal", mean = 0, sd = "tau * l", size = 14 }
` + y + `mean = "b[d.g] + b[10 + d.h] * d.x", sd = 2 }`, "for tau, l",
			map[string]float64{"tau": 0.5, "l[1]²": 1, "l[12]²": 1, "b[2]²": 1. / 3}},
		"correlated effects": {`m = { type = "normal", mean = 1, sd = 0.5, size = 3 }
s = { type = "uniform", lower = 0.5, upper = 1, size = 3 }
r = { type = "uniform", lower = 0, upper = 0.9 }
u = { type = "mvnormal", size = [4, 3], mean = "m", covariance = "diag(s) %*% (r + (1 - r) * identity(3)) %*% diag(s)" }
gap = { type = "deterministic", value = "(u[2, ] - m) * (u[2, 3] - m[3])" }
` + y + `mean = "u[d.g, 1] + u[d.g, 2] * d.x + u[d.g, 3] * (d.h - 2)", sd = 2 }`, "m, u as one normal block",
			map[string]float64{"m[2]": 1, "s[1]": 0.75, "r": 0.45, "u[1,2]²": 1.25 + 7./12, "gap[1]": 0.45 * 9 / 16, "gap[2]": 0.45 * 9 / 16, "gap[3]": 7. / 12}},
		"correlated by precision": {`r = { type = "uniform", lower = 0, upper = 0.5 }
u = { type = "mvnormal", size = [4, 2], mean = 0, precision = "2 * (r + (1 - r) * identity(2))" }
both = { type = "deterministic", value = "u[1, 1] * u[1, 2]" }
` + y + `mean = "u[d.g, 1] + u[d.g, 2] * d.x", sd = 2 }`, "for r",
			map[string]float64{"r": 0.25, "u[3,2]²": math.Atanh(0.5), "both": math.Log(0.75) / 2}},
		"selection": {`on = { type = "bernoulli", p = 0.3 }
b = { type = "normal", mean = 0, sd = "s", size = 2 }
s = { type = "exponential", rate = "r" }
r = { type = "uniform", lower = 2, upper = 4 }
y = { type = "log-normal", observed = "d.y", meanlog = "b[1] + on * b[2] * d.x", sdlog = 2 }`, "for s",
			map[string]float64{"on": 0.3, "r": 3, "s": math.Ln2 / 2, "b[2]": 0, "b[1]²": 0.25}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			model := compile(t, c.nodes, crossed)
			if method := model.Plan().Moves[0].Method; !strings.Contains(method, c.method) {
				t.Errorf("the method is %q", method)
			}
			modeltest.Restores(t, model, 10)
			rng := engine.NewRand([2]uint64{5, 6})
			modeltest.Moments(t, model, 12000, c.want, func(chain *engine.Chain) {
				y := chain.Node("y")
				y.(engine.Predictor).Predict(rng, y.Value().Edit())
			})
		})
	}
}

func TestLogLikelihoodIsTheSumOfItsTerms(t *testing.T) {
	const nodes = `b = { type = "normal", mean = 0, sd = 1, size = 3 }
s = { type = "half-normal", sd = 1, size = 4 }
`
	for _, y := range []string{
		`"normal", mean = "b[d.h] * (s[1] + s[2]) + b[1] * d.x / s[3] + s[4]^2", sd = "2 * s[d.g] * d.h"`,
		`"normal", mean = "cbind(1, d.x, d.g == 2) %*% b", precision = "d.h / sqrt(4 * s[1])"`,
		`"normal", mean = "lag(b[d.h], 2, 1)", sd = "ifelse(d.x > 0, s[1], 3)"`,
		`"log-normal", meanlog = "sum(b * s[1]) - d.x", sdlog = "sqrt(s[1]^2 + d.h)"`,
	} {
		model := compile(t, nodes+`y = { observed = "d.y", type = `+y+" }", crossed+"3,1,0.4,NA\n")
		modeltest.Steps(t, model, 220, func(chain *engine.Chain) {
			terms, want := chain.Node("y").(engine.Factored), 0.0
			for i := range terms.Terms() {
				want += terms.LogTerm(i)
			}
			if got := chain.Node("y").LogDensity(); near.Off(got, want, 1e-9) {
				t.Fatalf("%s: the log density is %g, want %g", y, got, want)
			}
		})
	}
}

// Under flat priors the posterior scales with the data, however far that is from where chains start.
func TestUnitsDoNotMatter(t *testing.T) {
	modeltest.Long(t)
	const head = `b = { type = "flat", size = 2 }
tau = { type = "flat", lower = 0 }
sigma = { type = "flat", lower = 0 }
y = { type = "normal", mean = "b[1] + b[2] * d.x + u[d.g]", sd = "sigma", observed = "d.y" }
`
	run := func(effects string, unit, origin float64) *engine.Result {
		rng, table := rand.New(rand.NewPCG(7, 8)), "g,x,y\n"
		for i := range 600 {
			table += fmt.Sprintf("%d,%g,%g\n", i%12+1, 1.7e9+1e5*rng.NormFloat64(), origin+unit*(float64(i%12)+rng.NormFloat64()))
		}
		return modeltest.Run(t, compile(t, head+effects, table))
	}
	const centred = `u = { type = "normal", mean = 0, sd = "tau", size = 12 }`
	const standard = `z = { type = "normal", mean = 0, sd = 1, size = 12 }
u = { type = "deterministic", value = "tau * z" }`
	want := run(centred, 1, 0)
	for _, effects := range []string{centred, standard} {
		for _, unit := range []float64{1e-7, 1e8} {
			got := run(effects, unit, 1000*unit)
			for _, name := range []string{"tau", "sigma"} {
				modeltest.Variable(t, got.Variable(name), unit*want.Variable(name).Mean, 4*unit*want.Variable(name).MCSE)
			}
		}
	}
}
