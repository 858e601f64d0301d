package scalar

import (
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
)

// wholeDensity returns a function that gives the log density of many observations over whole
// vectors. Every draw records that as log_likelihood, which cell by cell would cost more than a
// gradient move's whole step. A result that is not finite means nothing: the cells then decide.
func (n *node) wholeDensity() func() float64 {
	if n.info.Observed && n.info.Missing == nil && n.Terms() >= manyCells {
		if sum := n.fusedDensity(); sum != nil {
			return sum
		}
		if sum := n.vectorised(); sum != nil {
			return sum
		}
	}
	return math.NaN
}

// fusedDensity is nil unless the gradient has a fused form that knows its constant.
func (n *node) fusedDensity() func() float64 {
	s := &differential{node: n, x: n.value.Data(), whole: true}
	if s.record(noAdjoints, n.args...) != nil || s.fuse(noAdjoints, n.args) != nil || s.sum == nil || s.constant == nil {
		return nil
	}
	var constant float64
	return func() float64 {
		stale := s.version != n.value.Version()
		sum := s.Forward()
		if stale {
			if constant = s.constant(); slices.ContainsFunc(s.x, func(x float64) bool { return !n.support.has(x) }) {
				constant = math.NaN()
			}
		}
		return sum + constant
	}
}

func noAdjoints(*engine.Value) []float64 { return nil }

// vectorised is nil if the arguments cannot go on a tape.
func (n *node) vectorised() func() float64 {
	roots, last := slices.Clone(n.args), len(n.args)-1
	isLinked := n.linked != nil && n.plainLaw()
	if isLinked {
		roots[last] = n.predictor
	}
	tape, err := expr.NewTape(noAdjoints, roots...)
	if err != nil || len(roots) == 0 {
		return nil
	}
	args := make([]operand, len(roots))
	for k := range args {
		args[k] = operandOf(tape, k)
	}
	sum := n.cellSum(args, isLinked)
	return func() float64 {
		tape.Forward()
		return sum()
	}
}

// cellSum serves every law, and gains only the vectorised arguments.
func (n *node) cellSum(args []operand, isLinked bool) func() float64 {
	p, last := new(arguments), len(args)-1
	return func() (sum float64) {
		for i, x := range n.value.Data() {
			valid := n.support.has(x)
			for k := range args {
				p[k] = args[k].at(i)
				valid = valid && (k == last || n.parameters[k].set.has(p[k]))
			}
			if !isLinked {
				lower, upper := n.cutAt(i)
				sum += n.term(i, x, p, lower, upper, nil)
			} else if valid && finite.has(p[last]) {
				sum += n.linked.logDensityLinked(x, p)
			} else {
				return math.NaN()
			}
		}
		return sum
	}
}
