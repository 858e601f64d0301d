package expr

import (
	"cmp"
	"slices"

	"github.com/wishbone/wishbone/engine"
)

// Effect says how a vector x enters an expression: as Shift + Scale·x, beside other terms. Each reads some
// node, or is nil. Shift is a single number, and Scale may have one for each element of x.
// It is a guide to good coordinates, and need not be the whole truth.
type Effect struct {
	Scale, Shift *Expr
	// Blended is set if an element of the expression sums several of x, as a series does.
	Blended bool
	// closed is set once the path from x has passed anything but an index or a product with a node.
	// indexed is set once it has passed an index.
	closed, indexed bool
}

// EffectOf finds the first use of v in the expression, through deterministic nodes too.
func (e *Expr) EffectOf(v *engine.Value) (effect Effect, found bool) {
	switch e = e.defined(); {
	case e.opaque || !e.uses(v):
		return Effect{}, false
	case e.op == node:
		return Effect{}, true
	case e.op == add:
		return effectInSum(e.terms(nil), v)
	}
	for _, pair := range [][2]*Expr{{e.a, e.b}, {e.b, e.a}} {
		if pair[0] == nil {
			continue
		}
		if effect, found = pair[0].EffectOf(v); !found {
			continue
		}
		effect.Blended = effect.Blended || e.op == filter
		switch other := pair[1]; {
		case effect.closed, e.op == gather, e.op == lookup:
			effect.indexed = true
		case e.op == multiply && other.isOther(v) && (other.Len() == 1 || !effect.indexed && other.Len() == len(v.Data())):
			effect.multiply(other)
		default:
			effect.closed = true
		}
		return effect, true
	}
	return Effect{}, false
}

func (e *Effect) multiply(by *Expr) {
	if e.Scale == nil {
		e.Scale = by
	} else if scale, err := elementwise(multiply, e.Scale, by); err == nil {
		e.Scale = scale
	} else {
		e.closed = true
	}
}

// effectInSum gives the intercept to the first indexed term alone. If crossed effects all
// moved against it, the sum would move as much as if none did.
func effectInSum(terms []*Expr, v *engine.Value) (effect Effect, found bool) {
	at := slices.IndexFunc(terms, func(e *Expr) bool { return e.uses(v) })
	if effect, found = terms[at].EffectOf(v); found && !effect.closed && !slices.ContainsFunc(terms[:at], (*Expr).isEffect) {
		if intercept := slices.IndexFunc(terms, func(e *Expr) bool { return e.Len() == 1 && e.isOther(v) }); intercept >= 0 {
			effect.Shift = terms[intercept]
		}
	}
	effect.closed = true
	return effect, found
}

// defined is the expression behind a deterministic node.
func (e *Expr) defined() *Expr {
	for e.op == node && e.definition != nil {
		e = e.definition
	}
	return e
}

func (e *Expr) terms(dst []*Expr) []*Expr {
	if e = e.defined(); e.op == add {
		return e.b.terms(e.a.terms(dst))
	}
	return append(dst, e)
}

func (e *Expr) isOther(v *engine.Value) bool { return !e.Constant() && !e.opaque && !e.uses(v) }

// isEffect reports whether the expression is a vector node, perhaps indexed, or times a single number.
func (e *Expr) isEffect() bool {
	switch e = e.defined(); {
	case e.Len() == 1:
		return false
	case e.op == gather:
		return e.a.isEffect()
	case e.op == multiply:
		return e.a.Len() == 1 && e.b.isEffect() || e.b.Len() == 1 && e.a.isEffect()
	}
	return e.op == node
}

// Filled has a scale of 1 and a shift of 0 where there were none.
func (e Effect) Filled() Effect {
	e.Scale, e.Shift = cmp.Or(e.Scale, number(1)), cmp.Or(e.Shift, number(0))
	return e
}
