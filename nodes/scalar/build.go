package scalar

import (
	"context"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/model/imputed"
)

// build makes a node whose law is plain.
func build(ctx context.Context, scope engine.Scope, f family, size engine.Param, observed string, params ...engine.Param) (engine.Node, error) {
	return limits{}.build(ctx, scope, f, size, observed, params...)
}

func (l limits) build(ctx context.Context, scope engine.Scope, f family, size engine.Param, observed string, params ...engine.Param) (engine.Node, error) {
	n := &node{name: scope.Name(), family: f, signature: f.signature()}
	for k, p := range params {
		e, err := expr.Compile(ctx, scope, n.parameters[k].key, p)
		if err != nil {
			return nil, err
		}
		n.args = append(n.args, e)
	}
	if err := n.compileBounds(ctx, scope, l.Bounds); err != nil {
		return nil, err
	}
	n.alike = !slices.ContainsFunc(n.inputs(), differs)
	shape, cells, err := expr.ShapeAndCells(ctx, scope, expr.ReadCells, size, observed, expr.Widest(n.inputs()...))
	if err != nil {
		return nil, err
	}
	n.value = engine.NewValue(shape...)
	if err := n.fitArguments(); err != nil {
		return nil, err
	}
	if err := n.describe(); err != nil {
		return nil, err
	}
	if err := n.cut(); err != nil {
		return nil, err
	}
	if err := n.checkOrder(observed != ""); err != nil {
		return nil, err
	}
	if err := n.censor(ctx, scope, l.Censoring, cells); err != nil {
		return nil, err
	}
	n.fill()
	if observed != "" {
		return n, n.observe(ctx, cells)
	}
	return n, nil
}

// fitArguments checks the shape of each parameter, and as much of its range as is known.
func (n *node) fitArguments() (err error) {
	for k, p := range n.parameters {
		e := n.args[k]
		for i := 0; e.Constant() && i < e.Len(); i++ {
			if !p.set.has(e.At(i)) {
				return engine.KeyErrorf(p.key, "must be %s, but is %g%s", p.set.words, e.At(i), expr.Place(e.Shape(), i))
			}
		}
		if name, info, ok := e.Node(); ok && !info.Observed && !within(info.Domain, p.set.domain()) {
			return engine.KeyErrorf(p.key, "must be %s, and the distribution of %s allows other values; change its type, or use a function of it such as exp or inv_logit",
				p.set.words, name)
		}
		if n.args[k], err = fit(p.key, e, n.value.Shape()); err != nil {
			return err
		}
	}
	last := len(n.args) - 1
	if f, ok := n.family.(linked); ok && n.args[last].Argument(f.link()) != nil {
		n.linked, n.predictor = f, n.args[last].Argument(f.link())
	}
	return nil
}

func fit(key string, e *expr.Expr, shape []int) (*expr.Expr, error) {
	fitted, err := e.Fit(shape)
	if fitted == nil || err != nil {
		return nil, engine.KeyErrorf(key, "is %s, but this node is %s; change its size, index the parameter as in a[data.group], or use %%*%% for a matrix product",
			expr.Describe(e.Shape()), expr.Describe(shape))
	}
	return fitted, nil
}

func within(d, outer engine.Domain) bool {
	if d.Lower == 0 && d.Upper == 0 {
		d.Lower, d.Upper = math.Inf(-1), math.Inf(1)
	}
	return d.Lower >= outer.Lower && d.Upper <= outer.Upper && (outer.Kind != engine.Discrete || d.Kind == engine.Discrete)
}

// describe sets the domain, narrowed by parameters that bound it.
func (n *node) describe() error {
	n.info.Domain = n.support.domain()
	extreme := func(k int, of func(a, b float64) float64, otherwise float64) float64 {
		if !n.args[k].Constant() {
			return otherwise
		}
		x := n.args[k].At(0)
		for i := range n.args[k].Len() {
			x = of(x, n.args[k].At(i))
		}
		return x
	}
	switch d := &n.info.Domain; n.family.(type) {
	case binomial:
		d.Upper = max(extreme(0, math.Max, d.Upper), 1)
	case uniform:
		d.Lower, d.Upper = extreme(0, math.Min, d.Lower), extreme(1, math.Max, d.Upper)
		if _, info, ok := n.args[0].Node(); ok && info.Domain.Lower == 0 && info.Domain.Upper > 0 {
			d.Lower = 0
		}
		if d.Lower == 0 && d.Upper == 0 {
			return engine.KeyErrorf("upper", "must be above lower")
		}
		for i := 0; n.args[0].Constant() && n.args[1].Constant() && i < n.Terms(); i++ {
			if n.args[0].At(i) >= n.args[1].At(i) {
				return engine.KeyErrorf("upper", "must be above lower, but is %g%s", n.args[1].At(i), expr.Place(n.value.Shape(), i))
			}
		}
	}
	return nil
}

func (n *node) observe(ctx context.Context, cells expr.Cells) (err error) {
	if n.Summary, err = imputed.New(ctx, n.name, cells, n.value); err != nil {
		return err
	}
	n.info.Observed, n.info.Missing, n.info.Fixed = true, n.Gaps(), n.Gaps() == nil
	if len(cells.Columns) > 1 {
		n.info.Labels = cells.Data.Columns()
	}
	n.missing = make([]bool, len(cells.Values))
	_, bounded := n.family.(binomial)
	constant := !slices.ContainsFunc(n.inputs(), varies)
	data := n.value.Edit()
	for i, x := range cells.Values {
		if n.missing[i] = math.IsNaN(x); n.missing[i] {
			continue
		}
		data[i] = x
		lower, upper := n.fixedCut(i)
		switch d := n.info.Domain; {
		case n.censored != nil && n.censored[i] != exact:
			if err := n.checkBound(ctx, cells, i); err != nil {
				return err
			}
		case !n.support.has(x):
			return engine.KeyErrorf("observed", "%s is %g, but must be %s; mend the data, remove their transform, or choose another type",
				cells.Place(ctx, i), x, n.support.words)
		case n.isCut() && (x < lower || x > upper):
			return engine.KeyErrorf("observed", "%s is %g, outside the bounds %g to %g; mend the data or the bounds", cells.Place(ctx, i), x, lower, upper)
		case x < d.Lower || x > d.Upper || bounded && n.args[0].Constant() && x > n.args[0].At(i) || constant && math.IsInf(n.logDensity(i), -1):
			return engine.KeyErrorf("observed", "%s is %g, which these parameters rule out; mend the data or the parameters", cells.Place(ctx, i), x)
		}
	}
	return nil
}
