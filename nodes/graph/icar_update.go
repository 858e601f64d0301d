package graph

import (
	"context"
	"fmt"
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/slicer"
)

// Conditional serves where no gradient move takes the field.
func (f *field) Conditional(_ context.Context, target engine.Target) (engine.Move, error) {
	density, err := target.Density()
	return &transfer{field: f, density: density}, err
}

// transfer slice-samples an amount that passes from each variable to another of its part,
// which keeps the part's sum. The other is a neighbour or any variable, with equal chance.
type transfer struct {
	field   *field
	density engine.Density
	warmup  bool
}

func (m *transfer) Info() engine.MoveInfo {
	return engine.MoveInfo{Method: "slice on pairs, keeping the sum", Fallback: true}
}
func (m *transfer) Adapt(warmup bool) { m.warmup = warmup }

func (m *transfer) Step(ctx context.Context, rng *engine.Rand) error {
	for _, part := range m.field.parts {
		for k, i := range part {
			if k%64 == 63 && ctx.Err() != nil {
				return ctx.Err()
			}
			others := part
			if rng.IntN(2) == 0 {
				others = m.field.neighbors[i]
			}
			if j := others[rng.IntN(len(others))]; i != j && !m.update(rng, i, j) && !m.warmup {
				return fmt.Errorf("no value at %s has any density given the rest of the model; check that the data are possible under it", m.field.labels[i])
			}
		}
	}
	return nil
}

// update adds t to f_i and takes it from f_j. A term of the likelihood may read both, so
// the change is summed over the two steps, each from the terms that read its element.
func (m *transfer) update(rng *engine.Rand, i, j int) (ok bool) {
	f, d := m.field, m.density
	x, sd := f.value.Data(), f.sd.At(0)
	from, to := x[i], x[j]
	slope, curvature := 0.0, float64(len(f.neighbors[i])+len(f.neighbors[j]))
	for _, k := range f.neighbors[i] {
		if slope += from - x[k]; k == j {
			curvature += 2
		}
	}
	for _, k := range f.neighbors[j] {
		slope -= to - x[k]
	}
	likelihood := func(t float64) float64 {
		d.Set(j, to)
		d.Set(i, from+t)
		own, between := d.LogLikelihood(i), d.LogLikelihood(j)
		if between > math.Inf(-1) {
			d.Set(j, to-t)
			return own - between + d.LogLikelihood(j)
		}
		// The point between the steps has no density, so only the whole sums can be compared.
		d.Set(i, from)
		rest := d.LogLikelihood(engine.AllElements) - d.LogLikelihood(i)
		d.Set(i, from+t)
		d.Set(j, to-t)
		return d.LogLikelihood(engine.AllElements) - rest
	}
	_, ok = slicer.Step(rng.Rand, 0, 3*sd/math.Sqrt(curvature), func(t float64) float64 {
		return likelihood(t) - t*(slope+curvature*t/2)/(sd*sd)
	})
	return ok
}
