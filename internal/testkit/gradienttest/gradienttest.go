// Package gradienttest checks a model's gradient against finite differences and its nodes' densities.
package gradienttest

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

// probe is a move that only hands over its target.
type probe struct{ seen func(engine.Target) }

func (probe) Type() string                             { return "probe" }
func (probe) Joint()                                   {}
func (probe) Step(context.Context, *engine.Rand) error { return nil }
func (probe) Info() engine.MoveInfo                    { return engine.MoveInfo{} }

func (p probe) NewMove(_ context.Context, target engine.Target) (engine.Move, error) {
	p.seen(target)
	return p, nil
}

// Probe returns the named nodes as one target, in a new chain in which no move changes them.
func Probe(t testing.TB, spec *engine.Spec, registry engine.Registry, names ...string) (target engine.Target, chain *engine.Chain) {
	t.Helper()
	probed := *spec
	probed.Moves = []engine.MoveSpec{engine.Jointly(probe{func(seen engine.Target) { target = seen }}, names[0], names[1:]...)}
	model, err := probed.Compile(t.Context(), registry)
	modeltest.Must(t, err)
	chain, err = model.NewChain(t.Context(), 1)
	modeltest.Must(t, err)
	t.Cleanup(func() { modeltest.Must(t, chain.Close()) })
	return target, chain
}

// Check is [CheckSpec] for a model of built-in types.
func Check(t testing.TB, model *engine.Model, names ...string) {
	t.Helper()
	CheckSpec(t, model.Spec(), builtin.Registry(), names...)
}

// CheckSpec checks the gradient in the named nodes, at points around the start of a chain, and
// again after the other nodes have moved. The derivatives must match differences of the value. Evaluating
// must not allocate. If there is a coordinate for each element, the value must be the nodes' log densities
// plus the log Jacobian, up to a constant.
func CheckSpec(t testing.TB, spec *engine.Spec, registry engine.Registry, names ...string) {
	t.Helper()
	target, chain := Probe(t, spec, registry, names...)
	g, err := engine.GradientOf(target)
	modeltest.Must(t, err)
	rng := rand.New(rand.NewPCG(1, 2))
	start, u, gradient := make([]float64, g.Len()), make([]float64, g.Len()), make([]float64, g.Len())
	for range 2 {
		g.Read(start)
		var offsets []float64
		size := 1.0
		for try := 0; len(offsets) < 3; try++ {
			for i := range u {
				u[i] = start[i] + 0.3*rng.NormFloat64()/float64(1+try)
			}
			if value := g.Evaluate(u, gradient); !math.IsInf(value, -1) {
				checkSlopes(t, g, u, gradient, value)
				offsets, size = append(offsets, offset(t, g, target, u)), max(size, math.Abs(value))
			} else if try > 50 {
				t.Fatalf("the density of %s is 0 all around %v", target.Name(), start)
			}
		}
		if near.Off(slices.Min(offsets), slices.Max(offsets), 1e-5+1e-9*size) {
			t.Errorf("the gradient's density of %s is off from the nodes' by %v, which is not constant", target.Name(), offsets)
		}
		if n := testing.AllocsPerRun(2, func() { g.Evaluate(u, gradient) }); n > 0 {
			t.Errorf("the gradient of %s allocates %g times", target.Name(), n)
		}
		g.Settle()
		modeltest.Must(t, chain.Step(t.Context()))
	}
}

func checkSlopes(t testing.TB, g *engine.Gradient, u, gradient []float64, value float64) {
	t.Helper()
	spare, moved := make([]float64, len(u)), slices.Clone(u)
	for i, got := range gradient {
		var want float64
		// No one step suits every scale, and a long one may cross a kink.
		if !slices.ContainsFunc([]float64{1e-5, 1e-7, 1e-9}, func(h float64) bool {
			want = fd.Derivative(func(x float64) float64 {
				moved[i] = x
				return g.Evaluate(moved, spare)
			}, u[i], &fd.Settings{Formula: fd.Central, Step: h})
			return !near.Off(got, want, 1e-5*(1+math.Abs(want))+1e-15*math.Abs(value)/h)
		}) {
			t.Errorf("the derivative in coordinate %d is %g, but differences give %g, at %v", i, got, want, u)
		}
		moved[i] = u[i]
	}
}

// offset is the gradient's log density less the nodes' and the log Jacobian, or 0 if the Jacobian is not square.
func offset(t testing.TB, g *engine.Gradient, target engine.Target, u []float64) float64 {
	t.Helper()
	spare := make([]float64, len(u))
	elements := func(u []float64) (x []float64) {
		g.Evaluate(u, spare)
		for _, each := range engine.TargetsOf(target) {
			data, info := each.Node().Value().Data(), each.Node().Info()
			if !info.Observed {
				x = append(x, data...)
			}
			for _, i := range info.Missing {
				x = append(x, data[i])
			}
		}
		return x
	}
	if len(elements(u)) != len(u) {
		return 0
	}
	jacobian := mat.NewDense(len(u), len(u), nil)
	fd.Jacobian(jacobian, func(x, u []float64) { copy(x, elements(u)) }, u, &fd.JacobianSettings{Formula: fd.Central})
	logJacobian, _ := mat.LogDet(jacobian)
	density, err := target.Density()
	modeltest.Must(t, err)
	value := g.Evaluate(u, spare)
	g.Settle()
	return value - logJacobian - density.LogPrior(engine.AllElements) - density.LogLikelihood(engine.AllElements)
}
