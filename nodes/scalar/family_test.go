package scalar_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/combin"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

type law struct {
	keys       string
	logDensity func(float64) float64
	// at is a point, and below the probability of it or less.
	at, below float64
}

type distribution interface {
	LogProb(float64) float64
	CDF(float64) float64
}

func of(keys string, d distribution, at float64) law { return law{keys, d.LogProb, at, d.CDF(at)} }

func half(keys string, d distribution, at float64) law {
	return law{keys, func(x float64) float64 { return math.Ln2 + d.LogProb(x) }, at, 2*d.CDF(at) - 1}
}

// between cuts a law. For counts, from is one less than the lower bound.
func between(keys string, d distribution, from, at, to float64) law {
	mass := d.CDF(to) - d.CDF(from)
	return law{keys, func(x float64) float64 { return d.LogProb(x) - math.Log(mass) }, at, (d.CDF(at) - d.CDF(from)) / mass}
}

func laws() []law {
	logistic := distuv.Logistic{Mu: 1, S: 2} // its LogProb ignores both fields
	negative := func(x float64) float64 {    // 3 successes of probability 3 / (3 + 2)
		return combin.LogGeneralizedBinomial(x+2, x) + 3*math.Log(0.6) + x*math.Log(0.4)
	}
	return []law{
		of(`"normal", mean = 1, sd = 3`, distuv.Normal{Mu: 1, Sigma: 3}, 3),
		of(`"normal", mean = 1, precision = 4`, distuv.Normal{Mu: 1, Sigma: 0.5}, 1.4),
		half(`"half-normal", sd = 2`, distuv.Normal{Sigma: 2}, 1),
		of(`"log-normal", meanlog = 1, sdlog = 0.5`, distuv.LogNormal{Mu: 1, Sigma: 0.5}, 2),
		of(`"student-t", df = 3, location = -1, scale = 2`, distuv.StudentsT{Mu: -1, Sigma: 2, Nu: 3}, 3),
		half(`"half-cauchy", scale = 5`, distuv.StudentsT{Sigma: 5, Nu: 1}, 12),
		of(`"uniform", lower = -2, upper = 7`, distuv.Uniform{Min: -2, Max: 7}, 0),
		of(`"exponential", rate = 3`, distuv.Exponential{Rate: 3}, 0.2),
		of(`"gamma", shape = 0.4, rate = 2`, distuv.Gamma{Alpha: 0.4, Beta: 2}, 0.05),
		of(`"beta", a = 0.7, b = 3`, distuv.Beta{Alpha: 0.7, Beta: 3}, 0.1),
		of(`"cauchy", location = 1, scale = 2`, distuv.StudentsT{Mu: 1, Sigma: 2, Nu: 1}, -2),
		of(`"laplace", location = 1, scale = 2`, distuv.Laplace{Mu: 1, Scale: 2}, 2),
		{`"logistic", location = 1, scale = 2`, func(x float64) float64 { return math.Log(logistic.Prob(x)) }, 3, logistic.CDF(3)},
		of(`"inverse-gamma", shape = 3, scale = 2`, distuv.InverseGamma{Alpha: 3, Beta: 2}, 1),
		of(`"weibull", shape = 0.8, scale = 2`, distuv.Weibull{K: 0.8, Lambda: 2}, 1),
		{`"flat", lower = -1, upper = 3`, func(float64) float64 { return 0 }, 0, 0.25},
		between(`"cauchy", location = 1, scale = 2, lower = 0`, distuv.StudentsT{Mu: 1, Sigma: 2, Nu: 1}, 0, 3, math.Inf(1)),
		between(`"normal", mean = 1, sd = 3, lower = 7`, distuv.Normal{Mu: 1, Sigma: 3}, 7, 8, 100),
		between(`"laplace", location = 1, scale = 2, upper = "zero - 2"`, distuv.Laplace{Mu: 1, Scale: 2}, -200, -3, -2),
		between(`"gamma", shape = 3, rate = 2, lower = 1, upper = 1.5`, distuv.Gamma{Alpha: 3, Beta: 2}, 1, 1.2, 1.5),
		between(`"poisson", rate = 2, lower = 4, upper = 60`, distuv.Poisson{Lambda: 2}, 3, 4, 60),
		of(`"bernoulli", p = 0.3`, distuv.Bernoulli{P: 0.3}, 0),
		of(`"bernoulli", p = "inv_logit(zero + logit(0.3))"`, distuv.Bernoulli{P: 0.3}, 0),
		of(`"binomial", n = 9, p = "inv_logit(zero + logit(0.3))"`, distuv.Binomial{N: 9, P: 0.3}, 2),
		of(`"binomial", n = 500, p = 0.3`, distuv.Binomial{N: 500, P: 0.3}, 143),
		of(`"poisson", rate = 300`, distuv.Poisson{Lambda: 300}, 290),
		of(`"poisson", rate = "exp(zero + 1)"`, distuv.Poisson{Lambda: math.E}, 1),
		{`"negative-binomial", mean = 2, dispersion = 3`, negative, 1, math.Exp(negative(0)) + math.Exp(negative(1))},
		of(`"negative-binomial", mean = 4, dispersion = 1e15`, distuv.Poisson{Lambda: 4}, 3),
	}
}

// Each family is drawn directly, and by slice from its density alone.
func TestFamiliesMatchGonum(t *testing.T) {
	modeltest.Long(t)
	for _, l := range laws() {
		for _, move := range []string{"conditional", "slice"} {
			if move == "slice" && strings.HasPrefix(l.keys, `"cauchy"`) && !strings.Contains(l.keys, "lower") {
				continue // stepping out crosses tails this heavy too slowly for a test, so slice gets the cut law
			}
			model := modeltest.Compile(t, fmt.Sprintf(`run.warmup = 50
moves = [{ type = %q, target = "x" }]
nodes.u = { type = "bernoulli", p = 0 }
nodes.zero = { type = "deterministic", value = "u" }
nodes.x = { type = %s }`, move, l.keys))
			var below []float64
			modeltest.Steps(t, model, 30000, func(c *engine.Chain) {
				x, indicator := c.Node("x").Value().Data()[0], 0.0
				if x <= l.at {
					indicator = 1
				}
				below = append(below, indicator)
				if got, want := c.Node("x").LogDensity(), l.logDensity(x); near.Off(got, want, 1e-9) {
					t.Fatalf("%s at %g: log density %g, want %g", l.keys, x, got, want)
				}
			})
			modeltest.Mean(t, l.keys+" by "+move, below, l.below)
		}
	}
}
