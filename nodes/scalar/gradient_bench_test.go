package scalar_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/testkit/gradienttest"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

// BenchmarkGradient times one evaluation for the reference specs, on random data of their sizes.
func BenchmarkGradient(b *testing.B) {
	for _, c := range []struct {
		spec    string
		rows    int
		targets []string
	}{
		{"eight_schools", 8, []string{"mu", "tau", "theta"}},
		{"logistic", 3000, []string{"beta"}},
		{"poisson_mixed", 1000, []string{"beta", "tau", "u"}},
		{"arma11", 200, []string{"mu", "phi", "theta", "sigma"}},
		{"garch11", 200, []string{"mu", "alpha0", "alpha1", "beta1"}},
	} {
		b.Run(c.spec, func(b *testing.B) {
			rng := rand.New(rand.NewPCG(1, 2))
			var table strings.Builder
			table.WriteString("y,sigma,group,x,age,income,pressure,smoker\n")
			for range c.rows {
				fmt.Fprintln(&table, rng.IntN(2), ",", 1+rng.Float64(), ",", 1+rng.IntN(50), ",", rng.NormFloat64(), ",",
					rng.NormFloat64(), ",", rng.NormFloat64(), ",", rng.NormFloat64(), ",", rng.IntN(2))
			}
			model := modeltest.Compile(b, modeltest.File(b, "../bench/posteriors/"+c.spec+".toml"), "data.csv", table.String())
			target, _ := gradienttest.Probe(b, model.Spec(), builtin.Registry(), c.targets...)
			g, err := engine.GradientOf(target)
			modeltest.Must(b, err)
			u, gradient := make([]float64, g.Len()), make([]float64, g.Len())
			for i := range u {
				u[i] = 0.3*rng.NormFloat64() - 0.5
			}
			for b.Loop() {
				if math.IsInf(g.Evaluate(u, gradient), 0) {
					b.Fatal("the point is outside the support")
				}
			}
		})
	}
}
