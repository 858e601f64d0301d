package protocol

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
)

// UnitsOf answers the query for a data set's units. A transform is undone either by a line,
// or by interpolation between the observed values, which is level beyond them.
func UnitsOf(ctx context.Context, data *engine.Data, answer *Answer) error {
	restore, err := data.Untransform(ctx)
	if err != nil {
		return err
	}
	// So far out that a line's offset rounds away, and a power of two, so that its slope divides out exactly.
	const far = 0x1p300
	for j := range data.Columns() {
		if restore(j, far) != restore(j, 2*far) {
			answer.Integers, answer.Numbers = append(answer.Integers, 0), append(answer.Numbers, restore(j, 0), restore(j, far)/far)
			continue
		}
		values, err := data.Values(ctx)
		if err != nil {
			return err
		}
		knots := slices.Compact(slices.Sorted(slices.Values(slices.DeleteFunc(mat.Col(nil, j, values), math.IsNaN))))
		answer.Integers, answer.Numbers = append(answer.Integers, int64(len(knots))), append(answer.Numbers, knots...)
		for _, x := range knots {
			answer.Numbers = append(answer.Numbers, restore(j, x))
		}
	}
	return nil
}

// Untransform is the reverse of [UnitsOf].
func (a *Answer) Untransform() (func(column int, x float64) float64, error) {
	var columns []func(float64) float64
	rest := a.GetNumbers()
	for _, knots := range a.GetIntegers() {
		size := 2 * max(knots, 1)
		if size > int64(len(rest)) || knots == 1 {
			return nil, errors.New("the host sent units of the wrong shape")
		}
		numbers := rest[:size]
		if rest = rest[size:]; knots == 0 {
			columns = append(columns, func(x float64) float64 { return x*numbers[1] + numbers[0] })
			continue
		}
		var curve interp.PiecewiseLinear
		if err := curve.Fit(numbers[:knots], numbers[knots:]); err != nil {
			return nil, err
		}
		columns = append(columns, curve.Predict)
	}
	return func(column int, x float64) float64 { return columns[column](x) }, nil
}
