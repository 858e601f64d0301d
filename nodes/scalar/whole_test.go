package scalar_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

func TestDensityOfManyCellsIsTheSumOfItsTerms(t *testing.T) {
	var rows strings.Builder
	rows.WriteString("x,k,yes\n")
	for i := range 21 {
		fmt.Fprintf(&rows, "%g,%d,%d\n", 0.1+float64(i*i%13)/5, i%5, i%2)
	}
	for _, law := range []string{
		`type = "normal", mean = "b[1] + b[2] * d.x", sd = "s + 0", observed = "d.k"`,
		`type = "normal", mean = "b[1]^3", sd = "s * d.x", observed = "d.k"`,
		`type = "normal", mean = "b[z + 1]", precision = "s + d.x", observed = "d.k"`,
		`type = "normal", mean = "b[1]^3", precision = "s + 0", observed = "d.k"`,
		`type = "normal", mean = "b[1]", sd = "s + 0", lower = 0, observed = "d.x", censored_above = "d.yes == 1"`,
		`type = "bernoulli", p = "inv_logit(b[1] + b[2] * d.x)", observed = "d.yes"`,
		`type = "bernoulli", p = "inv_logit(b[1])", observed = "d.yes"`,
		`type = "binomial", n = 6, p = "inv_logit(b[1] * d.x)", observed = "d.k"`,
		`type = "poisson", rate = "d.x * exp(b[1] + b[2] * d.yes)", observed = "d.k"`,
		`type = "poisson", rate = "d.k * exp(b[1])", observed = "d.k"`,
		`type = "poisson", rate = "s * d.x + 0", observed = "d.k"`,
		`type = "bernoulli", p = "pnorm(b[1] * d.x / 4)", observed = "d.yes"`,
		`type = "negative-binomial", mean = "exp(b[1] * d.x)", dispersion = "s + 0", observed = "d.k"`,
		`type = "negative-binomial", mean = "exp(b[1] * d.x)", dispersion = 3, observed = "d.k"`,
		`type = "student-t", df = 4, location = "b[1] * d.x", scale = "s + 0", observed = "d.k"`,
		`type = "cauchy", location = "b[1] * d.x", scale = "s + 0", observed = "d.k"`,
		`type = "gamma", shape = "s + 0", rate = "exp(b[1] * d.x)", observed = "d.x"`,
		`type = "gamma", shape = 2, rate = "s + d.k", observed = "d.x"`,
		`type = "beta", a = "s * d.x", b = "0.001 + 4 * d.k", observed = "d.x / 3"`,
		`type = "log-normal", meanlog = "b[1] * d.k", sdlog = "s + 0", observed = "d.x"`,
		`type = "log-normal", meanlog = "b[1] * d.k", sdlog = "s * d.x", observed = "d.x"`,
		`type = "log-normal", meanlog = "b[1] * d.k", sdlog = "s + 0", observed = "d.x", censored_above = "d.yes == 1"`,
		`type = "normal", mean = "b[1] * d.k", sd = "s / 50", observed = "d.x", censored_above = "d.k == 1", censored_below = "d.k == 2"`,
		`type = "weibull", shape = "s + 0", scale = "exp(b[1] * d.k)", observed = "d.x", censored_above = "d.k == 1", censored_below = "d.k == 2"`,
		`type = "logistic", location = "b[1] * d.x", scale = "s + 0", observed = "d.k", censored_above = "d.k == 1", censored_below = "d.k == 2"`,
		`type = "laplace", location = "b[1] * d.x", scale = "s + 0", observed = "d.k"`,
		`type = "exponential", rate = "exp(b[1] * d.x)", observed = "d.x", censored_above = "d.yes == 1"`,
		`type = "exponential", rate = "exp(b[1] * d.x)", observed = "d.k", censored_above = "d.yes == 1"`,
	} {
		model := modeltest.Compile(t, `data.d.file = "d.csv"
[nodes]
b = { type = "normal", mean = 0, sd = 1, size = 2 }
s = { type = "exponential", rate = 1 }
z = { type = "bernoulli", p = 0.5, size = 21 }
y = { `+law+` }`, "d.csv", rows.String())
		modeltest.Steps(t, model, 3, func(chain *engine.Chain) {
			y, s := chain.Node("y"), chain.Node("s").Value()
			for range 2 { // the second time s is out of range
				want := 0.0
				for i := range 21 {
					want += y.(interface{ LogTerm(int) float64 }).LogTerm(i)
				}
				if got := y.LogDensity(); got != want && (math.IsInf(want, 0) || near.Off(got, want, 1e-12*math.Abs(want))) {
					t.Errorf("%s: the density is %v, and its terms sum to %v", law, got, want)
				}
				s.Edit()[0] *= -1
			}
		})
	}
}
