package scalar

import (
	"context"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
)

// Conditional draws a node with no children from its distribution, and else offers a
// conjugate update if every child allows one.
func (n *node) Conditional(_ context.Context, target engine.Target) (engine.Move, error) {
	if n.childless && (n.alike || !n.ordered) {
		return forward{n}, nil
	}
	if n.info.Observed || !n.plainLaw() {
		return nil, nil
	}
	var children []engine.Child // each once
	for _, child := range target.Children() {
		if !slices.ContainsFunc(children, func(c engine.Child) bool { return c.Name == child.Name }) {
			children = append(children, child)
		}
	}
	switch n.family.(type) {
	case normal, flat:
		return newNormalUpdate(n, target)
	case gamma, exponential:
		return newCountUpdate(n, children, "conjugate gamma", (*node).gammaEvidence), nil
	case beta:
		return newCountUpdate(n, children, "conjugate beta", (*node).betaEvidence), nil
	}
	return nil, nil
}

// forward draws the unknown elements given their parents.
type forward struct{ node *node }

func (m forward) Info() engine.MoveInfo {
	if m.node.info.Observed {
		return engine.MoveInfo{Method: "draw the missing values"}
	}
	return engine.MoveInfo{Method: "draw from the prior"}
}

func (m forward) Step(_ context.Context, rng *engine.Rand) error {
	n := m.node
	data := n.value.Edit()
	for i := range data {
		if n.unknown(i) {
			if data[i] = n.draw(rng, i); !n.support.has(data[i]) {
				return n.invalid(i)
			}
		}
	}
	if n.ordered {
		slices.Sort(data)
	}
	return nil
}

// trials is a child whose density is x^successes (1-x)^failures in its parent x, as a graph's is.
type trials interface {
	Trials() (successes, failures int)
}

// evidence adds a child's terms to the two parameters of each element's conditional.
type evidence func(a, b []float64)

// countUpdate is the conjugate update of a gamma or beta node, whose parameters add up.
type countUpdate struct {
	node     *node
	method   string
	children []evidence
	a, b     []float64
}

func newCountUpdate(n *node, children []engine.Child, method string, evidenceOf func(*node, *engine.Value) evidence) engine.Move {
	m := &countUpdate{node: n, method: method, a: make([]float64, n.Terms()), b: make([]float64, n.Terms())}
	for _, child := range children {
		var add evidence
		switch c := child.Node.(type) {
		case *node:
			add = evidenceOf(c, n.value)
		case trials:
			if child.Direct && n.family == (beta{}) {
				add = func(a, b []float64) {
					successes, failures := c.Trials()
					a[0], b[0] = a[0]+float64(successes), b[0]+float64(failures)
				}
			}
		}
		if add == nil {
			return nil
		}
		m.children = append(m.children, add)
	}
	return m
}

func (m *countUpdate) Info() engine.MoveInfo { return engine.MoveInfo{Method: m.method} }

func (m *countUpdate) Step(_ context.Context, rng *engine.Rand) error {
	n, draw := m.node, drawGamma
	if n.family == (beta{}) {
		draw = drawBeta
	}
	for i := range m.a {
		if !n.evaluate(i, len(n.args)) {
			return n.invalid(i)
		}
		if m.a[i], m.b[i] = n.current[0], n.current[1]; n.family == (exponential{}) {
			m.a[i], m.b[i] = 1, n.current[0]
		}
	}
	for _, add := range m.children {
		add(m.a, m.b)
	}
	data := n.value.Edit()
	for i := range data {
		if !positive.has(m.a[i]) || !positive.has(m.b[i]) {
			return n.invalid(i)
		}
		data[i] = draw(rng, m.a[i], m.b[i])
	}
	return nil
}

// onlyLast reports whether no parameter but the last depends on v.
func (n *node) onlyLast(v *engine.Value) bool {
	for _, e := range n.args[:len(n.args)-1] {
		if !e.On(v).None {
			return false
		}
	}
	return true
}

// gather returns the evidence of a node whose last parameter is factor·x^power for
// an element x of v. term gives what one element of the node adds.
func (n *node) gather(v *engine.Value, term func(i int, y, factor float64) (a, b float64)) evidence {
	last := n.args[len(n.args)-1]
	return func(a, b []float64) {
		for i, y := range n.value.Data() {
			if !n.counts(i) {
				continue
			}
			element, factor := last.Monomial(i, v)
			if !(factor >= 0) {
				factor = math.NaN()
			}
			moreA, moreB := term(i, y, factor)
			a[element], b[element] = a[element]+moreA, b[element]+moreB
		}
	}
}

// gammaEvidence is nil unless each term is x^a exp(-b·x) in an element x of v.
func (n *node) gammaEvidence(v *engine.Value) evidence {
	if !n.plainLaw() || !n.onlyLast(v) {
		return nil
	}
	var term func(i int, y, factor float64) (a, b float64)
	power := 1.0
	switch f := n.family.(type) {
	case poisson:
		term = func(_ int, y, factor float64) (a, b float64) {
			if factor == 0 && y > 0 {
				factor = math.NaN()
			}
			return y, factor
		}
	case exponential:
		term = func(_ int, y, factor float64) (a, b float64) { return 1, factor * y }
	case gamma:
		term = func(i int, y, factor float64) (a, b float64) { return n.args[0].At(i), factor * y }
	case normal:
		if !f.byPrecision {
			power = -0.5
		}
		term = func(i int, y, factor float64) (a, b float64) {
			z := (y - n.args[0].At(i)) / f.sd(factor)
			return 0.5, z * z / 2
		}
	}
	if term == nil || n.args[len(n.args)-1].On(v).Power != power {
		return nil
	}
	return n.gather(v, term)
}

// betaEvidence is nil unless each term is x^a (1-x)^b in an element x of v.
func (n *node) betaEvidence(v *engine.Value) evidence {
	if !n.onlyLast(v) || !n.args[len(n.args)-1].On(v).Identity {
		return nil
	}
	switch n.family.(type) {
	case bernoulli:
		return n.gather(v, func(_ int, y, _ float64) (a, b float64) { return y, 1 - y })
	case binomial:
		// A chain may start with fewer trials than successes.
		return n.gather(v, func(i int, y, _ float64) (a, b float64) { return y, max(n.args[0].At(i)-y, 0) })
	}
	return nil
}
