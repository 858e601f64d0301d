package main

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
)

// walkConfig is the move "walk": random-walk Metropolis on one element at a time,
// with a step size for each that is tuned during warm-up.
type walkConfig struct {
	// Step is the standard deviation of the first proposals.
	Step float64 `toml:"step,positive"`
	// Acceptance is the rate that tuning aims for.
	Acceptance float64 `toml:"acceptance,positive"`
}

var _ engine.DefaultMove = walkConfig{}

func (walkConfig) Type() string { return "walk" }

// Suits makes this the default move for the nodes that it can sample.
func (walkConfig) Suits(_ context.Context, target engine.Target) (bool, error) {
	return suits(target.Node().Info()), nil
}

func suits(info engine.NodeInfo) bool { return info.Domain.Kind == engine.Continuous && !info.Observed }

func (c walkConfig) NewMove(_ context.Context, target engine.Target) (engine.Move, error) {
	switch {
	case c.Acceptance >= 1:
		return nil, engine.KeyErrorf("acceptance", "must be below 1, not %g", c.Acceptance)
	case math.IsInf(c.Step, 0):
		return nil, engine.KeyErrorf("step", "must be finite")
	case !suits(target.Node().Info()):
		return nil, engine.KeyErrorf("target", "this move needs unknown real numbers, and %s holds something else", target.Name())
	}
	density, err := target.Density()
	if err != nil {
		return nil, err
	}
	value := target.Node().Value()
	steps := slices.Repeat([]float64{c.Step}, len(value.Data()))
	return &walk{goal: c.Acceptance, value: value, density: density, state: walkState{Steps: steps}}, nil
}

type walk struct {
	goal    float64
	value   *engine.Value
	density engine.Density
	warmup  bool // not saved: the engine calls Adapt again after a restore
	state   walkState
}

// walkState is all that carries over from one step to the next.
type walkState struct {
	Steps                     []float64
	Tuned, Proposed, Accepted int64
}

// Info declares no approximation, and so claims that the move is exact.
func (w *walk) Info() engine.MoveInfo { return engine.MoveInfo{Method: "adaptive random walk"} }

func (w *walk) Step(_ context.Context, rng *engine.Rand) error {
	for i, x := range w.value.Data() {
		before := w.logDensity(i)
		w.density.Set(i, x+w.state.Steps[i]*rng.NormFloat64())
		// The proposal is symmetric, so the ratio has no Hastings term.
		logRatio := w.logDensity(i) - before
		accepted := 0.0
		if -rng.ExpFloat64() < logRatio {
			accepted = 1
			w.state.Accepted++
		} else {
			w.density.Set(i, x)
		}
		w.state.Proposed++
		if w.warmup {
			// Robbins-Monro: log step += (accepted - goal) / t^0.6.
			w.state.Steps[i] *= math.Exp((accepted - w.goal) / math.Pow(float64(w.state.Tuned+1), 0.6))
		}
	}
	if w.warmup {
		w.state.Tuned++
	}
	return nil
}

// logDensity does not ask the children about a value that the prior rules out.
func (w *walk) logDensity(i int) float64 {
	prior := w.density.LogPrior(i)
	if math.IsInf(prior, -1) {
		return prior
	}
	return prior + w.density.LogLikelihood(i)
}

func (w *walk) Adapt(warmup bool) { w.warmup = warmup }

func (w *walk) Counts() map[string]int64 {
	return map[string]int64{"proposed": w.state.Proposed, "accepted": w.state.Accepted}
}

// SaveState relies on encoding/json, which restores a finite float64 bit for bit.
func (w *walk) SaveState() ([]byte, error) { return json.Marshal(w.state) }

func (w *walk) LoadState(state []byte) error {
	if err := json.Unmarshal(state, &w.state); err != nil {
		return err
	}
	if len(w.state.Steps) != len(w.value.Data()) {
		return errors.New("the saved steps belong to a node of another size")
	}
	return nil
}
