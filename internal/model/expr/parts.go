package expr

import (
	"slices"

	"github.com/wishbone/wishbone/engine"
)

// Resolved returns the definition of an expression that only names a deterministic node, and else the expression.
func (e *Expr) Resolved() *Expr {
	for e.op == node && e.definition != nil {
		e = e.definition
	}
	return e
}

// LinearParts visits the largest parts of the expression that have constant [Expr.Slopes] in some of
// the values, and names those. A change of the values that leaves each part's linear terms as they were
// leaves the expression so too. It reports false, and visits nothing, if the dependence cannot be traced.
func (e *Expr) LinearParts(values []*engine.Value, visit func(part *Expr, in []*engine.Value)) bool {
	if e == nil || e.opaque {
		return e == nil
	}
	var linear, rest []*engine.Value
	for _, v := range values {
		if e.uses(v) && e.constantSlopes(v) {
			linear = append(linear, v)
		} else if e.uses(v) {
			rest = append(rest, v)
		}
	}
	if linear != nil {
		visit(e, linear)
	}
	if rest != nil {
		for _, operand := range e.linearOperands() {
			operand.LinearParts(rest, visit)
		}
	}
	return true
}

func (e *Expr) linearOperands() []*Expr {
	all := []*Expr{e.a, e.b, e.definition}
	for _, c := range e.parts {
		if !slices.Contains(all, c.from) {
			all = append(all, c.from)
		}
	}
	return all
}

func (e *Expr) constantSlopes(v *engine.Value) bool {
	if e == nil || !e.uses(v) {
		return true
	}
	switch e.op {
	case node, gather, stack, add, subtract:
		return !slices.ContainsFunc(e.linearOperands(), func(operand *Expr) bool { return !operand.constantSlopes(v) })
	case multiply, product:
		return e.a.Constant() && e.b.constantSlopes(v) || e.b.Constant() && e.a.constantSlopes(v)
	case divide:
		return e.b.Constant() && e.a.constantSlopes(v)
	}
	return false
}
