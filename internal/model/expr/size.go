package expr

import (
	"context"
	"math"

	"github.com/wishbone/wishbone/engine"
)

// ShapeOf reads the key "size". The shape is nil if it is left out.
func ShapeOf(size engine.Param) (shape []int, err error) {
	if size.IsZero() {
		return nil, nil
	}
	items, isList := size.List()
	if !isList {
		items = []engine.Param{size}
	}
	total := 1.0
	for _, item := range items {
		if x, _ := item.Number(); x > 0 && x == math.Trunc(x) {
			shape, total = append(shape, int(x)), total*x
		}
	}
	if len(shape) != len(items) || len(shape) == 0 || len(shape) > 2 || total > MaxElements {
		return nil, engine.KeyErrorf("size", "must be a length such as 6, or rows and columns such as [3, 4], with 1 to %d elements; found %v", MaxElements, size)
	}
	return shape, nil
}

// ShapeAndCells reads the keys "size" and "observed". A node has the shape of its data, or
// else of its size, or else the one given.
func ShapeAndCells(ctx context.Context, scope engine.Scope, size engine.Param, observed string, otherwise []int) (shape []int, cells Cells, err error) {
	if shape, err = ShapeOf(size); err != nil {
		return nil, cells, err
	}
	if observed == "" {
		if shape == nil {
			shape = otherwise
		}
		return shape, cells, nil
	}
	if cells, err = ReadCells(ctx, scope, "observed", observed); err != nil {
		return nil, cells, err
	}
	if shape != nil && Len(shape) != len(cells.Values) {
		return nil, cells, engine.KeyErrorf("size", "%s is %s; leave size out", observed, Describe(cells.Shape))
	}
	if shape = cells.Shape; len(cells.Columns) == 1 {
		shape = shape[:1]
	}
	return shape, cells, nil
}
