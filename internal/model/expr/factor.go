package expr

import (
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
)

// A Factor is a single number that depends on nodes, such as tau or exp(s[2]). An [Expansion]
// holds each formula once, so equal formulas are equal pointers. The nil Factor is 1.
type Factor struct {
	formula
	fn func(float64) float64
}

type formula struct {
	op     op
	a, b   *Factor
	number float64 // of a constant
	name   string  // of a function
	value  *engine.Value
	index  int
}

// Value reads the nodes' current values, through the definitions of deterministic nodes.
func (f *Factor) Value() float64 {
	if f == nil {
		return 1
	}
	switch f.op {
	case constant:
		return f.number
	case node:
		return f.value.Data()[f.index]
	case add:
		return f.a.Value() + f.b.Value()
	case multiply:
		return f.a.Value() * f.b.Value()
	case divide:
		return f.a.Value() / f.b.Value()
	case power:
		return math.Pow(f.a.Value(), f.b.Value())
	}
	return f.fn(f.a.Value())
}

// Reads reports whether the factor depends on an element of v.
func (f *Factor) Reads(v *engine.Value, index int) bool {
	return f != nil && (f.value == v && f.index == index || f.a.Reads(v, index) || f.b.Reads(v, index))
}

func (x *Expansion) intern(f formula, fn func(float64) float64) *Factor {
	known := x.factors[f]
	if known == nil {
		known = &Factor{f, fn}
		x.factors[f] = known
	}
	return known
}

func (x *Expansion) combine(operator op, a, b *Factor) *Factor {
	switch {
	case b == nil && (operator == multiply || operator == divide):
		return a
	case a == nil && operator == multiply:
		return b
	}
	return x.intern(formula{op: operator, a: a, b: b}, nil)
}

// Scaled returns the factor c·f.
func (x *Expansion) Scaled(c float64, f *Factor) *Factor {
	if c == 1 {
		return f
	}
	return x.combine(multiply, x.intern(formula{op: constant, number: c}, nil), f)
}

// Split writes element i of an expression that reads no unknown as a number times a factor.
func (x *Expansion) Split(e *Expr, i int) (float64, *Factor) {
	i &= e.mask
	switch e.op {
	case constant:
		return e.data[i], nil
	case node:
		return x.splitNode(e, i)
	case gather:
		return x.Split(e.a, int(e.index[i]))
	case stack:
		return x.Split(e.part(i))
	case call:
		c, f := x.Split(e.a, i)
		return x.call(e.name, e.fn, c, f)
	case product:
		left, right := e.corner(i)
		sum, factor := 0.0, (*Factor)(nil)
		for k := range e.inner {
			c, f := x.Split(e.a, left+k)
			d, g := x.Split(e.b, right+k*e.width)
			sum, factor = x.sum(sum, factor, c*d, x.combine(multiply, f, g))
		}
		return sum, factor
	case add, subtract, multiply, divide, power:
		return x.splitBinary(e, i)
	}
	x.failed = true
	return 1, nil
}

// call splits fn(c·f).
func (x *Expansion) call(name string, fn func(float64) float64, c float64, f *Factor) (float64, *Factor) {
	if f == nil {
		return fn(c), nil
	} else if name == "sqrt" && c > 0 {
		return math.Sqrt(c), x.intern(formula{op: call, a: f, name: name}, fn)
	}
	return 1, x.intern(formula{op: call, a: x.Scaled(c, f), name: name}, fn)
}

func (x *Expansion) splitNode(e *Expr, i int) (float64, *Factor) {
	switch {
	case e.definition != nil:
		return x.Split(e.definition, i)
	case e.opaque:
		x.failed = true
	case e.info.Fixed && e.info.Observed:
		x.Data = union(x.Data, e.inputs)
		return e.data[i], nil
	case e.info.Observed && e.info.Missing != nil:
		if _, gap := slices.BinarySearch(e.info.Missing, i); !gap {
			return e.data[i], nil
		}
	}
	return 1, x.intern(formula{op: node, value: e.value, index: i}, nil)
}

func (x *Expansion) splitBinary(e *Expr, i int) (float64, *Factor) {
	c, f := x.Split(e.a, i)
	d, g := x.Split(e.b, i)
	switch {
	case e.op == add:
		return x.sum(c, f, d, g)
	case e.op == subtract:
		return x.sum(c, f, -d, g)
	case e.op == multiply:
		return c * d, x.combine(multiply, f, g)
	case e.op == divide:
		return c / d, x.combine(divide, f, g)
	case f == nil && g == nil:
		return math.Pow(c, d), nil
	case g == nil && c > 0:
		return math.Pow(c, d), x.combine(power, f, x.Scaled(d, nil))
	}
	return 1, x.combine(power, x.Scaled(c, f), x.Scaled(d, g))
}

// sum splits c·f + d·g.
func (x *Expansion) sum(c float64, f *Factor, d float64, g *Factor) (float64, *Factor) {
	switch {
	case f == g || d == 0:
		return c + d, f
	case c == 0:
		return d, g
	}
	return 1, x.combine(add, x.Scaled(c, f), x.Scaled(d, g))
}
