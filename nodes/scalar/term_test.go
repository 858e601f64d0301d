package scalar_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"pgregory.net/rapid"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/nodes/scalar"
)

var inf = math.Inf(1)

// varying builds a node from its type and the names of its parameters, each of which reads another node.
func varying(t *testing.T, law, more string) (node engine.Node) {
	t.Helper()
	words := strings.Fields(law)
	keys := fmt.Sprintf("type = %q%s", words[0], more)
	for _, key := range words[1:] {
		keys += fmt.Sprintf(", %s = %q", key, map[bool]string{true: "9", false: "q"}[key == "n"])
	}
	keys = strings.Replace(keys, `upper = "q"`, `upper = "q + 1"`, 1)
	model := modeltest.Compile(t, `run.warmup = 0
nodes.q = { type = "beta", a = 2, b = 2 }
nodes.x = { `+keys+` }`)
	modeltest.Steps(t, model, 1, func(c *engine.Chain) { node = c.Node("x") })
	return node
}

var (
	continuousLaws = []string{
		"normal mean sd", "normal mean precision", "half-normal sd", "log-normal meanlog sdlog", "student-t df location scale",
		"half-cauchy scale", "exponential rate", "gamma shape rate", "beta a b", "cauchy location scale", "laplace location scale",
		"logistic location scale", "inverse-gamma shape scale", "weibull shape scale",
	}
	countLaws = []string{"binomial n p", "poisson rate", "negative-binomial mean dispersion"}
)

func checkSlopes(t *rapid.T, node engine.Node, censoring int, at [6]float64, free ...int) {
	_, slopes := scalar.TermAt(node, censoring, at)
	for _, k := range free {
		const step = 1e-6
		up, down := at, at
		up[k], down[k] = at[k]+step, at[k]-step
		high, _ := scalar.TermAt(node, censoring, up)
		low, _ := scalar.TermAt(node, censoring, down)
		if want := (high - low) / (2 * step); near.Off(slopes[k], want, 2e-5*(1+math.Abs(want))) {
			t.Fatalf("at %v, slope %d is %g, want %g", at, k, slopes[k], want)
		}
	}
}

func TestSlopesMatchFiniteDifferences(t *testing.T) {
	for _, law := range append(continuousLaws, "uniform lower upper") {
		t.Run(law, func(t *testing.T) {
			plain := varying(t, law, "")
			cut, uniform := plain, strings.HasPrefix(law, "uniform")
			if !uniform {
				cut = varying(t, law, `, lower = "q"`)
			}
			rapid.Check(t, func(t *rapid.T) {
				at, node := [6]float64{rapid.Float64Range(0.3, 0.7).Draw(t, "x"), -inf, inf}, plain
				for k := 3; k < 6; k++ {
					at[k] = rapid.Float64Range(0.2, 6).Draw(t, "parameter")
				}
				if uniform {
					at[3], at[4] = -at[3], at[4]+1
				}
				if !uniform && rapid.Bool().Draw(t, "cut below") {
					at[1], node = rapid.Float64Range(0.05, 0.25).Draw(t, "lower"), cut
				}
				if !uniform && rapid.Bool().Draw(t, "cut above") {
					at[2], node = rapid.Float64Range(0.75, 0.95).Draw(t, "upper"), cut
				}
				if math.Abs(at[0]-at[3]) < 1e-4 {
					t.Skip("the corner of the Laplace density")
				}
				checkSlopes(t, node, rapid.IntRange(0, 2).Draw(t, "censoring"), at, 0, 1, 2, 3, 4, 5)
			})
		})
	}
	for _, law := range append(countLaws, "bernoulli p") {
		t.Run(law, func(t *testing.T) {
			node, bernoulli := varying(t, law, ""), law == "bernoulli p"
			if !bernoulli {
				node = varying(t, law, ", lower = 1")
			}
			rapid.Check(t, func(t *rapid.T) {
				share := rapid.Float64Range(0.05, 0.95).Draw(t, "share")
				x, censoring := float64(rapid.IntRange(1, 8).Draw(t, "x")), rapid.IntRange(0, 2).Draw(t, "censoring")
				switch {
				case bernoulli:
					checkSlopes(t, node, 0, [6]float64{math.Mod(x, 2), -inf, inf, share}, 3)
				case law == countLaws[0]:
					checkSlopes(t, node, censoring, [6]float64{x, 1, 8, 9, share}, 4)
				default:
					checkSlopes(t, node, censoring, [6]float64{x, 1, inf, 20 * share, rapid.Float64Range(0.2, 50).Draw(t, "dispersion")}, 3, 4)
				}
			})
		})
	}
}

// The mass of these intervals is far below the smallest float, or too little to show in a difference of tails.
func TestCutLawsIntegrateToOneFarIntoTheTails(t *testing.T) {
	for _, c := range []struct {
		law          int
		lower, upper float64
		p            [3]float64
	}{
		{0, 29.9, 30.1, [3]float64{0, 1}}, {0, -200.01, -200, [3]float64{0, 1}}, {0, -1, 2, [3]float64{0, 1e18}},
		{1, 50, 50.1, [3]float64{0, 4}}, {2, 90, 90.1, [3]float64{1}}, {2, 1e-30, 2e-30, [3]float64{1}},
		{3, 1e30, 1.1e30, [3]float64{0, 1}}, {4, 1e9, 2e9, [3]float64{50, 0, 1}}, {4, -61, -60, [3]float64{1e4, 0, 1}},
		{4, -0.1, 0.3, [3]float64{3, 0, 1}}, {5, 1e40, 2e40, [3]float64{1}}, {6, 1000, 1001, [3]float64{2}},
		{7, 2000, 2003, [3]float64{3.5, 1}}, {7, 1, 1.01, [3]float64{400, 1}}, {7, 1e-4, 2e-4, [3]float64{0.001, 0.001}},
		{8, 0.01, 0.0101, [3]float64{300, 20}}, {8, 0.9, 0.901, [3]float64{2.5, 700}}, {9, -2e40, -1e40, [3]float64{0, 1}},
		{10, 900, 901, [3]float64{0, 1}}, {11, -901, -900, [3]float64{0, 1}}, {12, 0.001, 0.001001, [3]float64{3, 2}},
		{13, 40, 40.01, [3]float64{2, 1}}, {13, 1e-30, 2e-30, [3]float64{20, 1}},
	} {
		node := varying(t, continuousLaws[c.law], `, lower = "q"`)
		total := quad.Fixed(func(x float64) float64 {
			term, _ := scalar.TermAt(node, 0, [6]float64{x, c.lower, c.upper, c.p[0], c.p[1], c.p[2]})
			return math.Exp(term)
		}, c.lower, c.upper, 60, nil, 0)
		if near.Off(total, 1, 1e-8) {
			t.Errorf("%s %v from %g to %g has the mass %.12g", continuousLaws[c.law], c.p, c.lower, c.upper, total)
		}
	}
}

func TestCensoredCountsSumTheirProbabilities(t *testing.T) {
	for k, p := range [][2]float64{{9, 0.3}, {2.5}, {2.5, 1.5}} {
		node := varying(t, countLaws[k], "")
		chance := func(censoring int, x float64) float64 {
			term, _ := scalar.TermAt(node, censoring, [6]float64{x, -inf, inf, p[0], p[1]})
			return math.Exp(term)
		}
		for x, less := 0.0, 0.0; x < 12; x++ {
			above, below := chance(1, x), chance(2, x)
			if near.Off(above, 1-less, 1e-12) || near.Off(below, less+chance(0, x), 1e-12) {
				t.Errorf("%s at %g: %g from there up and %g down, where %g lies below", countLaws[k], x, above, below, less)
			}
			less += chance(0, x)
		}
	}
}
