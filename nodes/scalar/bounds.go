package scalar

import (
	"context"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
)

// Bounds restrict a distribution. The density is divided by the probability that is left.
type Bounds struct {
	// Lower and Upper are numbers or expressions. For counts they are inclusive, and may not depend on nodes.
	Lower engine.Param `toml:"lower"`
	Upper engine.Param `toml:"upper"`
	// Ordered keeps a continuous vector strictly rising.
	Ordered bool `toml:"ordered"`
}

// limits are the keys that make a law other than plain.
type limits struct {
	Bounds
	Censoring
}

// compileBound is nil for a bound that is absent, or is a constant that cuts nothing.
func (n *node) compileBound(ctx context.Context, scope engine.Scope, key string, p engine.Param, idle func(x float64) bool) (*expr.Expr, error) {
	if x, ok := p.Number(); p.IsZero() || ok && idle(x) {
		return nil, nil
	}
	e, err := expr.Compile(ctx, scope, key, p)
	if err == nil && n.support.whole && !e.Constant() {
		return nil, engine.KeyErrorf(key, "cannot depend on a node where it cuts counts; give a number or a data column")
	}
	return e, err
}

func (n *node) compileBounds(ctx context.Context, scope engine.Scope, b Bounds) (err error) {
	n.ordered = b.Ordered
	d := n.support.domain()
	if n.lower, err = n.compileBound(ctx, scope, "lower", b.Lower, func(x float64) bool { return x <= d.Lower }); err != nil {
		return err
	}
	n.upper, err = n.compileBound(ctx, scope, "upper", b.Upper, func(x float64) bool { return x >= d.Upper })
	return err
}

// inputs lists the parameters, and the bounds that there are.
func (n *node) inputs() []*expr.Expr {
	return slices.DeleteFunc(append(slices.Clone(n.args), n.lower, n.upper), func(e *expr.Expr) bool { return e == nil })
}

func varies(e *expr.Expr) bool { return !e.Constant() }

// differs reports whether an expression, not yet fitted to the node, may give its elements different values.
func differs(e *expr.Expr) bool {
	for i := 1; i < e.Len(); i++ {
		if !e.Constant() || e.At(i) != e.At(0) {
			return true
		}
	}
	return false
}

// fixedCut is what is known of an element's bounds whatever the other nodes are.
func (n *node) fixedCut(i int) (lower, upper float64) {
	reach := func(e *expr.Expr) (least, most float64) {
		if e != nil && e.Constant() {
			return e.At(i), e.At(i)
		} else if e != nil {
			if _, info, ok := e.Node(); ok && info.Domain.Lower < info.Domain.Upper {
				return info.Domain.Lower, info.Domain.Upper
			}
		}
		return math.Inf(-1), math.Inf(1)
	}
	lower, _ = reach(n.lower)
	_, upper = reach(n.upper)
	return max(lower, n.info.Domain.Lower), min(upper, n.info.Domain.Upper)
}

// cut fits the bounds to the node, checks them, and narrows the domain to them.
func (n *node) cut() (err error) {
	if !n.isCut() {
		return nil
	}
	shape, key := n.value.Shape(), "upper"
	if n.upper == nil {
		key = "lower"
	} else if n.upper, err = n.fitBound("upper", n.upper); err != nil {
		return err
	}
	if n.lower != nil {
		if n.lower, err = n.fitBound("lower", n.lower); err != nil {
			return err
		}
	}
	least, most := math.Inf(1), math.Inf(-1)
	for i := range n.Terms() {
		lower, upper := n.fixedCut(i)
		if !(lower < upper) {
			return engine.KeyErrorf(key, "leaves no range%s, as values would run from %g to %g; lower must be below upper, within what the type allows",
				expr.Place(shape, i), lower, upper)
		}
		least, most = min(least, lower), max(most, upper)
	}
	n.info.Domain.Lower, n.info.Domain.Upper = least, most
	if slices.ContainsFunc(n.inputs(), varies) {
		return nil
	}
	n.fixedMass = make([]float64, n.Terms())
	for i := range n.fixedMass {
		n.evaluate(i, len(n.args))
		lower, upper := n.cutAt(i)
		if n.fixedMass[i] = n.mass(&n.kept, &n.current, lower, upper, false).logMass; !finite.has(n.fixedMass[i]) {
			return engine.KeyErrorf(key, "leaves no probability%s under these parameters; widen the bounds", expr.Place(shape, i))
		}
	}
	return nil
}

func (n *node) fitBound(key string, e *expr.Expr) (*expr.Expr, error) {
	for i := 0; e.Constant() && i < e.Len(); i++ {
		if x := e.At(i); math.IsNaN(x) {
			return nil, engine.KeyErrorf(key, "must be a number, but is NaN%s", expr.Place(e.Shape(), i))
		} else if n.support.whole && x != math.Trunc(x) {
			return nil, engine.KeyErrorf(key, "must be a whole number where it cuts counts, but is %g%s", x, expr.Place(e.Shape(), i))
		}
	}
	return fit(key, e, n.value.Shape())
}

// checkOrder refuses an order whose probability is neither known nor constant. For n
// elements that are alike it is 1/n!, and where they differ it has no closed form.
func (n *node) checkOrder(observed bool) error {
	switch {
	case !n.ordered:
		return nil
	case n.support.whole:
		return engine.KeyErrorf("ordered", "needs a continuous type, since counts can tie")
	case observed:
		return engine.KeyErrorf("ordered", "is for unknown values, and this node is observed; leave it out")
	case len(n.value.Shape()) != 1:
		return engine.KeyErrorf("ordered", "needs a vector, but this node is %s; give it a size such as 3", expr.Describe(n.value.Shape()))
	case !n.alike && n.family != flat{} && slices.ContainsFunc(n.inputs(), varies):
		return engine.KeyErrorf("ordered", "needs parameters and bounds that are the same for every element, or else all constant, "+
			"since otherwise the probability of the order depends on other nodes and has no closed form; "+
			"give the elements one law, or make each a node with the one before as its lower")
	}
	floor := math.Inf(-1)
	for i := range n.Terms() {
		lower, upper := n.fixedCut(i)
		if floor = max(floor, lower); floor >= upper {
			return engine.KeyErrorf("ordered", "cannot hold, since element %d is at most %g and one before it is at least %g; widen the bounds", i+1, upper, floor)
		}
	}
	return nil
}
