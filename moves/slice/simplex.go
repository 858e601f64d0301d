package slice

import (
	"context"
	"fmt"
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/slicer"
)

// pairs updates shares that sum to 1. It passes mass between each share and a random other
// of its row, by a slice step in the log of their ratio.
type pairs struct {
	name    string
	value   *engine.Value
	density engine.Density
	width   float64
	rows    [][]int // the unknown elements of each row that has several
	warmup  bool
}

func newPairs(m *move, width float64) *pairs {
	p := &pairs{name: m.name, value: m.value, density: m.density, width: width}
	columns := len(m.value.Data())
	if shape := m.value.Shape(); len(shape) == 2 {
		columns = shape[1]
	}
	for rest := m.elements; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n]/columns == rest[0]/columns {
			n++
		}
		if n > 1 {
			p.rows = append(p.rows, rest[:n])
		}
		rest = rest[n:]
	}
	return p
}

func (p *pairs) Info() engine.MoveInfo { return engine.MoveInfo{Method: "pairs of shares"} }
func (p *pairs) Adapt(warmup bool)     { p.warmup = warmup }

func (p *pairs) Step(ctx context.Context, rng *engine.Rand) error {
	for _, row := range p.rows {
		if err := ctx.Err(); err != nil {
			return err
		}
		for k, i := range row {
			if other := row[(k+1+rng.IntN(len(row)-1))%len(row)]; !p.exchange(rng, i, other) && !p.warmup {
				return noDensity(p.name, i)
			}
		}
	}
	return nil
}

func (p *pairs) exchange(rng *engine.Rand, i, j int) bool {
	a, b := p.value.Data()[i], p.value.Data()[j]
	_, ok := slicer.Step(rng.Rand, math.Log(a/b), p.width, func(u float64) float64 {
		x, y := (a+b)/(1+math.Exp(-u)), (a+b)/(1+math.Exp(u))
		p.density.Set(i, x)
		p.density.Set(j, y)
		// The terms of the two shares overlap, so all terms are taken.
		prior := p.density.LogPrior(engine.AllElements)
		if !(prior > math.Inf(-1)) {
			return math.Inf(-1)
		}
		return prior + p.density.LogLikelihood(engine.AllElements) + math.Log(x) + math.Log(y)
	})
	return ok
}

func noDensity(name string, element int) error {
	return fmt.Errorf("no value of element %d of %s has any density given the rest of the model; "+
		"check that the data are possible under it, or lengthen the warm-up", element+1, name)
}
