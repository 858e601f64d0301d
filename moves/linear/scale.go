package linear

import (
	"math"
	"slices"

	"github.com/wishbone/wishbone/internal/model/expr"
)

// A scale is one element of a scale node, which is sliced along an unbounded coordinate.
type scale struct {
	member *member
	index  int
	above  []*member
	// lower and upper may be infinite.
	lower, upper float64
	// classes are those whose weights depend on it.
	classes []*class
	// collapsed marks a scale that is updated with the coefficients integrated out.
	collapsed bool
	width     float64
}

// rowsForEach is the number of rows for each coefficient above which a spread is updated given
// the coefficients. Its autocorrelation is then at most about the inverse of this.
const rowsForEach = 4

func newScales(g *group, s *system) (scales []*scale) {
	for _, m := range g.scales {
		for i := range m.value.Data() {
			k := &scale{member: m, index: i, above: g.above[m], lower: m.info.Domain.Lower, upper: m.info.Domain.Upper, width: 1}
			if k.lower == 0 && k.upper == 0 {
				k.lower, k.upper = math.Inf(-1), math.Inf(1)
			}
			k.bind(s)
			scales = append(scales, k)
		}
	}
	// Scales that make up one spread, as in exp(g[1] + g[2] * x), stand in for each other, and must jump together.
	sharers := map[*class]int{}
	for _, k := range scales {
		for _, c := range k.classes {
			sharers[c]++
		}
	}
	for _, k := range scales {
		k.collapsed = k.needsCollapsing(s) || slices.ContainsFunc(k.classes, func(c *class) bool { return sharers[c] > 1 })
	}
	return scales
}

func (k *scale) isIn(f *expr.Factor) bool { return f.Reads(k.member.value, k.index) }

func (k *scale) bind(s *system) {
	k.classes = slices.DeleteFunc(slices.Clone(s.classes), func(c *class) bool { return !k.isIn(c.spread) })
}

// needsCollapsing reports whether the scale is in some mean, or the coefficients would nearly fix it.
func (k *scale) needsCollapsing(s *system) (inMean bool) {
	s.eachPiece(func(_ *class, p *piece) { inMean = inMean || k.isIn(p.left) || k.isIn(p.right) })
	spare := 0.0
	for _, c := range k.classes {
		spare += c.rows - rowsForEach*c.features
	}
	return inMean || spare < 0
}

func (k *scale) value() float64 { return k.member.value.Data()[k.index] }
func (k *scale) set(x float64)  { k.member.value.Edit()[k.index] = x }

func (k *scale) bounded() bool { return !math.IsInf(k.lower, 0) || !math.IsInf(k.upper, 0) }

// coordinate is the log of the distance to a single bound, or the logit between two.
func (k *scale) coordinate() float64 {
	x := k.value()
	switch below, above := !math.IsInf(k.lower, 0), !math.IsInf(k.upper, 0); {
	case below && above:
		x = math.Log((x - k.lower) / (k.upper - x))
	case below:
		x = math.Log(x - k.lower)
	case above:
		x = math.Log(k.upper - x)
	default:
		return x
	}
	return min(max(x, -700), 700)
}

// place returns the value at a coordinate, and the log Jacobian up to a constant.
func (k *scale) place(u float64) (x, logJacobian float64) {
	switch below, above := !math.IsInf(k.lower, 0), !math.IsInf(k.upper, 0); {
	case below && above:
		p := 1 / (1 + math.Exp(-u))
		return k.lower + (k.upper-k.lower)*p, math.Log(p * (1 - p))
	case below:
		return k.lower + math.Exp(u), u
	case above:
		return k.upper - math.Exp(u), u
	}
	return u, 0
}

// logPrior sums the terms that read the scale, other than the normal ones.
func (k *scale) logPrior() float64 {
	sum := k.member.terms.LogTerm(k.index)
	for _, m := range k.above {
		sum += m.node.LogDensity()
	}
	return sum
}

// logLikelihood is given the coefficients.
func (k *scale) logLikelihood() (sum float64) {
	for _, c := range k.classes {
		sum += c.logDensity(c.squares)
	}
	return sum
}
