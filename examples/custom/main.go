// Custom samples a node type of its own with a move of its own.
package main

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/wishbone/wishbone/engine"
)

// gumbel is the node type: a number with density exp(-x - exp(-x)).
type gumbel struct{}

type gumbelNode struct{ value *engine.Value }

func (gumbel) Type() string { return "gumbel" }

func (gumbel) NewNode(context.Context, engine.Scope) (engine.Node, error) {
	return gumbelNode{engine.NewValue()}, nil
}

func (n gumbelNode) Value() *engine.Value { return n.value }
func (gumbelNode) Info() engine.NodeInfo  { return engine.NodeInfo{} }

func (n gumbelNode) LogDensity() float64 {
	x := n.value.Data()[0]
	return -x - math.Exp(-x)
}

// gumbelShare is the node's share of a gradient, which opens it to moves such as "nuts".
type gumbelShare struct {
	gumbelNode
	adjoint []float64
}

var _ engine.Differentiable = gumbelNode{}

func (n gumbelNode) Differentiate(adjoints engine.Adjoints) (engine.Differential, error) {
	return gumbelShare{n, adjoints(n.value)}, nil
}

func (s gumbelShare) Forward() float64 { return s.LogDensity() }

func (s gumbelShare) Backward() {
	if s.adjoint != nil {
		s.adjoint[0] += math.Exp(-s.value.Data()[0]) - 1
	}
}

// walk is the move: random-walk Metropolis on any single number.
type walk struct{ Width float64 }

type walkMove struct {
	width   float64
	value   *engine.Value
	density engine.Density
}

func (walk) Type() string { return "walk" }

func (w walk) NewMove(_ context.Context, target engine.Target) (engine.Move, error) {
	density, err := target.Density()
	return walkMove{w.Width, target.Node().Value(), density}, err
}

func (walkMove) Info() engine.MoveInfo { return engine.MoveInfo{Method: "Metropolis"} }

func (m walkMove) Step(_ context.Context, rng *engine.Rand) error {
	old, before := m.value.Data()[0], m.density.LogPrior(0)+m.density.LogLikelihood(0)
	m.density.Set(0, old+m.width*rng.NormFloat64())
	if after := m.density.LogPrior(0) + m.density.LogLikelihood(0); !(math.Log(rng.Float64()) < after-before) {
		m.density.Set(0, old)
	}
	return nil
}

func main() {
	spec := engine.Spec{
		Run:   engine.Settings{Draws: 30000},
		Nodes: map[string]engine.NodeConfig{"x": gumbel{}},
		Moves: []engine.MoveSpec{{Target: "x", Move: walk{Width: 2.5}}},
	}
	model, err := spec.Compile(context.Background(), engine.Registry{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := model.Run(context.Background(), engine.RunOptions{})
	if err != nil {
		log.Fatal(err)
	}
	x := result.Variable("x")
	fmt.Printf("mean %.1f, sd %.1f; the truth is 0.577 and 1.283\n", x.Mean, x.SD)
}
