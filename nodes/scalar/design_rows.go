package scalar

import (
	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
)

// location returns the parameter that the node is an error around, or -1. The next one is the error's scale.
func (n *node) location() int {
	switch n.family.(type) {
	case normal, logNormal, cauchy, laplace, logistic:
		return 0
	case studentT:
		return 1
	}
	return -1
}

// addRows gives a node that is itself among the columns the rows location - value.
func (n *node) addRows(d *design, parents []*engine.Value) bool {
	own, moves := d.first[n.value]
	moves = moves && n.family != flat{}
	traced := true
	for k, e := range n.inputs() {
		f, isLinked := n.family.(linked)
		var predictor *expr.Expr
		if isLinked && k == len(n.args)-1 && n.plainLaw() {
			if predictor = e.Resolved().Argument(f.link()); predictor != nil {
				e = predictor
			}
		}
		isLocation := k == n.location()
		linear, ok := d.linearIn(e, parents)
		traced = traced && ok
		for i := 0; (linear != nil || isLocation && moves) && i < n.Terms() && d.products <= maxProducts; i++ {
			if !n.counts(i) {
				continue
			}
			var row designRow
			if d.addSlopes(e, i, linear, 1); isLocation && moves {
				d.add(own+i, -1)
			}
			if isLocation {
				row.of, row.term = n, i
			} else if predictor != nil {
				row.gain = n.gain(i)
			}
			d.finish(row)
		}
	}
	return traced
}

// gain is the way in which a linear predictor can run off while the element's probability tends to 1, or 0.
func (n *node) gain(i int) float64 {
	switch y := n.value.Data()[i]; {
	case n.unknown(i):
		return 0
	case y == 0:
		return -1
	case n.family == bernoulli{}, n.family == binomial{} && n.args[0].Constant() && y == n.args[0].At(i):
		return 1
	}
	return 0
}

// addRows gives an ordered-logit node the rows on which its masses rise: the gaps between
// the cutpoints, and those from each location to the cutpoints around its category.
func (n *orderedLogit) addRows(d *design, parents []*engine.Value) bool {
	inLocation, traced := d.linearIn(n.location, parents)
	inCuts, tracedToo := d.linearIn(n.cutpoints, parents)
	for k := 1; k < n.cutpoints.Len(); k++ {
		d.addSlopes(n.cutpoints, k, inCuts, 1)
		d.addSlopes(n.cutpoints, k-1, inCuts, -1)
		d.finish(designRow{gain: 1})
	}
	beside := func(i, cut int, gain float64) {
		d.addSlopes(n.cutpoints, cut, inCuts, 1)
		d.addSlopes(n.location, i, inLocation, -1)
		d.finish(designRow{gain: gain})
	}
	for i := 0; i < n.Terms() && d.products <= maxProducts; i++ {
		if !n.counts(i) {
			continue
		} else if n.unknown(i) {
			return false
		}
		if k := n.category(i); k < n.cutpoints.Len() {
			beside(i, k, 1)
		}
		if k := n.category(i); k > 0 {
			beside(i, k-1, -1)
		}
	}
	return traced && tracedToo
}
