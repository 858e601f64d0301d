package scalar

import "math"

// termSlopes are the derivatives of one element's term.
type termSlopes struct {
	x            float64
	p            arguments
	lower, upper float64
}

// plainLaw reports whether each element's term is the family's own density: no cut, order or censoring.
func (n *node) plainLaw() bool { return !n.isCut() && !n.ordered && n.censored == nil }

func (n *node) isCut() bool { return n.lower != nil || n.upper != nil }

// cutAt returns the bounds of an element, which are ±Inf where the node lacks them.
func (n *node) cutAt(i int) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if n.lower != nil {
		lower = n.lower.At(i)
	}
	if n.upper != nil {
		upper = n.upper.At(i)
	}
	return lower, upper
}

// term returns the term of element i at the value x. If that is finite and d is not nil, it sets
// the derivatives, though for a parameter that is constant they may be incomplete. A bound that
// the node lacks is ±Inf. The caller sees to counts(i), and to the order of an ordered node.
func (n *node) term(i int, x float64, p *arguments, lower, upper float64, d *termSlopes) (term float64) {
	switch {
	case !n.valid(p):
		return math.Inf(-1)
	case n.censored != nil && n.censored[i] != exact:
		term = n.censoredTerm(n.censored[i], x, p, lower, upper, d)
	case !n.support.has(x) || !(x >= lower && x <= upper):
		return math.Inf(-1)
	default:
		if term = n.family.logDensity(x, p); d != nil {
			*d = termSlopes{}
			d.x = n.family.slopes(x, p, &d.p)
		}
	}
	switch {
	case !n.isCut() || n.family == flat{}:
		return term
	case n.fixedMass != nil:
		return term - n.fixedMass[i]
	}
	kept := n.mass(&n.kept, p, lower, upper, d != nil)
	if !finite.has(kept.logMass) {
		return math.Inf(-1)
	}
	if d != nil {
		d.lower, d.upper = d.lower-kept.slopes.lower, d.upper-kept.slopes.upper
		for k := range d.p {
			d.p[k] -= kept.slopes.p[k]
		}
	}
	return term - kept.logMass
}

func (n *node) valid(p *arguments) bool {
	for k, parameter := range n.parameters {
		if !parameter.set.has(p[k]) {
			return false
		}
	}
	return true
}

// censoredTerm is the log probability of lying past x, and within the cut.
func (n *node) censoredTerm(side side, x float64, p *arguments, lower, upper float64, d *termSlopes) float64 {
	from, to := max(x, lower), upper
	if side == atMost {
		from, to = lower, min(x, upper)
	}
	past := n.mass(&n.past, p, from, to, d != nil)
	if !finite.has(past.logMass) {
		return math.Inf(-1)
	}
	if d != nil {
		*d = past.slopes
		if from != lower {
			d.x, d.lower = d.lower, 0
		} else if to != upper {
			d.x, d.upper = d.upper, 0
		}
	}
	return past.logMass
}

// lastMass is a logMass with its slopes. A node remembers the last for its cut and for its
// censoring, so elements that share their parameters and their bounds or limit pay once.
type lastMass struct {
	p              arguments
	lower, upper   float64
	logMass        float64
	slopes         termSlopes
	known, sloping bool
}

// mass brings m up to date.
func (n *node) mass(m *lastMass, p *arguments, lower, upper float64, withSlopes bool) *lastMass {
	if !m.known || m.p != *p || m.lower != lower || m.upper != upper {
		*m = lastMass{p: *p, lower: lower, upper: upper, logMass: n.logMass(p, lower, upper), known: true}
	}
	if withSlopes && !m.sloping && finite.has(m.logMass) {
		n.massSlopes(p, lower, upper, m.logMass, &m.slopes)
		m.sloping = true
	}
	return m
}

// restrictedDensity is logDensity for a law that is not plain.
func (n *node) restrictedDensity(i int) float64 {
	data := n.value.Data()
	if !n.evaluate(i, len(n.args)) || n.ordered && i > 0 && !(data[i-1] < data[i]) {
		return math.Inf(-1)
	}
	lower, upper := n.cutAt(i)
	term := n.term(i, data[i], &n.current, lower, upper, nil)
	if i == 0 && n.ordered && n.alike && n.family != (flat{}) {
		term += logFactorial(float64(len(data)))
	}
	return term
}
