package scalar

import (
	"cmp"
	"fmt"
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/numeric/interval"
)

// Chart gives coordinates of their own to rising vectors, to elements whose bounds are expressions, and to effects.
func (n *node) Chart(adjoints engine.Adjoints) (engine.Chart, error) {
	lower, upper := n.lower, n.upper
	if _, ok := n.family.(uniform); ok {
		lower, upper = n.args[0], n.args[1]
	}
	switch {
	case n.info.Domain.Kind != engine.Continuous:
		return nil, nil
	case n.info.Observed && n.childless:
		return nil, fmt.Errorf("its gaps are drawn directly, and have %w", engine.ErrNoGradient)
	case lower == nil && upper == nil && !n.ordered:
		return newCentring(n, adjoints)
	}
	tape, err := expr.NewTape(adjoints, cmp.Or(lower, expr.Number(math.Inf(-1))), cmp.Or(upper, expr.Number(math.Inf(1))))
	if err != nil {
		return nil, err
	}
	c := &bounded{node: n, adjoint: adjoints(n.value), tape: tape, lower: newInput(tape, 0), upper: newInput(tape, 1)}
	for i := range n.Terms() {
		if n.unknown(i) {
			c.elements = append(c.elements, boundedElement{index: i})
		}
	}
	c.density, err = n.Differentiate(adjoints)
	return c, err
}

// bounded maps each unknown element between its bounds. In a rising vector, the element before is one of them.
type bounded struct {
	node         *node
	adjoint      []float64
	density      engine.Differential
	tape         *expr.Tape
	lower, upper input
	elements     []boundedElement
}

type boundedElement struct {
	index int
	point interval.Point
	// afterLast is set if the lower end is the element before.
	afterLast bool
}

func (c *bounded) Len() int { return len(c.elements) }

func (c *bounded) ends(e *boundedElement) (lower, upper float64) {
	n, i := c.node, e.index
	lower, upper = c.lower.at(i), c.upper.at(i)
	if d := n.info.Domain; d.Lower != d.Upper {
		lower, upper = max(lower, d.Lower), min(upper, d.Upper)
	}
	if e.afterLast = n.ordered && i > 0 && n.value.Data()[i-1] >= lower; e.afterLast {
		lower = n.value.Data()[i-1]
	}
	return lower, upper
}

func (c *bounded) Read(u []float64) {
	c.tape.Forward()
	for k := range c.elements {
		e := &c.elements[k]
		lower, upper := c.ends(e)
		u[k] = interval.Coordinate(c.node.value.Data()[e.index], lower, upper)
	}
}

func (c *bounded) Forward(u []float64) (logJacobian float64) {
	c.tape.Forward()
	x := c.node.value.Edit()
	for k := range c.elements {
		e := &c.elements[k]
		lower, upper := c.ends(e)
		if !(lower < upper) {
			return math.Inf(-1)
		}
		e.point.Set(u[k], lower, upper)
		x[e.index], logJacobian = e.point.X, logJacobian+e.point.LogSlope
	}
	return logJacobian + c.density.Forward()
}

func (c *bounded) Backward(gradient []float64) {
	c.density.Backward()
	domain := c.node.info.Domain
	for k := len(c.elements) - 1; k >= 0; k-- {
		p, i := &c.elements[k].point, c.elements[k].index
		gradient[k] = p.Pull(c.adjoint[i])
		if inLower := c.adjoint[i]*p.Lower - p.Width; c.elements[k].afterLast {
			c.adjoint[i-1] += inLower
		} else if c.lower.at(i) >= domain.Lower || domain.Lower == domain.Upper {
			c.lower.add(i, inLower)
		}
		if c.upper.at(i) <= domain.Upper || domain.Lower == domain.Upper {
			c.upper.add(i, c.adjoint[i]*p.Upper+p.Width)
		}
	}
	c.tape.Backward()
}
