// Package expr compiles the expressions that stand for a node's parameters.
//
// An expression is evaluated one element at a time, and knows which elements of
// which nodes each one reads. That is what lets a move on one element skip the rest.
package expr

import (
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
)

type op uint8

const (
	constant op = iota // data
	node               // data, which is the node's
	add
	subtract
	multiply
	divide
	power
	call    // fn(a)
	gather  // a at index[i]
	lookup  // a at b, which counts from 0 and is NaN out of range
	product // of the matrices a and b, over inner terms
	stack   // parts side by side
	pair    // fn2(a, b): "min" or "max", or else a comparison, which has no slope
	extreme // the least or greatest element of a, by name "min" or "max"
	filter  // y[i] = a[i] + b[i]·y[i-1], with y[0] = a[0]; b may be a single number
)

// Expr is a compiled expression: a number, a vector, or a matrix stored row by row.
// It keeps partial results, so only one goroutine may use it at a time.
type Expr struct {
	op op
	// mask is 0 for a single number, which then serves every index, and else all ones.
	mask  int
	a, b  *Expr
	data  []float64
	index []int32
	fn    func(float64) float64
	fn2   func(x, y float64) float64

	name         string // of the function or the node
	inner, width int    // of a product; width is also that of a stack
	parts        []column

	// These keep what At has worked out, for as long as the versions of the inputs stay the same.
	series        *series
	rows, columns lines
	kept          float64
	stamp         uint64

	value      *engine.Value
	info       engine.NodeInfo
	definition *Expr // of a deterministic node
	// opaque is set where some derived node's dependence on its parents is unknown.
	opaque bool

	shape []int
	// perRow marks a vector with one element for each row of a data set.
	perRow bool
	// ranged marks a range such as 1:5, and truth the result of a comparison.
	ranged, truth bool
	// origins are kept by the constants of an expression over observed data.
	origins []origin
	// either marks a lookup whose element i is element 2i or 2i+1 of a.
	either bool
	// inputs are the nodes read directly, and roots those read through definitions too.
	inputs, roots []*engine.Value
	// cost counts the operations for one element, and weight the operators with definitions written out.
	cost, weight float64
}

// column is one column of a stack: elements offset, offset + stride, ... of from.
type column struct {
	from           *Expr
	offset, stride int
}

func (e *Expr) part(i int) (*Expr, int) {
	c := e.parts[i%e.width]
	return c.from, c.offset + i/e.width*c.stride
}

// Defined is a derived node that shows its expression, so that dependence can be traced through it.
type Defined interface {
	Definition() *Expr
}

// RowWise stands for a [Defined] node in another process. Its formula stays there,
// but whether it runs along rows or columns decides how a square matrix reads it.
type RowWise interface {
	PerRow() bool
}

// PerRow reports whether the node is defined with one element for each row of a data set.
func PerRow(n engine.Node) bool {
	if standIn, ok := engine.As[RowWise](n); ok {
		return standIn.PerRow()
	}
	defined, ok := engine.As[Defined](n)
	return ok && defined.Definition().weight < maxWeight && defined.Definition().perRow
}

// Shape is empty for a number.
func (e *Expr) Shape() []int { return e.shape }

// Len is the number of elements.
func (e *Expr) Len() int { return Len(e.shape) }

// Len is the number of elements in a shape.
func Len(shape []int) int {
	n := 1
	for _, size := range shape {
		n *= size
	}
	return n
}

// Constant reports whether the expression reads no node.
func (e *Expr) Constant() bool { return e.op == constant }

// Inputs lists the values that the expression reads, for reading.
func (e *Expr) Inputs() []*engine.Value { return e.inputs }

// Version grows whenever a node that the expression reads changes.
func (e *Expr) Version() (sum uint64) {
	for _, v := range e.inputs {
		sum += v.Version()
	}
	return sum
}

// At returns one element, from the nodes' current values.
func (e *Expr) At(i int) float64 {
	if e.op <= node {
		return e.data[i&e.mask]
	}
	return e.compute(i)
}

func (e *Expr) compute(i int) float64 {
	i &= e.mask
	switch e.op {
	case add:
		return e.a.At(i) + e.b.At(i)
	case subtract:
		return e.a.At(i) - e.b.At(i)
	case multiply:
		return e.a.At(i) * e.b.At(i)
	case divide:
		return e.a.At(i) / e.b.At(i)
	case power:
		return math.Pow(e.a.At(i), e.b.At(i))
	case call:
		return e.fn(e.a.At(i))
	case pair:
		return e.fn2(e.a.At(i), e.b.At(i))
	case extreme:
		return e.reduced()
	case filter:
		return e.filtered()[i]
	case gather, lookup:
		if at, ok := e.position(i); ok {
			return e.a.At(at)
		}
		return math.NaN()
	case product:
		if e.mask == 0 {
			return e.reduced()
		}
		return e.dot(i)
	}
	from, at := e.part(i)
	return from.At(at)
}

// position is the element of a that a gather or a lookup now picks.
func (e *Expr) position(i int) (at int, ok bool) {
	if e.op == gather {
		return int(e.index[i]), true
	}
	x := e.b.At(i)
	return int(x), !math.IsNaN(x)
}

// corner is the first element of each factor that element i of a product reads.
func (e *Expr) corner(i int) (left, right int) { return i / e.width * e.inner, i % e.width }

// Reads calls visit for the elements of nodes that At(i) may read. An index may be [engine.AllElements].
func (e *Expr) Reads(i int, visit func(*engine.Value, int)) { e.reads(i, false, visit) }

// Sources is Reads with deterministic nodes replaced by what they read.
func (e *Expr) Sources(i int, visit func(*engine.Value, int)) { e.reads(i, true, visit) }

func (e *Expr) reads(i int, through bool, visit func(*engine.Value, int)) {
	i &= e.mask
	switch e.op {
	case constant:
	case node:
		if through && e.definition != nil {
			e.definition.reads(i, through, visit)
		} else {
			visit(e.value, i)
		}
	case call:
		e.a.reads(i, through, visit)
	case gather:
		e.a.reads(int(e.index[i]), through, visit)
	case lookup:
		e.b.reads(i, through, visit)
		if e.either {
			e.a.reads(2*i, through, visit)
			e.a.reads(2*i+1, through, visit)
		} else {
			e.a.readsAll(through, visit)
		}
	case extreme, filter:
		e.readsAll(through, visit)
	case product:
		left, right := e.corner(i)
		for k := range e.inner {
			e.a.reads(left+k, through, visit)
			e.b.reads(right+k*e.width, through, visit)
		}
	case stack:
		from, at := e.part(i)
		from.reads(at, through, visit)
	default:
		e.a.reads(i, through, visit)
		e.b.reads(i, through, visit)
	}
}

func (e *Expr) readsAll(through bool, visit func(*engine.Value, int)) {
	values := e.inputs
	if through {
		values = e.roots
	}
	for _, v := range values {
		visit(v, engine.AllElements)
	}
}

// Argument returns x if the expression is the named function of x, and else nil.
// It lets a density use log(exp(x)) = x, where exp would overflow.
func (e *Expr) Argument(function string) *Expr {
	if e.op == call && e.name == function {
		return e.a
	}
	return nil
}

// Node returns the name and description of the node whose elements the expression
// passes on unchanged, if there is one and it is not derived.
func (e *Expr) Node() (name string, info engine.NodeInfo, ok bool) {
	for e.op == gather || e.op == lookup {
		e = e.a
	}
	return e.name, e.info, e.op == node && e.definition == nil && !e.opaque
}

func (e *Expr) uses(v *engine.Value) bool { return slices.Contains(e.roots, v) }
