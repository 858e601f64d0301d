package scalar

import "math"

// termSlopes are the derivatives of one element's term.
type termSlopes struct {
	x            float64
	p            arguments
	lower, upper float64
}

// plainLaw reports whether each element's term is the family's own density: no cut, order or censoring.
func (n *node) plainLaw() bool { return n.lower == nil && n.upper == nil && !n.ordered }

// term returns the term of element i at the value x, and sets its derivatives if it is finite.
// A bound that the node lacks is ±Inf. The caller sees to counts(i), and to the order of an ordered node.
func (n *node) term(_ int, x float64, p *arguments, lower, upper float64, d *termSlopes) float64 {
	if !n.support.has(x) || !n.valid(p) || x < lower || x > upper {
		return math.Inf(-1)
	}
	*d = termSlopes{}
	d.x = n.family.slopes(x, p, &d.p)
	return n.family.logDensity(x, p)
}

func (n *node) valid(p *arguments) bool {
	for k, parameter := range n.parameters {
		if !parameter.set.has(p[k]) {
			return false
		}
	}
	return true
}
