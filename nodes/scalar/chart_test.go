package scalar_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

// chartProbe is a move that only hands over its target.
type chartProbe struct{ seen func(engine.Target) }

func (chartProbe) Type() string                             { return "probe" }
func (chartProbe) Joint()                                   {}
func (chartProbe) Step(context.Context, *engine.Rand) error { return nil }
func (chartProbe) Info() engine.MoveInfo                    { return engine.MoveInfo{} }

func (p chartProbe) NewMove(_ context.Context, target engine.Target) (engine.Move, error) {
	p.seen(target)
	return p, nil
}

const schoolsData = `
data.d.file = "data/eight_schools.csv"
nodes.mu = { type = "normal", mean = 0, sd = 5 }
nodes.tau = { type = "half-cauchy", scale = 5 }
`

var chartCases = map[string]struct {
	nodes   string
	targets []string
}{
	"centred": {schoolsData + `
nodes.x = { type = "normal", size = 8, mean = "mu", sd = "tau" }
nodes.y = { type = "normal", mean = "x", sd = "d.se", observed = "d.effect" }`, []string{"x", "mu", "tau"}},
	"by precision, beside an intercept": {schoolsData + `
nodes.x = { type = "normal", size = 8, mean = 0, precision = "tau" }
nodes.y = { type = "normal", mean = "mu + x", sd = "d.se", observed = "d.effect" }`, []string{"x", "mu", "tau"}},
	"not centred": {schoolsData + `
nodes.eta = { type = "normal", size = 8, mean = 0, sd = 1 }
nodes.theta = { type = "deterministic", value = "mu + tau * eta" }
nodes.y = { type = "normal", mean = "theta", sd = "d.se", observed = "d.effect" }`, []string{"eta", "mu", "tau"}},
	"local scales": {schoolsData + `
nodes.l = { type = "half-normal", size = 8, sd = 1 }
nodes.eta = { type = "normal", size = 8, mean = 0, sd = 1 }
nodes.y = { type = "normal", mean = "mu + eta * tau * l", sd = "d.se", observed = "d.effect" }`, []string{"eta", "l", "tau"}},
	"each the other's scale": {schoolsData + `
nodes.x = { type = "normal", size = 8, mean = 0, sd = "tau" }
nodes.w = { type = "normal", size = 8, mean = 1, sd = 0.3 }
nodes.y = { type = "normal", mean = "mu + x * w", sd = "d.se", observed = "d.effect" }`, []string{"x", "w", "tau"}},
	"Student-t": {schoolsData + `
nodes.x = { type = "student-t", size = 8, df = "2 + tau", location = "mu", scale = "tau" }
nodes.y = { type = "normal", mean = "x", sd = "d.se", observed = "d.effect" }`, []string{"x", "mu", "tau"}},
	"Laplace, not centred": {schoolsData + `
nodes.x = { type = "laplace", size = 8, location = 0, scale = 1 }
nodes.y = { type = "normal", mean = "mu + tau * x", sd = "d.se", observed = "d.effect" }`, []string{"x", "mu", "tau"}},
	"log-normal": {schoolsData + `
nodes.x = { type = "log-normal", size = 8, meanlog = "mu", sdlog = "tau" }
nodes.y = { type = "normal", mean = "x", sd = "d.se", observed = "d.effect" }`, []string{"x", "mu", "tau"}},
	"a series": {schoolsData + `
nodes.x = { type = "normal", size = 8, mean = 0, sd = "tau" }
nodes.y = { type = "normal", mean = "mu + cumsum(x)", sd = "d.se", observed = "d.effect" }`, []string{"x", "mu", "tau"}},
	"rising between moving bounds": {`
nodes.a = { type = "normal", mean = 0, sd = 1 }
nodes.x = { type = "flat", size = 3, ordered = true, lower = "a", upper = "a + 1 + a^2" }
nodes.w = { type = "uniform", lower = "x[1]", upper = "x[3] + 1" }
nodes.v = { type = "gamma", shape = 2, rate = 1, upper = "1 + w^2" }
nodes.z = { type = "normal", size = 2, mean = 0, sd = 1, ordered = true }`, []string{"v", "w", "x", "a", "z"}},
}

// The density of the coordinates must be the model's times the Jacobian, which is found here by differences.
func TestChartsKeepTheDensity(t *testing.T) {
	for name, c := range chartCases {
		t.Run(name, func(t *testing.T) {
			var target engine.Target
			spec, err := engine.Parse(t.Context(), []byte(c.nodes), modeltest.Path("models"), builtin.Registry())
			modeltest.Must(t, err)
			spec.Moves = []engine.MoveSpec{engine.Jointly(chartProbe{func(seen engine.Target) { target = seen }}, c.targets[0], c.targets[1:]...)}
			_, err = spec.Compile(t.Context(), builtin.Registry())
			modeltest.Must(t, err)
			g, err := engine.GradientOf(target)
			modeltest.Must(t, err)
			rng := rand.New(rand.NewPCG(1, 2))
			checkChart(t, g, target, rng)
			if changed := g.Retune(); changed != (len(c.targets) == 3) {
				t.Errorf("Retune gave %v", changed)
			}
			checkChart(t, g, target, rng)
		})
	}
}

func checkChart(t *testing.T, g *engine.Gradient, target engine.Target, rng *rand.Rand) {
	density, err := target.Density()
	modeltest.Must(t, err)
	n := g.Len()
	u, gradient, spare := make([]float64, n), make([]float64, n), make([]float64, n)
	values := func(x, u []float64) {
		g.Evaluate(u, spare)
		for _, each := range engine.TargetsOf(target) {
			x = x[copy(x, each.Node().Value().Data()):]
		}
	}
	var offsets []float64
	for range 12 {
		for i := range u {
			u[i] = rng.NormFloat64()
		}
		jacobian := mat.NewDense(n, n, nil)
		fd.Jacobian(jacobian, values, u, &fd.JacobianSettings{Formula: fd.Central})
		want := fd.Gradient(nil, func(u []float64) float64 { return g.Evaluate(u, spare) }, u, &fd.Settings{Formula: fd.Central})
		value := g.Evaluate(u, gradient)
		g.Observe()
		g.Settle()
		g.Read(spare)
		for i := range u {
			if near.Off(gradient[i], want[i], 1e-5*(1+math.Abs(want[i]))) || near.Off(spare[i], u[i], 1e-9) {
				t.Errorf("coordinate %d: derivative %g, want %g; read back as %g, want %g", i, gradient[i], want[i], spare[i], u[i])
			}
		}
		logDet, _ := mat.LogDet(jacobian)
		offsets = append(offsets, value-logDet-density.LogPrior(engine.AllElements)-density.LogLikelihood(engine.AllElements))
	}
	if near.Off(slices.Min(offsets), slices.Max(offsets), 1e-6) {
		t.Errorf("the densities differ by more than a constant: %v", offsets)
	}
}
