package scalar_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

const (
	times     = "t,event,low,g\n0.6,1,0,1\n1.9,0,0,1\n0.8,1,1,2\n1.2,1,0,2\n2.5,0,0,3\n1.4,1,0,3\n"
	withTimes = "run.warmup = 200\ndata.d = { file = \"d.csv\" }\n[nodes]\n"
)

var timeValues = []float64{0.6, 1.9, 0.8, 1.2, 2.5, 1.4}

// overTimes multiplies a factor for each row of times.
func overTimes(factor func(i int, y float64) float64) float64 {
	product := 1.0
	for i, y := range timeValues {
		product *= factor(i, y)
	}
	return product
}

// censoredChance is the likelihood of a row of times, where event = 0 censors above and low = 1 below.
func censoredChance(d distribution, i int, y, lower float64) float64 {
	chance := math.Exp(d.LogProb(y))
	switch i {
	case 1, 4:
		chance = 1 - d.CDF(y)
	case 2:
		chance = d.CDF(y) - d.CDF(lower)
	}
	return chance / (1 - d.CDF(lower))
}

const censoredKeys = `observed = "d.t", censored_above = "d.event == 0", censored_below = "d.low"`

// Each case would be conjugate but for its cut or censoring, or has a bound that moves.
func TestCutAndCensoredPosteriorsMatchQuadrature(t *testing.T) {
	modeltest.Long(t)
	unit, prior := distuv.UnitNormal, distuv.Gamma{Alpha: 3, Beta: 2}
	const normalPrior, gammaPrior = `x = { type = "normal", mean = 0, sd = 1 }` + "\n", `x = { type = "gamma", shape = 3, rate = 2 }` + "\n"
	for _, c := range []struct {
		nodes    string
		from, to float64
		density  func(x float64) float64
	}{
		{`x = { type = "normal", mean = 0, sd = 1, upper = 1 }
y = { type = "normal", mean = "x", sd = 1, observed = "d.t" }`, -6, 1, func(x float64) float64 {
			return unit.Prob(x) * overTimes(func(_ int, y float64) float64 { return unit.Prob(y - x) })
		}},
		{normalPrior + `y = { type = "normal", mean = "x", sd = 1, lower = 0.5, upper = 3, observed = "d.t" }`, -5, 6, func(x float64) float64 {
			return unit.Prob(x) * overTimes(func(_ int, y float64) float64 { return unit.Prob(y-x) / (unit.CDF(3-x) - unit.CDF(0.5-x)) })
		}},
		{normalPrior + `y = { type = "normal", mean = 0, sd = 1, lower = "x", observed = "d.t" }`, -6, 0.6, func(x float64) float64 {
			return unit.Prob(x) / math.Pow(unit.Survival(x), 6)
		}},
		{normalPrior + `y = { type = "normal", mean = "x", sd = 1, lower = 0, ` + censoredKeys + ` }`, -4, 6, func(x float64) float64 {
			return unit.Prob(x) * overTimes(func(i int, y float64) float64 { return censoredChance(distuv.Normal{Mu: x, Sigma: 1}, i, y, 0) })
		}},
		{gammaPrior + `y = { type = "exponential", rate = "x", ` + censoredKeys + ` }`, 0, 9, func(x float64) float64 {
			return prior.Prob(x) * overTimes(func(i int, y float64) float64 { return censoredChance(distuv.Exponential{Rate: x}, i, y, 0) })
		}},
		{gammaPrior + `y = { type = "gamma", shape = "x", rate = 1, lower = 0.5, ` + censoredKeys + ` }`, 0, 9, func(x float64) float64 {
			return prior.Prob(x) * overTimes(func(i int, y float64) float64 { return censoredChance(distuv.Gamma{Alpha: x, Beta: 1}, i, y, 0.5) })
		}},
		{gammaPrior + `y = { type = "poisson", rate = "x", lower = 1, observed = "d.g" }`, 0, 9, func(x float64) float64 {
			return prior.Prob(x) * math.Pow(x*x/math.Expm1(x), 6)
		}},
		// A flat law is not renormalised, so the room that it has counts for x.
		{gammaPrior + `y = { type = "flat", lower = 0, upper = "x" }`, 0, 20, func(x float64) float64 { return prior.Prob(x) * x }},
		// Any other is, so an unobserved child leaves x its prior.
		{gammaPrior + `y = { type = "normal", mean = "x", sd = 2, lower = "x - 1", upper = "3 * x", size = 2, ordered = true }`, 0, 20, prior.Prob},
		{`s = { type = "normal", mean = 0, sd = 1, size = 2, ordered = true }
x = { type = "deterministic", value = "s[2]" }
y = { type = "normal", mean = "s[1]", sd = 2, observed = "d.t" }`, -5, 7, func(x float64) float64 {
			return unit.Prob(x) * distuv.Normal{Mu: 2.1 / 2.5, Sigma: 1 / math.Sqrt(2.5)}.CDF(x)
		}},
		{`s = { type = "normal", mean = [1, 0], sd = 1, ordered = true }
x = { type = "deterministic", value = "s[2]" }`, -5, 7, func(x float64) float64 { return unit.Prob(x) * unit.CDF(x-1) }},
		{`s = { type = "exponential", rate = 1, size = 3, ordered = true }
x = { type = "deterministic", value = "s[1]" }`, 0, 9, func(x float64) float64 { return math.Exp(-3 * x) }},
	} {
		mean := quad.Fixed(func(x float64) float64 { return x * c.density(x) }, c.from, c.to, 200, nil, 0) / quad.Fixed(c.density, c.from, c.to, 200, nil, 0)
		for _, moves := range []string{"", fmt.Sprintf("moves = [{ type = \"slice\", target = %q }]\n", c.nodes[:1])} {
			var draws []float64
			modeltest.Steps(t, modeltest.Compile(t, moves+withTimes+c.nodes, "d.csv", times), 12000, func(chain *engine.Chain) {
				draws = append(draws, chain.Node("x").Value().Data()[0])
			})
			modeltest.Mean(t, moves+c.nodes, draws, mean)
		}
	}
}

func TestCensoredRowsScoreAsBoundsAndPredictRealValues(t *testing.T) {
	model := modeltest.Compile(t, withTimes+`x = { type = "gamma", shape = 3, rate = 2 }
y = { type = "weibull", shape = 1.5, scale = "x", lower = 0.5, `+censoredKeys+` }`, "d.csv", times)
	modeltest.Restores(t, model, 5)
	var shares []float64
	rng, got := engine.NewRand([2]uint64{1, 2}), make([]float64, 6)
	modeltest.Steps(t, model, 2200, func(c *engine.Chain) {
		y, law := c.Node("y").(engine.Predictor), distuv.Weibull{K: 1.5, Lambda: c.Node("x").Value().Data()[0]}
		y.LogPointwise(rng, got)
		for i, at := range timeValues {
			if want := math.Log(censoredChance(law, i, at, 0.5)); near.Off(got[i], want, 1e-8) {
				t.Fatalf("row %d scores %g, want %g", i+1, got[i], want)
			}
		}
		y.Predict(rng, got)
		shares = append(shares, law.Survival(got[1])/law.Survival(0.5))
	})
	modeltest.Mean(t, "the share of the law above a replicate", shares, 0.5)
}

func TestChainsStartWithinBoundsAndInOrder(t *testing.T) {
	for _, keys := range []string{
		`"flat", lower = 1e9, ordered = true`, `"flat", lower = -1e-9, upper = 0`, `"flat", upper = "-50 - q"`,
		`"normal", mean = 0, sd = 1e-3, lower = 40, ordered = true`, `"cauchy", location = 0, scale = 1, upper = -1e6`,
		`"gamma", shape = 2, rate = 1, lower = [5, 0, 0], upper = [9, 9, 5.1], ordered = true`,
		`"uniform", lower = [5, 0, 0], upper = [9, 9, 5.1], ordered = true`, `"poisson", rate = 1, lower = 30`,
	} {
		model := modeltest.Compile(t, withTimes+fmt.Sprintf(`q = { type = "exponential", rate = 1 }
x = { type = %s, size = 3 }
y = { type = "normal", mean = "x[d.g]", sd = 1, observed = "d.t" }`, keys), "d.csv", times)
		for number := 1; number <= 4; number++ {
			chain, err := model.NewChain(t.Context(), number)
			modeltest.Must(t, err)
			x := chain.Node("x")
			if !(x.LogDensity() > -inf) || strings.Contains(keys, "ordered") && !slices.IsSorted(x.Value().Data()) {
				t.Errorf("%s starts at %v", keys, x.Value().Data())
			}
			modeltest.Must(t, chain.Close())
		}
	}
}

func refusedWithTimes(t *testing.T, nodes, phrase string) {
	t.Helper()
	_, err := modeltest.TryCompile(t, builtin.Registry(), withTimes+nodes, "d.csv", times)
	if phrase == "" && err != nil || phrase != "" && (err == nil || !strings.Contains(err.Error(), phrase)) {
		t.Errorf("%s\ngives %v, want %q", nodes, err, phrase)
	}
}

func TestBoundsAndCensoringAreChecked(t *testing.T) {
	const q, normal = `q = { type = "normal", mean = 0, sd = 1, size = 6 }` + "\n", `x = { type = "normal", mean = 0, sd = 1, `
	for nodes, phrase := range map[string]string{
		normal + `lower = 0 }` + "\n" + `y = { type = "normal", mean = 0, sd = "x" }`:            "",
		normal + `lower = -inf, upper = inf }`:                                                   "",
		normal + `lower = 2, upper = 1 }`:                                                        "leaves no range",
		normal + `lower = nan }`:                                                                 "lower",
		normal + `lower = [1, 2], size = 3 }`:                                                    "change its size",
		normal + `upper = 2, observed = "d.t" }`:                                                 "row 5",
		normal + `ordered = true }`:                                                              "needs a vector",
		normal + `ordered = true, observed = "d.t" }`:                                            "is observed",
		normal + `ordered = true, lower = [3, 0], upper = [4, 2] }`:                              "cannot hold",
		normal + `censored_above = "d.low" }`:                                                    "add observed",
		normal + `observed = "d.t", censored_above = "d.g" }`:                                    "must be 0 or 1",
		normal + `observed = "d.t", censored_above = "d.low", censored_below = "d.event" }`:      "both hold",
		normal + censoredKeys + " }\n" + `y = { type = "normal", mean = "x", sd = 1 }`:           "would take for real",
		q + normal + `observed = "d.t", censored_above = "q > 0" }`:                              "data alone",
		q + `x = { type = "normal", mean = "q", sd = 1, ordered = true }`:                        "no closed form",
		q + `x = { type = "poisson", rate = 1, lower = "q" }`:                                    "cuts counts",
		`x = { type = "poisson", rate = 1, size = 2, ordered = true }`:                           "counts can tie",
		`x = { type = "poisson", rate = 0, lower = 1 }`:                                          "no probability",
		`x = { type = "gamma", shape = 1, rate = 1, upper = 0 }`:                                 "leaves no range",
		`x = { type = "exponential", rate = 1, observed = "d.low", censored_below = "d.event" }`: "record the limit itself",
	} {
		refusedWithTimes(t, nodes, phrase)
	}
}
