package conformance

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/moves/blockgibbs"
	"github.com/wishbone/wishbone/moves/drj"
	"github.com/wishbone/wishbone/moves/nodewise"
	"github.com/wishbone/wishbone/nodes/gaussian"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

func moves(configs ...engine.MoveConfig) engine.Registry { return engine.Registry{Moves: configs} }

func check(t *testing.T, plugin engine.Registry, options Options) []Outcome {
	t.Helper()
	options.Base = builtin.Registry()
	outcomes, err := Check(t.Context(), plugin, options)
	modeltest.Must(t, err)
	return outcomes
}

// with returns the outcomes of one status, and of one check unless that is empty.
func with(outcomes []Outcome, status Status, check string) []Outcome {
	return slices.DeleteFunc(slices.Clone(outcomes), func(o Outcome) bool { return o.Status != status || check != "" && o.Check != check })
}

func TestRightMovesPass(t *testing.T) {
	for config, models := range map[engine.MoveConfig]int{
		walk{}: 5, nodewise.Config{}: 1, drj.Config{}: 1, blockgibbs.Config{}: 2, engine.Conditional{}: 2,
	} {
		t.Run(config.Type(), func(t *testing.T) {
			if config.Type() != "walk" {
				modeltest.Long(t)
			}
			outcomes := check(t, moves(config), Options{})
			if len(with(outcomes, Failed, "")) > 0 || len(with(outcomes, Passed, invariance)) != models {
				t.Errorf("want passes on %d models, got %v", models, outcomes)
			}
		})
	}
}

func TestWrongMovesAreCaught(t *testing.T) {
	modeltest.Long(t)
	for slip, by := range map[string]string{
		"no Jacobian": invariance, "no Hastings term": invariance, "no prior": invariance, "no likelihood": invariance,
		"ratio 1.2 times": invariance, "ratio 0.75 times": invariance, "log ratio 0.8 times": invariance,
		"stale derived node": invariance, "never rejects": invariance,
		"own randomness": "determinism", "stuck": "moves", "declines": "accepts a model", "panics": "starts",
		"rounds its state": "save and restore", "halves at the end of warm-up": "save and restore",
	} {
		if outcomes := check(t, moves(walk{slip}), Options{}); len(with(outcomes, Failed, by)) == 0 {
			t.Errorf("%s: the check %q did not fail: %v", slip, by, outcomes)
		}
	}
}

// With tuned, long steps this slip changes the density by only a few per cent.
func TestEffortFindsSlightBias(t *testing.T) {
	modeltest.Long(t)
	failures := with(check(t, moves(walk{"redraws at the bounds"}), Options{Effort: 30}), Failed, "")
	if len(failures) != 1 || failures[0].Model != "bounded scalar" {
		t.Errorf("want one failure, on the bounded scalar, got %v", failures)
	}
}

// skewed runs a move, and then spoils its work.
type skewed struct {
	engine.MoveConfig
	engine.Move
	// Either K is scaled, or new edges are now and then taken back.
	scale  float64
	target engine.Target
}

func (s skewed) NewMove(ctx context.Context, target engine.Target) (_ engine.Move, err error) {
	s.target = target
	s.Move, err = s.MoveConfig.NewMove(ctx, target)
	return s, err
}

func (s skewed) Step(ctx context.Context, rng *engine.Rand) error {
	g, ok := s.target.Node().(*graph.Node)
	if !ok {
		err := s.Move.Step(ctx, rng)
		for i, x := range s.target.Node().Value().Data() {
			s.target.Node().Value().Edit()[i] = s.scale * x
		}
		return err
	}
	k := s.target.Children()[0].Node.Value()
	oldGraph, oldK := g.Graph().Clone(), slices.Clone(k.Data())
	err := s.Move.Step(ctx, rng)
	if g.Graph().Size() > oldGraph.Size() && rng.Float64() < 0.2 {
		g.SetGraph(oldGraph)
		copy(k.Edit(), oldK)
	}
	return err
}

func TestWrongNetworkMovesAreCaught(t *testing.T) {
	modeltest.Long(t)
	for _, config := range []skewed{{MoveConfig: drj.Config{}}, {MoveConfig: blockgibbs.Config{}, scale: 1.05}} {
		if outcomes := check(t, moves(config), Options{}); len(with(outcomes, Failed, invariance)) == 0 {
			t.Errorf("%s was not caught: %v", config.Type(), outcomes)
		}
	}
}

func TestApproximateMoveIsReported(t *testing.T) {
	modeltest.Long(t)
	outcomes := check(t, moves(walk{}), Options{Keys: map[string]map[string]engine.Param{"walk": {"slip": engine.Text("declared")}}})
	biased := func(o Outcome) bool {
		return strings.Contains(o.Detail, "the mean of") && strings.Contains(o.Detail, "tempered")
	}
	if len(with(outcomes, Failed, "")) > 0 || !slices.ContainsFunc(with(outcomes, Noted, invariance), biased) {
		t.Errorf("want a note of the bias and no failure, got %v", outcomes)
	}
}

func TestBadKeyIsAnError(t *testing.T) {
	for _, key := range []string{"sigm", "ratio"} {
		_, err := Check(t.Context(), moves(drj.Config{}), Options{Keys: map[string]map[string]engine.Param{"drj": {key: engine.Text("x")}}})
		if _, ok := errors.AsType[*engine.SpecError](err); !ok || !strings.Contains(err.Error(), key) {
			t.Errorf("%s: got %v", key, err)
		}
	}
}

// faulty is a gaussian layer with a mistake.
type faulty struct {
	gaussian.Config
	slip string
}

func (c faulty) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	node, err := c.Config.NewNode(ctx, scope)
	return faultyNode{node, c.slip}, err
}

type faultyNode struct {
	engine.Node
	slip string
}

func (n faultyNode) Scatter() (float64, *mat.SymDense) {
	count, scatter := n.Node.(gwishart.Layer).Scatter()
	if n.slip == "statistics" {
		count++
	}
	return count, scatter
}

func (n faultyNode) LogDensity() float64 {
	if n.slip == "density" {
		return math.Inf(-1)
	}
	return n.Node.LogDensity()
}

func TestNodes(t *testing.T) {
	outcomes := check(t, engine.Registry{Nodes: []engine.NodeConfig{faulty{}}}, Options{})
	if len(with(outcomes, Failed, "")) > 0 || len(with(outcomes, Passed, "statistics")) == 0 || len(with(outcomes, Skipped, invariance)) != 1 {
		t.Errorf("a right layer: %v", outcomes)
	}
	for _, slip := range []string{"density", "statistics"} {
		if outcomes := check(t, engine.Registry{Nodes: []engine.NodeConfig{faulty{slip: slip}}}, Options{}); len(with(outcomes, Failed, slip)) == 0 {
			t.Errorf("wrong %s were not caught: %v", slip, outcomes)
		}
	}
}

func TestNodeOnOwnSpec(t *testing.T) {
	plugin := engine.Registry{Nodes: []engine.NodeConfig{graph.Config{}}}
	if outcomes := check(t, plugin, Options{}); len(with(outcomes, Skipped, "")) != len(outcomes) {
		t.Errorf("a graph fits no generated model, but got %v", outcomes)
	}
	spec, err := engine.LoadFile(t.Context(), modeltest.Path("models/iris.toml"), builtin.Registry())
	modeltest.Must(t, err)
	if outcomes := check(t, plugin, Options{Spec: spec}); len(with(outcomes, Failed, "")) > 0 || len(with(outcomes, Passed, "results")) != 1 {
		t.Errorf("on the spec: %v", outcomes)
	}
}
