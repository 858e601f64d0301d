package multivariate_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/testkit/gradienttest"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/nodes/multivariate"
)

// checkRead checks that reading the coordinates undoes evaluating them.
func checkRead(t *testing.T, spec *engine.Spec, names ...string) {
	t.Helper()
	target, _ := gradienttest.Probe(t, spec, builtin.Registry(), names...)
	g, err := engine.GradientOf(target)
	modeltest.Must(t, err)
	rng, u, read := rand.New(rand.NewPCG(1, 1)), make([]float64, g.Len()), make([]float64, g.Len())
	for i := range u {
		u[i] = rng.NormFloat64()
	}
	g.Evaluate(u, read)
	g.Settle()
	g.Read(read)
	for i := range u {
		if near.Off(read[i], u[i], 1e-9) {
			t.Errorf("coordinate %d of %v reads %g, want %g", i, names, read[i], u[i])
		}
	}
}

func TestNormalGradients(t *testing.T) {
	for _, key := range []string{"covariance", "precision"} {
		for _, shape := range []struct {
			p          int
			size, mean string
		}{{1, "1", "m"}, {3, "[5, 3]", "m * (1:3)"}, {9, "[2, 9]", "m"}, {19, "19", "m * (1:19) / 9"}} {
			model := modeltest.Compile(t, fmt.Sprintf(`nodes.m = {type = "normal", mean = 0, sd = 1}
nodes.s = {type = "gamma", shape = 4, rate = 2}
nodes.v = {type = "gamma", shape = 4, rate = 4, size = %[1]d}
nodes.x = {type = "mvnormal", size = %[2]s, mean = %[3]q, %[4]s = "exp(-distance(1:%[1]d) / s) + diag(v)"}
nodes.y = {type = "student-t", df = 5, location = "x", scale = 2}`, shape.p, shape.size, shape.mean, key))
			gradienttest.Check(t, model, "m", "s", "v")
			gradienttest.Check(t, model, "m", "s", "x")
			spec := *model.Spec()
			spec.Nodes["x"] = multivariate.Pretuned(spec.Nodes["x"].(multivariate.Normal))
			for _, names := range [][]string{{"m", "s", "v", "x"}, {"x"}, {"m", "x"}} {
				gradienttest.CheckSpec(t, &spec, builtin.Registry(), names...)
				checkRead(t, &spec, names...)
			}
		}
		gradienttest.Check(t, modeltest.Compile(t, `data.d = {file = "d.csv"}
nodes.s = {type = "gamma", shape = 4, rate = 2}
nodes.y = {type = "mvnormal", mean = "s", `+key+` = "identity(3) + s", observed = "d"}`, "d.csv", rowsFile), "s", "y")
	}
}

func TestDirichletGradients(t *testing.T) {
	for _, alpha := range []string{"a", "a[1]", "2"} {
		model := modeltest.Compile(t, `data.d = {file = "d.csv"}
nodes.a = {type = "gamma", shape = 4, rate = 2, size = 3}
nodes.w = {type = "dirichlet", alpha = "`+alpha+`", size = [3, 3]}
nodes.y = {type = "dirichlet", alpha = "4 * w + a", observed = "d"}`, "d.csv", sharesFile)
		for _, names := range [][]string{{"a"}, {"w"}, {"a", "w", "y"}} {
			gradienttest.Check(t, model, names...)
			checkRead(t, model.Spec(), names...)
		}
	}
}

// Under a normal likelihood the stand-in is exact, so that the coordinates become standard normal.
func TestTheChartLearnsANormalLikelihood(t *testing.T) {
	for _, c := range []struct{ size, mean string }{{"3", "x"}, {"[2, 3]", "x[1, ] + sum(x[1, ])"}} {
		model := modeltest.Compile(t, `data.d = {file = "d.csv"}
nodes.x = {type = "mvnormal", size = `+c.size+`, mean = [1, 0, -1], covariance = `+matrixText+`}
nodes.y = {type = "normal", mean = "`+c.mean+`", sd = [0.1, 1, 3], observed = "d.y"}`, "d.csv", "y\n3\n-1\n2\n")
		target, _ := gradienttest.Probe(t, model.Spec(), builtin.Registry(), "x")
		g, err := engine.GradientOf(target)
		modeltest.Must(t, err)
		rng, u, gradient := rand.New(rand.NewPCG(1, 1)), make([]float64, g.Len()), make([]float64, g.Len())
		evaluate := func() {
			for i := range u {
				u[i] = rng.NormFloat64()
			}
			g.Evaluate(u, gradient)
		}
		for range 30 {
			evaluate()
			g.Observe()
		}
		if !g.Retune() {
			t.Fatal("the chart did not change")
		}
		evaluate()
		for i := range u {
			expect(t, "a derivative", gradient[i], -u[i])
		}
	}
}
