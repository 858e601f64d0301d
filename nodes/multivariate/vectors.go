package multivariate

import (
	"context"
	"fmt"
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/model/imputed"
)

// vectors is the value of a node: independent rows of the same width.
type vectors struct {
	imputed.Summary
	name        string
	value       *engine.Value
	info        engine.NodeInfo
	rows, width int
	// unknown lists, for each row, the columns that are sampled.
	unknown   [][]int
	childless bool
}

func (v *vectors) Value() *engine.Value  { return v.value }
func (v *vectors) Info() engine.NodeInfo { return v.info }
func (v *vectors) Terms() int            { return v.rows }

func (v *vectors) Link(children []engine.Child) error {
	v.childless = len(children) == 0
	return nil
}

// row returns one row of a slice that is laid out as the value is.
func (v *vectors) row(all []float64, row int) []float64 { return all[row*v.width:][:v.width] }

// build shapes the value by the data, the size, or else as given. It leaves 0 in the gaps.
func (v *vectors) build(ctx context.Context, scope engine.Scope, size engine.Param, observed string, otherwise []int) (cells expr.Cells, err error) {
	shape, cells, err := expr.ShapeAndCells(ctx, scope, expr.ReadCells, size, observed, otherwise)
	if err != nil {
		return cells, err
	}
	v.name, v.value, v.width = scope.Name(), engine.NewValue(shape...), 1
	if len(shape) > 0 {
		v.width = shape[len(shape)-1]
	}
	v.rows = expr.Len(shape) / v.width
	v.unknown = make([][]int, v.rows)
	for i := range v.value.Data() {
		if observed == "" || math.IsNaN(cells.Values[i]) {
			v.unknown[i/v.width] = append(v.unknown[i/v.width], i%v.width)
		} else {
			v.value.Edit()[i] = cells.Values[i]
		}
	}
	if observed == "" {
		return cells, nil
	}
	if v.Summary, err = imputed.New(ctx, v.name, cells, v.value); err != nil {
		return cells, err
	}
	v.info.Observed, v.info.Missing, v.info.Fixed = true, v.Gaps(), v.Gaps() == nil
	if len(cells.Columns) > 1 {
		v.info.Labels = cells.Data.Columns()
	}
	return cells, nil
}

// fit gives a parameter an element for each of the value's.
func (v *vectors) fit(key string, e *expr.Expr) (*expr.Expr, error) {
	fitted, err := e.Fit(v.value.Shape())
	if fitted == nil || err != nil {
		return nil, engine.KeyErrorf(key, "is %s, but this node is %s; give one number, one for each of its %d variables, or one for each element",
			expr.Describe(e.Shape()), expr.Describe(v.value.Shape()), v.width)
	}
	return fitted, nil
}

// readsRow visits a row of the value, and of a parameter that has been fitted to it.
func (v *vectors) readsRow(row int, e *expr.Expr, visit func(*engine.Value, int)) {
	for i := row * v.width; i < (row+1)*v.width; i++ {
		visit(v.value, i)
		e.Reads(i, visit)
	}
}

// direct is an update that draws from a known law.
type direct struct {
	method string
	draw   func(rng *engine.Rand) error
}

func (m direct) Info() engine.MoveInfo                          { return engine.MoveInfo{Method: m.method} }
func (m direct) Step(_ context.Context, rng *engine.Rand) error { return m.draw(rng) }

// forward is the update of a node with no children.
func (v *vectors) forward(draw func(rng *engine.Rand) error) engine.Move {
	if v.info.Observed {
		return direct{"draw the missing values", draw}
	}
	return direct{"draw from the prior", draw}
}

func (v *vectors) undrawable(why string) error {
	return fmt.Errorf("%s cannot be drawn, as %s", v.name, why)
}

// at and addAt reach element i of a tape's vector, whose one element may serve all.
func at(x []float64, i int) float64 { return x[min(i, len(x)-1)] }

func addAt(x []float64, i int, more float64) {
	if x != nil {
		x[min(i, len(x)-1)] += more
	}
}

func fillNaN(x []float64) {
	for i := range x {
		x[i] = math.NaN()
	}
}
