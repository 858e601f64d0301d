package expr

import (
	"slices"

	"github.com/wishbone/wishbone/engine"
)

// Parametric is a node whose parameters are expressions.
type Parametric interface{ Parameters() []*Expr }

// OffsetsOf finds the first sum that has v itself as a term, and returns those other terms that read only
// nodes smaller than v, such as an intercept or a regression. Like an [Effect], it is only a guide.
func (e *Expr) OffsetsOf(v *engine.Value) []*Expr {
	if e == nil {
		return nil
	}
	if e = e.defined(); e.opaque || !e.uses(v) {
		return nil
	}
	size, terms := len(v.Data()), e.terms(nil)
	if e.op == add && slices.ContainsFunc(terms, func(t *Expr) bool { return t.op == node && t.uses(v) }) {
		return slices.DeleteFunc(terms, func(t *Expr) bool {
			return t.Constant() || t.opaque || t.Len() != 1 && t.Len() != size ||
				slices.ContainsFunc(t.roots, func(root *engine.Value) bool { return len(root.Data()) >= size })
		})
	}
	if offsets := e.a.OffsetsOf(v); offsets != nil {
		return offsets
	}
	return e.b.OffsetsOf(v)
}

// Uses reports whether the expression reads v, directly or through deterministic nodes.
func (e *Expr) Uses(v *engine.Value) bool { return e.uses(v) }
