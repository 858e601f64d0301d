package engine_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

// walk is the autoregression x ← keep·x + noise, whose stationary law is N(0, 1).
type walk struct {
	Keep    float64 `toml:"keep"`
	PanicAt int     `toml:"panic_at"`
}

type walkNode struct{ value *engine.Value }

type walkMove struct {
	walk
	value *engine.Value
	steps int
}

func (walk) Type() string { return "walk" }

func (walk) NewNode(context.Context, engine.Scope) (engine.Node, error) {
	return walkNode{engine.NewValue()}, nil
}

func (w walk) NewMove(_ context.Context, target engine.Target) (engine.Move, error) {
	return &walkMove{walk: w, value: target.Node().Value()}, nil
}

func (n walkNode) Value() *engine.Value { return n.value }
func (n walkNode) LogDensity() float64  { return -n.value.Data()[0] * n.value.Data()[0] / 2 }
func (walkNode) Info() engine.NodeInfo  { return engine.NodeInfo{} }
func (*walkMove) Info() engine.MoveInfo { return engine.MoveInfo{} }

func (n walkNode) Init(_ context.Context, rng *engine.Rand) error {
	n.value.Edit()[0] = 3 * rng.NormFloat64()
	return nil
}

func (m *walkMove) Step(_ context.Context, rng *engine.Rand) error {
	if m.steps++; m.steps == m.PanicAt {
		panic("out of cheese")
	}
	x := m.value.Edit()
	x[0] = m.Keep*x[0] + math.Sqrt(1-m.Keep*m.Keep)*rng.NormFloat64()
	return nil
}

func walkModel(t *testing.T, run engine.Settings, w walk) *engine.Model {
	spec := engine.Spec{Run: run, Nodes: map[string]engine.NodeConfig{"x": w}, Moves: []engine.MoveSpec{{Target: "x", Move: w}}}
	model, err := spec.Compile(t.Context(), engine.Registry{})
	modeltest.Must(t, err)
	return model
}

func draws(t *testing.T, run engine.Settings, threads int) [][]float64 {
	chains := make([][]float64, run.Chains)
	_, err := walkModel(t, run, walk{Keep: 0.5}).Run(t.Context(), engine.RunOptions{Threads: threads, OnDraw: func(d engine.Draw) error {
		chains[d.Chain-1] = append(chains[d.Chain-1], d.Values[0])
		return nil
	}})
	modeltest.Must(t, err)
	return chains
}

func TestAChainDependsOnlyOnItsSeedAndNumber(t *testing.T) {
	run := engine.Settings{Seed: 5, Chains: 3, Warmup: new(0), Draws: 30}
	all := draws(t, run, 1)
	run.Chains = 2
	if !reflect.DeepEqual(draws(t, run, 2), all[:2]) {
		t.Error("the draws depend on the threads or on the number of chains")
	}
	run.Seed = 6
	if other := draws(t, run, 2); all[0][0] == all[1][0] || other[0][0] == all[0][0] || other[0][0] == all[1][0] {
		t.Error("different chains or seeds gave the same draw")
	}
}

func TestWarmupAndThinningOnlyDropIterations(t *testing.T) {
	all := draws(t, engine.Settings{Chains: 1, Warmup: new(0), Draws: 13}, 1)[0]
	got := draws(t, engine.Settings{Chains: 1, Warmup: new(4), Draws: 3, Thin: 3}, 1)[0]
	if want := []float64{all[6], all[9], all[12]}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSummariesMatchTheAutoregression(t *testing.T) {
	modeltest.Long(t)
	for _, n := range []int{20000, 120000} { // the longer run is thinned for ranking
		result := modeltest.Run(t, walkModel(t, engine.Settings{Chains: 2, Draws: n}, walk{Keep: 0.6}))
		x, mcse := result.Variable("x"), math.Sqrt(4/float64(2*n)) // (1+keep)/(1-keep) = 4
		if near.Off(x.Mean, 0, 4*mcse) || near.Off(x.SD, 1, 4*mcse) || near.Off(x.MCSE/mcse, 1, 0.1) || !result.Converged {
			t.Errorf("%d draws: mean %g, sd %g, MCSE %g (want %g), warnings %q", n, x.Mean, x.SD, x.MCSE, mcse, result.Warnings)
		}
	}
}

func TestStuckAndShortRunsAreNotConverged(t *testing.T) {
	for draws, want := range map[int]string{1: "too few", 500: "the chains disagree about x"} {
		result := modeltest.Run(t, walkModel(t, engine.Settings{Warmup: new(0), Draws: draws}, walk{Keep: 0.9999}))
		if result.Converged || !strings.Contains(result.Warnings[0], want) {
			t.Errorf("%d draws: converged %v, warnings %q", draws, result.Converged, result.Warnings)
		}
	}
}

func TestCancellingStopsTheRun(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := walkModel(t, engine.Settings{Draws: 1 << 30}, walk{}).Run(ctx, engine.RunOptions{Progress: func(p engine.Progress) {
		if p.Iteration > 0 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestAPanicComesBackAsAnError(t *testing.T) {
	_, err := walkModel(t, engine.Settings{}, walk{PanicAt: 7}).Run(t.Context(), engine.RunOptions{})
	failure, ok := errors.AsType[*engine.RunError](err)
	if _, panicked := errors.AsType[*engine.PanicError](err); !ok || !panicked || failure.Iteration != 7 || failure.Part != "walk on x" {
		t.Errorf("got %v", err)
	}
}

func TestADamagedCheckpointIsAnError(t *testing.T) {
	model := modeltest.Compile(t, irisSpec)
	modeltest.Restores(t, model, 10)
	var state []byte
	modeltest.Steps(t, model, 6, func(c *engine.Chain) { state, _ = c.Checkpoint() })
	for cut := 0; cut < len(state); cut += 37 {
		if _, err := model.RestoreChain(t.Context(), state[:cut]); err == nil {
			t.Fatalf("%d of %d bytes were accepted", cut, len(state))
		}
	}
}

// A run that is limited to a length summarises there, so it shows whether the rule holds.
func TestARunEndsAtTheFirstLookThatSucceeds(t *testing.T) {
	for name, compile := range map[string]func(engine.Settings) *engine.Model{
		"means": func(run engine.Settings) *engine.Model {
			run.UntilMCSE = 0.06
			return walkModel(t, run, walk{Keep: 0.7})
		},
		"convergence": func(run engine.Settings) *engine.Model {
			run.UntilMCSE = 0.9
			return walkModel(t, run, walk{Keep: 0.8})
		},
		"edges": func(run engine.Settings) *engine.Model {
			return modeltest.Compile(t, fmt.Sprintf("nodes.G = { type = 'graph', variables = 5 }\n[run]\nuntil_mcse = 0.014\ndraws = %d", run.Draws))
		},
	} {
		model := compile(engine.Settings{Draws: 100000})
		var looks []int
		foreseen := false
		result, err := model.Run(t.Context(), engine.RunOptions{Progress: func(p engine.Progress) {
			looks = append(looks, p.Total-*model.Spec().Run.Warmup)
			if foreseen = foreseen || p.Expected > p.Total; p.Expected < p.Total {
				t.Errorf("%s: the progress is %+v", name, p)
			}
		}})
		modeltest.Must(t, err)
		if looks = slices.Compact(looks); len(looks) < 3 || looks[len(looks)-1] != result.Draws[0] {
			t.Fatalf("%s: %d draws after the looks %v", name, result.Draws[0], looks)
		}
		if !foreseen {
			t.Errorf("%s: the run never expected more than its next look", name)
		}
		for _, look := range looks {
			limited := modeltest.Run(t, compile(engine.Settings{Draws: look}))
			short := slices.ContainsFunc(limited.Warnings, func(w string) bool { return strings.Contains(w, "the limit of") })
			if met := limited.Converged && !short; met != (look == result.Draws[0]) {
				t.Errorf("%s: the run ends at %d draws, and at %d the rule gives %v", name, result.Draws[0], look, met)
			}
		}
	}
}
