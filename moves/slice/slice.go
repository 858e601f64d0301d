// Package slice provides the move "slice", which updates any continuous or discrete
// node from its conditional density alone, one element at a time.
package slice

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/numeric/slicer"
)

// Config is the move "slice": slice sampling (Neal 2003), or Gibbs sampling where a
// discrete element has at most 32 values. The shares of a simplex move in pairs.
type Config struct {
	// Width is the step from which tuning starts (default 1). It is on the log scale
	// for a node with one bound, and on the logit scale for one with two.
	Width float64 `toml:"width,positive"`
}

// Type returns "slice".
func (Config) Type() string { return "slice" }

// Suits reports whether the target is made of numbers that can move one at a time.
func (Config) Suits(_ context.Context, target engine.Target) (bool, error) {
	return unknowns(target.Node()) != nil, nil
}

func unknowns(node engine.Node) (elements []int) {
	info := node.Info()
	switch {
	case info.Domain.Kind != engine.Continuous && info.Domain.Kind != engine.Discrete && info.Domain.Kind != engine.Simplex:
		return nil
	case info.Observed:
		return info.Missing
	}
	for i := range node.Value().Data() {
		elements = append(elements, i)
	}
	return elements
}

// NewMove builds the move.
func (c Config) NewMove(_ context.Context, target engine.Target) (engine.Move, error) {
	m := &move{name: target.Name(), value: target.Node().Value(), elements: unknowns(target.Node())}
	if m.elements == nil {
		return nil, engine.KeyErrorf("target", "slice updates continuous and discrete numbers, and %s has none to update; leave the move out to get the default", m.name)
	}
	if c.Width == 0 {
		c.Width = 1
	}
	if !(c.Width > 0) || math.IsInf(c.Width, 0) {
		return nil, engine.KeyErrorf("width", "must be a finite number above 0, not %g", c.Width)
	}
	var err error
	if m.density, err = target.Density(); err != nil {
		return nil, err
	}
	if target.Node().Info().Domain.Kind == engine.Simplex {
		return newPairs(m, c.Width), nil
	}
	m.scale = scaleOf(target.Node().Info().Domain)
	m.widths = slices.Repeat([]float64{c.Width}, len(m.elements))
	if values := m.scale.upper - m.scale.lower + 1; m.scale.discrete && values <= maxEnumerated {
		m.weights = make([]float64, int(values))
		m.together = newTogether(m, target.Node())
	}
	return m, nil
}

const maxEnumerated = 32

type move struct {
	name     string
	value    *engine.Value
	density  engine.Density
	elements []int
	scale    scale
	weights  []float64 // one for each value, under Gibbs sampling
	together *together // nil unless the elements are weighed all at once

	widths                      []float64
	warmup                      bool
	tuned, updates, evaluations int
}

func (m *move) Info() engine.MoveInfo {
	if m.weights != nil {
		return engine.MoveInfo{Method: fmt.Sprintf("Gibbs over %d values", len(m.weights))}
	}
	return engine.MoveInfo{Method: m.scale.String()}
}

func (m *move) Adapt(warmup bool) { m.warmup = warmup }

func (m *move) Step(ctx context.Context, rng *engine.Rand) error {
	if m.together == nil {
		if err := m.sweep(ctx, rng); err != nil {
			return err
		}
	} else if stuck := m.together.step(rng); stuck >= 0 && !m.warmup {
		return noDensity(m.name, stuck)
	}
	m.updates += len(m.elements)
	if m.warmup {
		m.tuned++
	}
	return nil
}

func (m *move) sweep(ctx context.Context, rng *engine.Rand) error {
	update := m.slice
	if m.weights != nil {
		update = m.enumerate
	}
	for k, i := range m.elements {
		if k%64 == 63 && ctx.Err() != nil {
			return ctx.Err()
		}
		// During warm-up, other nodes may yet move to where this one has some density.
		if !update(rng, k) && !m.warmup {
			return noDensity(m.name, i)
		}
	}
	return nil
}

func (m *move) logDensity(i int, x float64) float64 {
	m.evaluations++
	m.density.Set(i, x)
	prior := m.density.LogPrior(i)
	if !(prior > math.Inf(-1)) {
		return math.Inf(-1)
	}
	return prior + m.density.LogLikelihood(i)
}

func (m *move) slice(rng *engine.Rand, k int) bool {
	i := m.elements[k]
	x := m.value.Data()[i]
	from := m.scale.free(x)
	if m.scale.discrete {
		from += rng.Float64()
	}
	to, ok := slicer.Step(rng.Rand, from, m.widths[k], func(u float64) float64 {
		x, logJacobian := m.scale.bound(u)
		if math.IsInf(logJacobian, -1) {
			return logJacobian
		}
		return m.logDensity(i, x) + logJacobian
	})
	if !ok {
		m.density.Set(i, x)
	} else if m.warmup && to != from {
		// About five typical jumps take the fewest evaluations. Averaging on the log scale
		// lets a width fall as fast as it can rise, and early jumps are forgotten.
		m.widths[k] *= math.Pow(5*math.Abs(to-from)/m.widths[k], 1/(3+min(float64(m.tuned)/4, 50)))
	}
	return ok
}

func (m *move) enumerate(rng *engine.Rand, k int) bool {
	i := m.elements[k]
	x, top := m.value.Data()[i], math.Inf(-1)
	for v := range m.weights {
		if m.weights[v] = m.logDensity(i, m.scale.lower+float64(v)); m.weights[v] > top {
			top = m.weights[v]
		}
	}
	total := 0.0
	for v, logWeight := range m.weights {
		if weight := math.Exp(logWeight - top); weight > 0 {
			total += weight
		}
		m.weights[v] = total
	}
	if total > 0 {
		v, _ := slices.BinarySearch(m.weights, total*(1-rng.Float64()))
		x = m.scale.lower + float64(v)
	}
	m.density.Set(i, x)
	return total > 0
}

func (m *move) Counts() map[string]int64 {
	return map[string]int64{"updates": int64(m.updates), "evaluations": int64(m.evaluations)}
}

func (m *move) SaveState() ([]byte, error) {
	var w wire.Writer
	w.Floats(m.widths)
	w.Bytes(wire.SaveInts(&m.tuned, &m.updates, &m.evaluations))
	return w.Result(), nil
}

func (m *move) LoadState(state []byte) error {
	r := wire.NewReader(state)
	r.Floats(m.widths)
	if err := wire.LoadInts(r.Bytes(), &m.tuned, &m.updates, &m.evaluations); err != nil {
		return err
	}
	return r.Close()
}
