package scalar

import "github.com/wishbone/wishbone/engine"

// TermAt gives a node's term and its slopes at a point: the value, two bounds and three parameters.
// The censoring is 0 for none, 1 for above and 2 for below.
func TermAt(of engine.Node, censoring int, at [6]float64) (term float64, slopes [6]float64) {
	n := of.(*node)
	n.censored = []side{side(censoring)}
	var d termSlopes
	term = n.term(0, at[0], &arguments{at[3], at[4], at[5]}, at[1], at[2], &d)
	return term, [6]float64{d.x, d.lower, d.upper, d.p[0], d.p[1], d.p[2]}
}
