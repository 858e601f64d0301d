package scalar

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/model/imputed"
)

// node holds independent elements of one family.
type node struct {
	imputed.Summary
	signature
	name   string
	family family
	args   []*expr.Expr
	// linked is set if the last parameter is the family's link function of predictor.
	linked    linked
	predictor *expr.Expr
	// lower and upper cut the law, and are nil if absent. A uniform node's are its args.
	lower, upper *expr.Expr
	// ordered restricts the law to rising vectors.
	ordered bool
	// alike is set if all elements have the same parameters and bounds.
	alike bool
	// fixedMass holds the log of the mass that each element's cut keeps, if that is constant.
	fixedMass  []float64
	kept, past lastMass
	censored   []side // nil if no element is

	value   *engine.Value
	info    engine.NodeInfo
	missing []bool // nil for a latent node
	// childless gaps are integrated out of the density, so they do not slow their parents.
	childless       bool
	children        []engine.Child
	current, nudged arguments
	// quick, if set, may give the log density from a move's sufficient statistics.
	quick func() (float64, bool)
	// whole is the wholeDensity, made on first need.
	whole func() float64
}

func (n *node) Value() *engine.Value  { return n.value }
func (n *node) Info() engine.NodeInfo { return n.info }
func (n *node) Terms() int            { return len(n.value.Data()) }

func (n *node) Link(children []engine.Child) error {
	n.children, n.childless = children, len(children) == 0
	return n.refuseReaders(children)
}

// Parameters makes the node an expr.Parametric.
func (n *node) Parameters() []*expr.Expr { return n.args }

// counts reports whether an element has a term in the density.
func (n *node) counts(i int) bool { return n.info.Missing == nil || !n.childless || !n.missing[i] }

func (n *node) unknown(i int) bool { return n.missing == nil || n.missing[i] }

// evaluate sets the first count of the current arguments, and reports whether they are valid.
func (n *node) evaluate(i, count int) bool {
	valid := true
	for k, e := range n.args[:count] {
		n.current[k] = e.At(i)
		valid = valid && n.parameters[k].set.has(n.current[k])
	}
	return valid
}

func (n *node) logDensity(i int) float64 {
	if !n.plainLaw() {
		return n.restrictedDensity(i)
	}
	x, count := n.value.Data()[i], len(n.args)
	if n.linked != nil {
		count--
	}
	if !n.support.has(x) || !n.evaluate(i, count) {
		return math.Inf(-1)
	}
	if n.linked == nil {
		return n.family.logDensity(x, &n.current)
	}
	if n.current[count] = n.predictor.At(i); !finite.has(n.current[count]) {
		return n.logDensityUnlinked(i)
	}
	return n.linked.logDensityLinked(x, &n.current)
}

// logDensityUnlinked serves a predictor of ±Inf, such as the log of an exposure of 0.
func (n *node) logDensityUnlinked(i int) float64 {
	if !n.evaluate(i, len(n.args)) {
		return math.Inf(-1)
	}
	return n.family.logDensity(n.value.Data()[i], &n.current)
}

func (n *node) LogTerm(i int) float64 {
	if !n.counts(i) {
		return 0
	}
	return n.logDensity(i)
}

func (n *node) LogDensity() (sum float64) {
	if n.quick != nil {
		if sum, ok := n.quick(); ok {
			return sum
		}
	}
	if n.whole == nil {
		n.whole = n.wholeDensity()
	}
	if whole := n.whole(); finite.has(whole) {
		return whole
	}
	for i := range n.Terms() {
		sum += n.LogTerm(i)
	}
	return sum
}

func (n *node) Reads(i int, visit func(*engine.Value, int)) {
	visit(n.value, i)
	for _, e := range n.args {
		e.Reads(i, visit)
	}
	if n.lower != nil {
		n.lower.Reads(i, visit)
	}
	if n.upper != nil {
		n.upper.Reads(i, visit)
	}
	if n.ordered && i > 0 {
		visit(n.value, i-1)
	}
}

// plain is a value in the domain that most functions accept.
func (n *node) plain() float64 {
	d := n.info.Domain
	if d.Kind == engine.Discrete {
		return 1
	} else if d.Lower < 0.5 && d.Upper > 0.5 || math.IsInf(d.Upper-d.Lower, 0) {
		return min(max(0.5, d.Lower), d.Upper)
	}
	return (d.Lower + d.Upper) / 2
}

// draw is NaN if the parameters allow none.
func (n *node) draw(rng *engine.Rand, i int) float64 {
	if !n.evaluate(i, len(n.args)) {
		return math.NaN()
	}
	if n.isCut() {
		lower, upper := n.cutAt(i)
		return n.drawBetween(rng, &n.current, lower, upper)
	}
	return n.family.draw(rng, &n.current)
}

func (n *node) invalid(i int) error {
	var values []string
	for k, p := range n.parameters {
		values = append(values, fmt.Sprintf("%s = %g", p.key, n.args[k].At(i)))
	}
	if lower, upper := n.cutAt(i); n.isCut() {
		values = append(values, fmt.Sprintf("lower = %g, upper = %g", lower, upper))
	}
	return fmt.Errorf("%s cannot be drawn%s, where %s; keep its parameters in range, and check those of its children",
		n.name, expr.Place(n.value.Shape(), i), strings.Join(values, ", "))
}

// PriorMean gives a graph the prior odds of an edge. It is NaN where it is not known.
func (n *node) PriorMean() float64 {
	if n.ordered || slices.ContainsFunc(n.inputs(), varies) {
		return math.NaN()
	}
	switch n.family.(type) {
	case flat:
		return (n.info.Domain.Lower + n.info.Domain.Upper) / 2
	case beta:
		if lower, upper := n.cutAt(0); n.isCut() {
			// x times the density of beta(a, b) is a/(a + b) times that of beta(a + 1, b).
			a, b := n.args[0].At(0), n.args[1].At(0)
			return a / (a + b) * math.Exp(n.logMass(&arguments{a + 1, b}, lower, upper)-n.fixedMass[0])
		}
		return n.args[0].At(0) / (n.args[0].At(0) + n.args[1].At(0))
	case uniform:
		return (n.args[0].At(0) + n.args[1].At(0)) / 2
	}
	return math.NaN()
}

func (n *node) Points() (count int, shape []int, err error) { return n.Terms(), n.value.Shape(), nil }

func (n *node) LogPointwise(_ *engine.Rand, dst []float64) {
	for i := range dst {
		if dst[i] = math.NaN(); !n.unknown(i) {
			dst[i] = n.logDensity(i)
		}
	}
}

func (n *node) Predict(rng *engine.Rand, dst []float64) {
	for i := range dst {
		dst[i] = n.draw(rng, i)
	}
}
