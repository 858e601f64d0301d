package expr

import (
	"errors"
	"fmt"
	"slices"

	"github.com/wishbone/wishbone/engine"
)

const (
	// MaxElements is the largest size of an expression.
	MaxElements = 100_000_000
	maxCost     = 1e8
	// maxWeight bounds the work of tracing dependence through deterministic nodes.
	maxWeight = 1e4
)

// Describe puts a shape into words.
func Describe(shape []int) string {
	switch len(shape) {
	case 0:
		return "a single number"
	case 1:
		return fmt.Sprintf("a vector of %d", shape[0])
	}
	return fmt.Sprintf("a %d × %d matrix", shape[0], shape[1])
}

// Place names an element of a shape, for messages. It is empty for a single number.
func Place(shape []int, i int) string {
	switch {
	case Len(shape) == 1:
		return ""
	case len(shape) == 1:
		return fmt.Sprintf(" in element %d", i+1)
	}
	return fmt.Sprintf(" in row %d, column %d", i/shape[1]+1, i%shape[1]+1)
}

func maskOf(shape []int) int {
	if Len(shape) == 1 {
		return 0
	}
	return -1
}

func numbers(data []float64, shape ...int) *Expr {
	return &Expr{op: constant, data: data, shape: shape, mask: maskOf(shape), cost: 1, weight: 1}
}

func number(x float64) *Expr { return numbers([]float64{x}) }

func reference(name string, n engine.Node) (*Expr, error) {
	v := n.Value()
	if len(v.Data()) == 0 || len(v.Shape()) > 2 {
		return nil, fmt.Errorf("the node %s holds no vector or matrix that an expression can read; name its data or its parents instead", name)
	}
	e := numbers(v.Data(), v.Shape()...)
	e.op, e.name, e.value, e.info, e.inputs = node, name, v, n.Info(), []*engine.Value{v}
	e.roots, e.perRow = e.inputs, e.info.Observed || PerRow(n)
	_, e.opaque = engine.As[engine.Derived](n)
	if defined, ok := engine.As[Defined](n); ok && defined.Definition().weight < maxWeight {
		d := defined.Definition()
		e.definition, e.roots, e.opaque, e.weight = d, d.roots, d.opaque, d.weight
	}
	return e, nil
}

// finish completes an operator from its operands, and works it out now if they are constant.
func finish(e *Expr, operands ...*Expr) (*Expr, error) {
	e.mask, e.weight = maskOf(e.shape), 1
	for _, x := range operands {
		e.inputs, e.roots = union(e.inputs, x.inputs), union(e.roots, x.roots)
		e.cost, e.weight, e.opaque = e.cost+x.cost, e.weight+x.weight, e.opaque || x.opaque
	}
	if e.cost = 1 + e.cost*float64(max(e.inner, 1)); e.cost > maxCost {
		return nil, errors.New("sums and products nest too deeply to compute; move an inner one to a deterministic node")
	}
	if err := checkSize(e.shape); err != nil {
		return nil, err
	}
	if e.inputs != nil {
		return e, nil
	}
	data := make([]float64, e.Len())
	for i := range data {
		data[i] = e.compute(i)
	}
	folded := numbers(data, e.shape...)
	folded.perRow, folded.ranged, folded.truth = e.perRow, e.ranged, e.truth
	return folded, folded.inherit(e, operands)
}

func checkSize(shape []int) error {
	if Len(shape) > MaxElements {
		return fmt.Errorf("%s is over the limit of %d elements", Describe(shape), MaxElements)
	}
	return nil
}

func union(all, more []*engine.Value) []*engine.Value {
	for _, v := range more {
		if !slices.Contains(all, v) {
			all = append(all, v)
		}
	}
	return all
}

// pick returns the elements of e at the positions that at gives.
func pick(e *Expr, shape []int, at func(i int) int) (*Expr, error) {
	if err := checkSize(shape); err != nil {
		return nil, err
	}
	index := make([]int32, Len(shape))
	for i := range index {
		index[i] = int32(at(i))
	}
	return finish(&Expr{op: gather, a: e, index: index, shape: shape}, e)
}

// flat reports whether a shape has at most one side longer than 1.
func flat(shape []int) bool { return len(shape) < 2 || shape[0] == 1 || shape[1] == 1 }

// Fit returns an expression that has an element for every element of the shape, or nil
// if there is none. A number serves all. Beside a matrix, a vector has an element for each
// column, or for each row if it comes from a data column or fits only that way.
func (e *Expr) Fit(shape []int) (*Expr, error) {
	switch n := e.Len(); {
	case n == 1 || slices.Equal(e.shape, shape) || flat(e.shape) && flat(shape) && n == Len(shape):
		return e, nil
	case !flat(e.shape) || len(shape) < 2:
		return nil, nil
	}
	rows, columns := shape[0], shape[1]
	switch {
	case e.SameInRows(columns):
		return pick(e, shape, func(i int) int { return i % columns })
	case e.shape[0] == rows:
		return pick(e, shape, func(i int) int { return i / columns })
	}
	return nil, nil
}

// SameInRows reports whether the expression gives every row of a matrix the same elements.
func (e *Expr) SameInRows(columns int) bool {
	return e.Len() == 1 || e.Len() == columns && (len(e.shape) == 1 && !e.perRow || e.shape[0] == 1)
}

// Widest returns the shape of the largest expression, or that of a number if there is none.
func Widest(all ...*Expr) []int {
	if len(all) == 0 {
		return nil
	}
	return slices.MaxFunc(all, func(a, b *Expr) int { return a.Len() - b.Len() }).shape
}

func elementwise(operator op, a, b *Expr) (*Expr, error) {
	return combine(&Expr{op: operator}, a, b)
}

// combine completes an operator that works on matching elements of a and b.
func combine(e, a, b *Expr) (*Expr, error) {
	e.shape, e.perRow = Widest(a, b), a.perRow || b.perRow
	e.ranged = a.ranged && b.Len() == 1 || b.ranged && a.Len() == 1
	var errA, errB error
	e.a, errA = a.Fit(e.shape)
	e.b, errB = b.Fit(e.shape)
	if err := errors.Join(errA, errB); err != nil {
		return nil, err
	}
	if e.a == nil || e.b == nil {
		return nil, fmt.Errorf("%s and %s do not match; index one of them, as in a[data.group], or use %%*%% for a matrix product",
			Describe(a.shape), Describe(b.shape))
	}
	return finish(e, e.a, e.b)
}

func apply(name string, fn func(float64) float64, a *Expr) (*Expr, error) {
	return finish(&Expr{op: call, name: name, fn: fn, a: a, shape: a.shape, perRow: a.perRow}, a)
}

// matmul takes a vector as a row on the left and a column on the right, unless only
// a column on the left fits.
func matmul(a, b *Expr) (*Expr, error) {
	e := &Expr{op: product, a: a, b: b, inner: a.Len(), width: 1}
	depth := b.Len()
	if len(b.shape) == 2 {
		depth, e.width = b.shape[0], b.shape[1]
	}
	if len(a.shape) == 2 {
		e.inner, e.shape = a.shape[1], []int{a.shape[0]}
	} else if depth == 1 && e.inner > 1 {
		e.inner, e.shape = 1, a.shape
	}
	if len(b.shape) == 2 {
		e.shape = append(slices.Clip(e.shape), e.width)
	} else {
		e.perRow = a.perRow
	}
	if e.inner != depth {
		return nil, fmt.Errorf("%s cannot multiply %s; the left needs as many columns as the right has rows", Describe(a.shape), Describe(b.shape))
	}
	return finish(e, a, b)
}

// total is the sum of all elements, each times weight.
func total(a *Expr, weight float64) (*Expr, error) {
	weights := numbers(slices.Repeat([]float64{weight}, a.Len()), a.Len())
	return finish(&Expr{op: product, a: weights, b: a, inner: a.Len(), width: 1}, weights, a)
}

// sideBySide joins columns and matrices. A number fills a column.
func sideBySide(parts []*Expr) (*Expr, error) {
	rows, e := 1, &Expr{op: stack}
	for _, x := range parts {
		if x.Len() == 1 {
			e.parts = append(e.parts, column{from: x})
			continue
		}
		if rows > 1 && x.shape[0] != rows {
			return nil, fmt.Errorf("cbind cannot put %s beside %d rows", Describe(x.shape), rows)
		}
		rows = x.shape[0]
		for j := range x.Len() / rows {
			e.parts = append(e.parts, column{x, j, x.Len() / rows})
		}
	}
	if slices.ContainsFunc(parts, func(x *Expr) bool { return x.Len() > 1 && x.shape[0] != rows }) {
		return nil, fmt.Errorf("cbind cannot put a single row beside %d rows", rows)
	}
	e.width = len(e.parts)
	e.shape = []int{rows, e.width}
	return finish(e, parts...)
}
