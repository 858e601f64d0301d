package scalar

import (
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
)

// TermWriter evaluates all terms at once, for the Gibbs update of a vector of labels. While the labels
// are all the same, so are most parameters, and what follows from them is computed once.
func (n *node) TermWriter() func(terms []float64) {
	if !n.plainLaw() {
		return nil
	}
	tape, err := expr.NewTape(func(*engine.Value) []float64 { return nil }, n.args...)
	if err != nil {
		return nil
	}
	write := n.writeRepeats
	if f, ok := n.family.(normal); ok {
		write = func(terms []float64, tape *expr.Tape) {
			f.writeTerms(terms, n.value.Data(), tape.Value(0), tape.Value(1))
		}
	} else if n.linked != nil {
		return nil
	}
	return func(terms []float64) {
		tape.Forward()
		write(terms, tape)
		for _, i := range n.info.Missing {
			if n.childless {
				terms[i] = 0
			}
		}
	}
}

func (f normal) writeTerms(terms, data, means, spreads []float64) {
	spread, inverse, peak := math.NaN(), 0.0, 0.0
	for i, x := range data {
		if next := spreads[min(i, len(spreads)-1)]; next != spread {
			if spread, inverse, peak = next, 0, math.Inf(-1); positive.has(spread) {
				inverse = 1 / f.sd(spread)
				peak = math.Log(inverse) - logRootTwoPi
			}
		}
		z := (x - means[min(i, len(means)-1)]) * inverse
		if terms[i] = peak - z*z/2; math.IsNaN(z) {
			terms[i] = math.Inf(-1)
		}
	}
}

// writeRepeats copies a term whose value and parameters are those of the one before.
func (n *node) writeRepeats(terms []float64, tape *expr.Tape) {
	data := n.value.Data()
	var columns [len(arguments{})][]float64
	for k := range n.args {
		columns[k] = tape.Value(k)
	}
	for i, x := range data {
		same := i > 0 && x == data[i-1]
		for _, column := range columns[:len(n.args)] {
			same = same && (len(column) == 1 || column[i] == column[i-1])
		}
		if same {
			terms[i] = terms[i-1]
			continue
		}
		valid := n.support.has(x)
		for k, column := range columns[:len(n.args)] {
			n.current[k] = column[min(i, len(column)-1)]
			valid = valid && n.parameters[k].set.has(n.current[k])
		}
		if terms[i] = math.Inf(-1); valid {
			terms[i] = n.family.logDensity(x, &n.current)
		}
	}
}
