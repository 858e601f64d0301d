package scalar_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/testkit/gradienttest"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

// logisticMass is the mass of an interval under the logistic law.
func logisticMass(lower, upper, location float64) float64 {
	law := distuv.Logistic{Mu: location, S: 1}
	return law.CDF(upper) - law.CDF(lower)
}

func TestChoicesAndTheirGaps(t *testing.T) {
	model := modeltest.Compile(t, `run = {seed = 1, warmup = 0}
data.d = {file = "d.csv"}
nodes.c = {type = "categorical", p = "cbind(1, 2, exp(d.x / 400))", observed = "d.y"}
nodes.o = {type = "ordered-logit", location = "d.x", cutpoints = [-1, 0.5], observed = "d.y"}`, "d.csv", "x,y\n0.3,1\n-2,2\n1,3\n0,NA\n800,2\n")
	want := map[string][]float64{
		"c": {-math.Log(3 + math.Exp(0.3/400)), math.Log(2 / (3 + math.Exp(-2.0/400))), 1.0/400 - math.Log(3+math.Exp(1.0/400)), 0, math.Log(2 / (3 + math.Exp(2)))},
		"o": {math.Log(logisticMass(-99, -1, 0.3)), math.Log(logisticMass(-1, 0.5, -2)), math.Log(logisticMass(0.5, 99, 1)), 0, math.Log(math.Exp(0.5)-math.Exp(-1)) - 800},
	}
	middle := map[string][]float64{}
	modeltest.Steps(t, model, 2000, func(c *engine.Chain) {
		for name, terms := range want {
			for i, term := range terms {
				if got := c.Node(name).(engine.Factored).LogTerm(i); near.Off(got, term, 1e-11) {
					t.Fatalf("term %d of %s is %g, want %g", i, name, got, term)
				}
			}
			middle[name] = append(middle[name], 1-math.Abs(c.Node(name).Value().Data()[3]-2))
		}
	})
	modeltest.Mean(t, "the categorical gap", middle["c"], 0.5)
	modeltest.Mean(t, "the ordered gap", middle["o"], logisticMass(-1, 0.5, 0))
}

const ordinalRegression = `run = {seed = 1, warmup = 200, waic = true, predict = ["y"]}
data.d = {file = "d.csv"}
nodes.b = {type = "normal", mean = 0, sd = 1}
nodes.cut = {type = "normal", size = 2, mean = 0, sd = 2, ordered = true}
nodes.y = {type = "ordered-logit", location = "b * d.x", cutpoints = "cut", observed = "d.y"}`

const ordinalFile = "x,y\n-1,1\n-0.5,2\n0,1\n0.5,3\n1,2\n2,3\n1,NA\n"

func TestOrdinalRegressionAgainstQuadrature(t *testing.T) {
	want, total := map[string]float64{}, 0.0
	for b := -4.0; b < 6; b += 0.4 {
		for low := -8.0; low < 6; low += 0.4 {
			for logGap := -5.0; logGap < 2.6; logGap += 0.2 {
				high := low + math.Exp(logGap)
				cuts, weight := []float64{-99, low, high, 99}, math.Exp(logGap-b*b/2-(low*low+high*high)/8)
				for i, x := range []float64{-1, -0.5, 0, 0.5, 1, 2} {
					k := []int{1, 2, 1, 3, 2, 3}[i]
					weight *= logisticMass(cuts[k-1], cuts[k], b*x)
				}
				total += weight
				want["b"], want["cut[1]"], want["cut[2]²"] = want["b"]+weight*b, want["cut[1]"]+weight*low, want["cut[2]²"]+weight*high*high
			}
		}
	}
	for name := range want {
		want[name] /= total
	}
	model := modeltest.Compile(t, ordinalRegression, "d.csv", ordinalFile)
	modeltest.Moments(t, model, 3000, want, nil)
	modeltest.Restores(t, modeltest.Compile(t, strings.Replace(ordinalRegression, "200", "10", 1), "d.csv", ordinalFile), 15)
}

func TestChoicesRefuse(t *testing.T) {
	const others = "data.d = {file = \"d.csv\"}\nnodes.z = {type = \"normal\", mean = 0, sd = 1, size = 2}\n"
	for node, phrase := range map[string]string{
		`type = "categorical", p = 0.5`:                                         "bernoulli",
		`type = "categorical", p = [1.5, -0.5]`:                                 "0 or more",
		`type = "categorical", p = "z"`:                                         "exp(z)",
		`type = "categorical", p = [[0.5, 0.5], [0.1, 0.9]], size = 3`:          "a row for each element",
		`type = "categorical", p = [0.5, 0.5], observed = "d.y"`:                "row 4 of d.y is 3, but must be a whole number from 1 to 2",
		`type = "categorical", p = [0.5, 0, 0.5], observed = "d.y"`:             "p rules out",
		`type = "ordered-logit", location = 0, cutpoints = [1, 1]`:              "must rise",
		`type = "ordered-logit", location = 0, cutpoints = [[1, 2], [3, 4]]`:    "must be a vector",
		`type = "ordered-logit", location = "z", cutpoints = [1, 2], size = 3`:  "a vector of 2",
		`type = "ordered-logit", location = 0, cutpoints = 1, observed = "d.x"`: "count the categories from 1",
	} {
		_, err := modeltest.TryCompile(t, builtin.Registry(), others+"nodes.y = {"+node+"}", "d.csv", ordinalFile)
		if err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("%s: the error is %v", node, err)
		}
	}
	for node, phrase := range map[string]string{
		`type = "categorical", p = [1, 2]`:                      "divided by its sum",
		`type = "ordered-logit", location = 0, cutpoints = "z"`: "set ordered = true on z",
	} {
		warnings := modeltest.Compile(t, others+"nodes.y = {"+node+"}", "d.csv", ordinalFile).Plan().Warnings
		if !slices.ContainsFunc(warnings, func(w string) bool { return strings.Contains(w, phrase) }) {
			t.Errorf("%s: the warnings are %q", node, warnings)
		}
	}
}

func TestChoiceGradients(t *testing.T) {
	for _, node := range []string{
		`type = "ordered-logit", location = "b[1] * d.x", cutpoints = "cut", observed = "d.y"`,
		`type = "ordered-logit", location = "40 * b[1]", cutpoints = "cut", observed = "d.y"`,
		`type = "ordered-logit", location = "b", cutpoints = "cut[1]"`,
		`type = "categorical", p = "exp(cbind(0, b[1] * d.x, cut[2] + b[2] * d.x))", observed = "d.y"`,
		`type = "categorical", p = "exp(b + cut[1])", observed = "d.y"`,
		`type = "categorical", p = "b^2 + cut[1]^2", size = 20`,
	} {
		gradienttest.Check(t, modeltest.Compile(t, `data.d = {file = "d.csv"}
nodes.b = {type = "normal", mean = 0, sd = 1, size = 3}
nodes.cut = {type = "normal", size = 2, mean = 0, sd = 2, ordered = true}
nodes.y = {`+node+"}", "d.csv", ordinalFile), "b", "cut")
	}
}

func TestCategoriesOfText(t *testing.T) {
	model := modeltest.Compile(t, `data.d = {file = "d.csv"}
nodes.w = {type = "dirichlet", alpha = [1, 1]}
nodes.y = {type = "categorical", p = "w", observed = "d.pet"}`, "d.csv", "x,pet\n1,dog\n2,cat\n3,NA\n4,dog\n5,dog\n")
	if warnings := strings.Join(model.Plan().Warnings, "\n"); !strings.Contains(warnings, "1 = dog, 2 = cat") {
		t.Errorf("the warnings are %q", warnings)
	}
	modeltest.Variable(t, modeltest.Run(t, model).Variable("w[1]"), 4.0/6, 0)
}

// The labels of a mixture of two are summed out of the reference.
func TestMixtureAgainstQuadrature(t *testing.T) {
	y := []float64{-2.1, -1.3, -1.7, -0.4, 0.2, 1.6, 2.4, 1.1, 1.9, 2.8}
	want, total := map[string]float64{}, 0.0
	for mu := -2.0; mu < 6; mu += 0.05 {
		for w := 0.005; w < 1; w += 0.01 {
			weight := math.Exp(-mu*mu/8) * w
			for _, y := range y {
				weight *= w*distuv.Normal{Mu: -1, Sigma: 1}.Prob(y) + (1-w)*distuv.Normal{Mu: mu, Sigma: 0.7}.Prob(y)
			}
			total += weight
			want["mu"], want["mu²"], want["w[1]"] = want["mu"]+weight*mu, want["mu²"]+weight*mu*mu, want["w[1]"]+weight*w
		}
	}
	for name := range want {
		want[name] /= total
	}
	model := modeltest.Compile(t, `run = {seed = 1, warmup = 20}
data.d = {file = "d.csv"}
nodes.w = {type = "dirichlet", alpha = [2, 1]}
nodes.z = {type = "categorical", p = "w", size = 10}
nodes.mu = {type = "normal", mean = 0, sd = 2, lower = -2}
nodes.y = {type = "normal", mean = "cbind(-1, mu)[z]", sd = "cbind(1, 0.7)[z]", observed = "d.y"}`,
		"d.csv", "y\n"+strings.ReplaceAll(strings.Trim(fmt.Sprint(y), "[]"), " ", "\n"))
	modeltest.Moments(t, model, 10000, want, nil)
	modeltest.Restores(t, model, 25)
}
