package scalar_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/testkit/gradienttest"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/property"
)

// gradientModel adds nodes to three real parents, over a table with a column for each kind of cell.
func gradientModel(t *testing.T, rows int, nodes string) *engine.Model {
	rng := rand.New(rand.NewPCG(3, 4))
	var table strings.Builder
	table.WriteString("x,g,sorted,exposure,real,positive,share,bit,count,gappy\n")
	for i := range rows {
		count, gappy := rng.IntN(9)*(i%3), fmt.Sprint(1+rng.IntN(3))
		if i%3 == 1 {
			gappy = ""
		}
		fmt.Fprintf(&table, "%g,%d,%d,%d,%g,%g,%g,%d,%d,%s\n", rng.NormFloat64(), 1+i%3, 1+3*i/rows, i%3,
			rng.NormFloat64(), math.Exp(rng.NormFloat64()/2), 0.1+0.8*rng.Float64(), i%2, count, gappy)
	}
	return modeltest.Compile(t, `data.d.file = "d.csv"
nodes.a = { type = "normal", mean = 0, sd = 0.2 }
nodes.b = { type = "normal", mean = 0, sd = 0.2, size = 3 }
nodes.c = { type = "normal", mean = 0, sd = 0.2 }
`+nodes, "d.csv", table.String())
}

// In a law's keys, R stands for a real parameter and P for a positive one.
var gradientLaws = []struct{ name, keys, column string }{
	{"normal", `mean = "R", sd = "P"`, "real"},
	{"normal", `mean = "R", precision = "P"`, "real"},
	{"normal", `mean = "R", sd = "sqrt(P)"`, "real"},
	{"half-normal", `sd = "P"`, "positive"},
	{"log-normal", `meanlog = "R", sdlog = "P"`, "positive"},
	{"student-t", `df = "3 * P", location = "R", scale = "P"`, "real"},
	{"half-cauchy", `scale = "P"`, "positive"},
	{"uniform", `lower = "-9 - P", upper = "9 + P"`, "real"},
	{"exponential", `rate = "P"`, "positive"},
	{"gamma", `shape = "2 * P", rate = "P"`, "positive"},
	{"beta", `a = "2 * P", b = "3 * P"`, "share"},
	{"cauchy", `location = "R", scale = "P"`, "real"},
	{"laplace", `location = "R", scale = "P"`, "real"},
	{"logistic", `location = "R", scale = "P"`, "real"},
	{"inverse-gamma", `shape = "3 * P", scale = "P"`, "positive"},
	{"weibull", `shape = "P", scale = "P"`, "positive"},
	{"flat", `lower = -9, upper = 9`, ""},
	{"normal", `mean = "R", sd = "P", lower = 0`, "positive"},
	{"normal", `mean = "R", sd = "P", lower = "-4 - P", upper = "4 + P", censored_above = "d.bit == 1"`, "real"},
	{"student-t", `df = 4, location = "R", scale = "P", lower = 0`, "positive"},
	{"weibull", `shape = "P", scale = "P", censored_below = "d.g == 1"`, "positive"},
	{"weibull", `shape = "exp(c)", scale = "P", censored_below = "d.g == 1", censored_above = "d.g == 2"`, "positive"},
	{"weibull", `shape = "exp(c)", scale = "P"`, "positive"},
	{"logistic", `location = "R", scale = "exp(c)", censored_below = "d.g == 1", censored_above = "d.g == 2"`, "real"},
	{"laplace", `location = "R", scale = "exp(c)"`, "real"},
	{"exponential", `rate = "P", censored_above = "d.g == 2"`, "positive"},
	{"normal", `mean = "R", sd = "exp(c)", censored_below = "d.g == 1", censored_above = "d.g == 2"`, "real"},
	{"normal", `mean = "R", precision = "400 * exp(c)", censored_below = "d.g == 1"`, "real"},
	{"log-normal", `meanlog = "R", sdlog = "exp(a)", censored_above = "d.g == 2"`, "positive"},
	{"binomial", `n = 20, p = "pnorm(R)"`, "count"},
	{"poisson", `rate = "d.exposure * P"`, "count"},
	{"negative-binomial", `mean = "1 + P", dispersion = "P"`, "count"},
	{"bernoulli", `p = "inv_logit(R)"`, "bit"},
	{"bernoulli", `p = "pnorm(R)"`, "bit"},
	{"binomial", `n = 20, p = "inv_logit(R)"`, "count"},
	{"binomial", `n = "d.count + d.g", p = "inv_logit(R)"`, "count"},
	{"poisson", `rate = "d.g * exp(R)"`, "count"},
	{"poisson", `rate = "P"`, "count"},
	{"negative-binomial", `mean = "exp(R)", dispersion = "P"`, "count"},
}

func TestGradientOfEveryLaw(t *testing.T) {
	reals := rapid.SampledFrom([]string{"0.3", "d.x / 4", "a", "c", "a + c * d.x / 2", "b[d.g]", "cbind(1, d.x, d.g / 3) %*% b / 2", "a + c * b[d.sorted]"})
	check := func(law int, real func() string, rows int, observed bool, targets []string) {
		keys := gradientLaws[law].keys
		for strings.ContainsAny(keys, "RP") {
			keys = strings.Replace(strings.Replace(keys, "R", real(), 1), "P", "exp("+real()+")", 1)
		}
		switch column := gradientLaws[law].column; {
		case column != "" && (observed || strings.Contains(keys, "censored")):
			keys += `, observed = "d.` + column + `"`
		case column != "bit" && column != "count":
			targets = append(targets, "y")
			fallthrough
		default:
			keys += fmt.Sprint(", size = ", rows)
		}
		node := fmt.Sprintf(`nodes.y = { type = %q, %s }`, gradientLaws[law].name, keys)
		if gradienttest.Check(t, gradientModel(t, rows, node), targets...); t.Failed() {
			t.Fatal(node, rows, targets)
		}
	}
	for law := range gradientLaws {
		check(law, func() string { return "0.3" }, 3, false, []string{"a"})
		for _, real := range []string{"a", "a + c * d.x / 2"} {
			check(law, func() string { return real }, 35, true, []string{"a", "c"})
		}
	}
	property.Check(t, func(r *rapid.T) {
		check(rapid.IntRange(0, len(gradientLaws)-1).Draw(r, "law"), func() string { return reals.Draw(r, "parameter") },
			rapid.SampledFrom([]int{3, 35}).Draw(r, "rows"), rapid.Bool().Draw(r, "observed"),
			rapid.SampledFrom([][]string{{"a", "b", "c"}, {"a"}, {"b", "c"}}).Draw(r, "targets"))
	})
}

func TestGradientOfSpecialForms(t *testing.T) {
	const sd = `, sd = "exp(c)", observed = "d.real" }`
	for name, nodes := range map[string]string{
		"far from the origin": `nodes.y = { type = "normal", mean = "a + b[1] * (4000 + d.x) / 1000"` + sd,
		"collinear":           `nodes.y = { type = "normal", mean = "a + b[d.g] + cbind(d.x, 2 * d.x, 0) %*% b + d.share"` + sd,
		"linear in products":  `nodes.y = { type = "normal", mean = "(a * b)[d.g] + exp(a) * d.x"` + sd,
		"latent rows": `nodes.y = { type = "normal", mean = "a + b[1] * d.x", sd = "exp(c)" }
			nodes.z = { type = "normal", mean = "y", sd = 1, observed = "d.real" }`,
		"robust":     `nodes.y = { type = "student-t", df = "3 * exp(a)", location = "b[d.g]", scale = "exp(c)", observed = "d.real" }`,
		"gamma rows": `nodes.y = { type = "gamma", shape = "exp(a)", rate = "exp(a - b[d.g])", observed = "d.positive" }`,
		"gaps":       `nodes.y = { type = "poisson", rate = "exp(a + b[d.sorted])", observed = "d.gappy" }`,
		"gaps with a child": `nodes.y = { type = "normal", mean = "a + c * d.x", sd = 1, observed = "d.gappy" }
			nodes.z = { type = "normal", mean = "b[1] * y", sd = 1, observed = "d.real" }`,
		"no exposure":  `nodes.y = { type = "poisson", rate = "exp(log(d.exposure) + a * d.x)", observed = "d.count" }`,
		"certain":      `nodes.y = { type = "binomial", n = 20, p = "inv_logit(log(d.exposure) + a * d.x)", observed = "d.count" }`,
		"large counts": `nodes.y = { type = "negative-binomial", mean = "300 * exp(a * d.x)", dispersion = "5 * exp(c)" }`,
		"a named link": `nodes.p = { type = "deterministic", value = "inv_logit(a + b[d.g])" }
			nodes.y = { type = "bernoulli", p = "p", observed = "d.bit" }`,
		"components": `nodes.z = { type = "bernoulli", p = "inv_logit(a)", size = 60 }
			nodes.y = { type = "normal", mean = "b[z + 1]", sd = "exp(c * b)[2 - z]", observed = "d.real" }`,
		"log-linear":     `nodes.y = { type = "log-normal", meanlog = "a + b[1] * d.x", sdlog = "exp(c)", observed = "d.positive" }`,
		"crossed groups": `nodes.y = { type = "log-normal", meanlog = "b[d.g]", sdlog = "exp(c * b)[d.sorted]", observed = "d.positive" }`,
		"mixture": `nodes.z = { type = "bernoulli", p = "inv_logit(a)", size = 60 }
			nodes.y = { type = "normal", mean = "b[z + 1]", sd = "ifelse(z, exp(c), 2)", observed = "d.real" }`,
	} {
		t.Run(name, func(t *testing.T) {
			model := gradientModel(t, 60, nodes)
			gradienttest.Check(t, model, "a", "b", "c")
			gradienttest.Check(t, model, "c")
		})
	}
}

// A definition that is too long to read through leaves its node to pass the adjoints on.
func TestGradientThroughDeterministicNodes(t *testing.T) {
	nodes := `nodes.e0 = { type = "deterministic", value = "a * b" }
nodes.y = { type = "normal", mean = "e13[d.g]", sd = 1, observed = "d.real" }
`
	for k := range 13 {
		nodes += fmt.Sprintf("nodes.e%d = { type = 'deterministic', value = '(e%[2]d + sin(e%[2]d)) / 2' }\n", k+1, k)
	}
	gradienttest.Check(t, gradientModel(t, 6, nodes), "a", "b")
}

func TestNoGradientThroughAStep(t *testing.T) {
	model := gradientModel(t, 3, `nodes.y = { type = "normal", mean = "d.x > a", sd = 1, observed = "d.real" }`)
	target, _ := gradienttest.Probe(t, model.Spec(), builtin.Registry(), "a")
	if _, err := engine.GradientOf(target); !errors.Is(err, engine.ErrNoGradient) {
		t.Errorf("the error is %v", err)
	}
}
