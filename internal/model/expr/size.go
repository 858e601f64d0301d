package expr

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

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

// A CellReader resolves the text under a key, as [ReadCells] does.
type CellReader func(ctx context.Context, scope engine.Scope, key, text string) (Cells, error)

// ReadCategories is [ReadCells], but also takes a column of text, which it numbers as an index does.
func ReadCategories(ctx context.Context, scope engine.Scope, key, text string) (Cells, error) {
	cells, refusal := ReadCells(ctx, scope, key, text)
	if refusal == nil {
		return cells, nil
	}
	set, column, _ := splitName(text)
	data, err := scope.Data(key, set)
	if err != nil {
		return cells, refusal
	}
	codes, levels, err := data.Factor(ctx, column)
	if err != nil {
		return cells, refusal
	}
	meaning, words := numberLevels(scope, text, levels)
	if !words {
		return cells, refusal
	}
	cells = Cells{Columns: []int{0}, Shape: []int{len(codes)}}
	for _, code := range codes {
		if code == 0 {
			cells.Values = append(cells.Values, math.NaN())
		} else {
			cells.Values = append(cells.Values, meaning[code-1])
		}
	}
	rows, err := data.FileRows(ctx)
	info := engine.DataInfo{Name: set, Columns: []string{column}, Rows: len(codes), Missing: len(cells.Gaps()), SHA256: data.SHA256()}
	cells.Data = engine.NewData(info, computed{mat.NewDense(len(codes), 1, cells.Values), rows})
	return cells, err
}

// ShapeAndCells reads the keys "size" and "observed". A node has the shape of its data, or
// else of its size, or else the one given.
func ShapeAndCells(ctx context.Context, scope engine.Scope, read CellReader, size engine.Param, observed string, otherwise []int) (shape []int, cells Cells, err error) {
	if shape, err = ShapeOf(size); err != nil {
		return nil, cells, err
	}
	if observed == "" {
		if shape == nil {
			shape = otherwise
		}
		return shape, cells, nil
	}
	if cells, err = read(ctx, scope, "observed", observed); err != nil {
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
