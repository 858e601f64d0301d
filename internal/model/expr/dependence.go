package expr

import (
	"math"

	"github.com/wishbone/wishbone/engine"
)

// Dependence says how the elements of an expression depend on one node's value.
// The zero Dependence is any dependence that has none of these forms.
type Dependence struct {
	// None is set if they do not depend on it.
	None bool
	// Affine is set if each is a linear function of its elements plus a constant, as it is under None.
	Affine bool
	// Power, if not zero, says that each is a multiple of one of its elements to that power.
	Power float64
	// Identity is set if each is one of its elements.
	Identity bool
}

// On works out how the expression depends on v, through deterministic nodes too.
func (e *Expr) On(v *engine.Value) Dependence {
	switch {
	case e.opaque:
		return Dependence{}
	case !e.uses(v):
		return Dependence{None: true, Affine: true}
	}
	switch e.op {
	case node:
		if e.definition != nil {
			return e.definition.On(v)
		}
		return Dependence{Affine: true, Power: 1, Identity: true}
	case gather:
		return e.a.On(v)
	case stack:
		affine := true
		for _, c := range e.parts {
			affine = affine && c.from.On(v).Affine
		}
		return Dependence{Affine: affine}
	case pair, extreme:
		return Dependence{}
	case call:
		if e.name == "sqrt" {
			return Dependence{Power: e.a.On(v).Power / 2}
		}
		return Dependence{}
	}
	a, b := e.a.On(v), e.b.On(v)
	switch {
	case e.op == lookup && b.None:
		return a
	case e.op == add || e.op == subtract:
		return Dependence{Affine: a.Affine && b.Affine}
	case e.op == filter:
		return Dependence{Affine: a.Affine && b.None}
	case e.op == product:
		return Dependence{Affine: a.None && b.Affine || a.Affine && b.None}
	case (e.op == multiply || e.op == divide) && b.None:
		return Dependence{Affine: a.Affine, Power: a.Power}
	case e.op == multiply && a.None:
		return Dependence{Affine: b.Affine, Power: b.Power}
	case e.op == divide && a.None:
		return Dependence{Power: -b.Power}
	case e.op == power && e.b.Constant() && e.b.mask == 0:
		return Dependence{Power: a.Power * e.b.At(0)}
	}
	return Dependence{}
}

// Slopes calls visit with scale times the derivative of element i by elements of v.
// One element may come several times, and its parts add up. The dependence must be affine.
func (e *Expr) Slopes(i int, v *engine.Value, scale float64, visit func(element int, slope float64)) {
	if !e.uses(v) {
		return
	}
	i &= e.mask
	switch e.op {
	case node:
		if e.definition != nil {
			e.definition.Slopes(i, v, scale, visit)
		} else {
			visit(i, scale)
		}
	case gather, lookup:
		if at, ok := e.position(i); ok {
			e.a.Slopes(at, v, scale, visit)
		}
	case stack:
		from, at := e.part(i)
		from.Slopes(at, v, scale, visit)
	case add:
		e.a.Slopes(i, v, scale, visit)
		e.b.Slopes(i, v, scale, visit)
	case subtract:
		e.a.Slopes(i, v, scale, visit)
		e.b.Slopes(i, v, -scale, visit)
	case divide:
		e.a.Slopes(i, v, scale/e.b.At(i), visit)
	case filter:
		e.filterSlopes(i, v, scale, visit)
	case multiply:
		if e.a.uses(v) {
			e.a.Slopes(i, v, scale*e.b.At(i), visit)
		} else {
			e.b.Slopes(i, v, scale*e.a.At(i), visit)
		}
	case product:
		left, right := e.corner(i)
		if e.a.uses(v) {
			for k, x := range e.column(i) {
				e.a.Slopes(left+k, v, scale*x, visit)
			}
			return
		}
		for k, x := range e.row(i) {
			e.b.Slopes(right+k*e.width, v, scale*x, visit)
		}
	}
}

// Monomial returns the element of v, and the factor, for which element i is the
// factor times that element to the [Dependence.Power], which must not be zero.
func (e *Expr) Monomial(i int, v *engine.Value) (element int, factor float64) {
	i &= e.mask
	switch {
	case e.op == node && e.definition != nil:
		return e.definition.Monomial(i, v)
	case e.op == node:
		return i, 1
	case e.op == gather || e.op == lookup:
		if at, ok := e.position(i); ok {
			return e.a.Monomial(at, v)
		}
		return 0, math.NaN()
	case !e.a.uses(v):
		if element, factor = e.b.Monomial(i, v); e.op == divide {
			factor = 1 / factor
		}
		return element, e.a.At(i) * factor
	}
	element, factor = e.a.Monomial(i, v)
	switch e.op {
	case multiply:
		return element, factor * e.b.At(i)
	case divide:
		return element, factor / e.b.At(i)
	case power:
		return element, math.Pow(factor, e.b.At(i))
	}
	return element, math.Sqrt(factor)
}
