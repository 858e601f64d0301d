package expr

import (
	"slices"

	"github.com/wishbone/wishbone/engine"
)

// Roots lists the values that the expression reads, through deterministic nodes too.
func (e *Expr) Roots() []*engine.Value { return e.roots }

func (e *Expr) usesAny(values []*engine.Value) bool {
	for _, v := range e.roots {
		if slices.Contains(values, v) {
			return true
		}
	}
	return false
}

// AffineIn reports whether the expression is an affine function of all the values at once.
// a*b is affine in each of a and b, but not in both.
func (e *Expr) AffineIn(values []*engine.Value) bool {
	if e.opaque || !e.usesAny(values) {
		return !e.opaque
	}
	switch e.op {
	case node:
		return e.definition == nil || e.definition.AffineIn(values)
	case gather:
		return e.a.AffineIn(values)
	case lookup:
		return !e.b.usesAny(values) && e.a.AffineIn(values)
	case stack:
		return !slices.ContainsFunc(e.parts, func(c column) bool { return !c.from.AffineIn(values) })
	case add, subtract:
		return e.a.AffineIn(values) && e.b.AffineIn(values)
	case multiply, product, divide:
		return !e.b.usesAny(values) && e.a.AffineIn(values) || e.op != divide && !e.a.usesAny(values) && e.b.AffineIn(values)
	}
	return false
}

// A Term is Number times Factor times one element of the unknowns.
type Term struct {
	Number float64
	Factor *Factor
	// Element runs through the unknowns one after another, and then to an element that is always 1.
	Element int
}

// An Expansion writes elements of expressions as sums of terms. That parts what the data fix
// from the few numbers that change, such as tau in tau * eta[d.group] * d.x.
type Expansion struct {
	// Data lists the observed values that were taken as numbers.
	Data []*engine.Value

	unknowns []*engine.Value
	starts   []int // of each unknown, and then of the element 1
	factors  map[formula]*Factor
	terms    []Term
	failed   bool
}

// NewExpansion expands in the given unknowns.
func NewExpansion(unknowns []*engine.Value) *Expansion {
	x := &Expansion{unknowns: unknowns, starts: []int{0}, factors: map[formula]*Factor{}}
	for k, v := range unknowns {
		x.starts = append(x.starts, x.starts[k]+len(v.Data()))
	}
	return x
}

// Start is the Element of the first element of an unknown. For any other value it is the element 1.
func (x *Expansion) Start(v *engine.Value) int {
	if k := slices.Index(x.unknowns, v); k >= 0 {
		return x.starts[k]
	}
	return x.starts[len(x.unknowns)]
}

// Factors counts the distinct formulas so far, parts included.
func (x *Expansion) Factors() int { return len(x.factors) }

// Failed reports whether some expression had a part that cannot be a factor, such as an unknown index.
func (x *Expansion) Failed() bool { return x.failed }

// Append adds to terms those of scale times by times element i. The expression must be affine in the unknowns.
func (x *Expansion) Append(terms []Term, e *Expr, i int, scale float64, by *Factor) []Term {
	x.terms = terms
	x.expand(e, i, scale, by)
	return x.terms
}

func (x *Expansion) expand(e *Expr, i int, scale float64, by *Factor) {
	if scale == 0 {
		return
	}
	i &= e.mask
	switch {
	case e.op == node && e.definition != nil:
		x.expand(e.definition, i, scale, by)
	case e.op == node && slices.Contains(x.unknowns, e.value):
		x.terms = append(x.terms, Term{scale, by, x.Start(e.value) + i})
	case e.op == gather:
		x.expand(e.a, int(e.index[i]), scale, by)
	case e.op == stack:
		from, at := e.part(i)
		x.expand(from, at, scale, by)
	case e.op == add:
		x.expand(e.a, i, scale, by)
		x.expand(e.b, i, scale, by)
	case e.op == subtract:
		x.expand(e.a, i, scale, by)
		x.expand(e.b, i, -scale, by)
	case e.op == divide:
		c, f := x.Split(e.b, i)
		x.expand(e.a, i, scale/c, x.combine(divide, by, f))
	case e.op == multiply:
		x.expandProduct(e, i, i, scale, by)
	case e.op == product:
		left, right := e.corner(i)
		for k := range e.inner {
			x.expandProduct(e, left+k, right+k*e.width, scale, by)
		}
	default:
		c, f := x.Split(e, i)
		x.terms = append(x.terms, Term{scale * c, x.combine(multiply, by, f), x.Start(nil)})
	}
}

func (x *Expansion) expandProduct(e *Expr, left, right int, scale float64, by *Factor) {
	known, rest := e.a, e.b
	if rest.Constant() || known.usesAny(x.unknowns) {
		known, rest, left, right = rest, known, right, left
	}
	c, f := x.Split(known, left)
	x.expand(rest, right, scale*c, x.combine(multiply, by, f))
}
