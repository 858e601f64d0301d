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
