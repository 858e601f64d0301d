package scalar

import (
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// normalGroup sums up the cells that share a mean and a spread. squares is around their center.
type normalGroup struct{ count, center, squares float64 }

// fuseGroups serves held normal cells x that pick their mean and their spread from a few, as
// those of a mixture do. It leaves sum nil for any others.
func (s *differential) fuseGroups(adjoints engine.Adjoints, args []*expr.Expr, byPrecision bool, x []float64) error {
	means, ofMean := args[0].Indexed()
	spreads, ofSpread := args[1].Indexed()
	if means == nil || spreads == nil || means.Len() > len(x)/4/spreads.Len() {
		return nil
	}
	if err := s.record(adjoints, means, spreads, ofMean, ofSpread); err != nil {
		return err
	}
	mean, spread, width := &s.args[0], &s.args[1], spreads.Len()
	groups, fill, known := make([]normalGroup, means.Len()*width), s.reread, false
	s.reread = func() {
		if known = false; fill != nil {
			fill()
		}
	}
	var version uint64
	s.sum = func() (sum float64) {
		if !known || version != s.tape.HeldVersion() {
			if version, known = s.tape.HeldVersion(), sumGroups(groups, x, &s.args[2], &s.args[3], width); !known {
				return math.Inf(-1)
			}
		}
		for j := range width {
			v, count, squares := spread.at(j), 0.0, 0.0
			precision := precisionOf(v, byPrecision)
			for i, k := 0, j; k < len(groups); i, k = i+1, k+width {
				if g := &groups[k]; g.count > 0 {
					r := g.center - mean.at(i)
					count, squares = count+g.count, squares+g.squares+g.count*r*r
					mean.add(i, precision*g.count*r)
				}
			}
			if count > 0 {
				sum += normalTerms(spread, j, byPrecision, count, squares)
			}
		}
		return sum
	}
	return nil
}

// sumGroups puts cell i in the group row[i]·width + column[i], and reports whether all are in range.
func sumGroups(groups []normalGroup, x []float64, row, column *operand, width int) bool {
	clear(groups)
	for i, value := range x {
		at := row.at(i)*float64(width) + column.at(i)
		if math.IsNaN(at) {
			return false
		}
		g := &groups[int(at)]
		g.count, g.center = g.count+1, g.center+value
	}
	for k := range groups {
		groups[k].center /= max(groups[k].count, 1)
	}
	for i, value := range x {
		g := &groups[int(row.at(i))*width+int(column.at(i))]
		g.squares += (value - g.center) * (value - g.center)
	}
	return true
}

// fusePooled serves counts that share their parameters, and so matter only by their total.
func (s *differential) fusePooled() {
	n, last, total := float64(len(s.x)), &s.args[len(s.args)-1], 0.0
	s.reread = func() { total = kernel.Sum(s.x) }
	switch s.node.family.(type) {
	case poisson:
		s.sum = func() float64 {
			rate := last.value[0]
			if last.add(0, ratio(total, rate)-n); !nonNegative.has(rate) {
				return math.Inf(-1)
			}
			return timesLog(total, rate) - n*rate
		}
	case bernoulli, binomial:
		s.sum = func() float64 {
			p, failures := last.value[0], n-total
			if trials := s.args[0].value; len(s.args) == 2 {
				failures = kernel.Sum(trials)*(n/float64(len(trials))) - total
			}
			if last.add(0, ratio(total, p)-ratio(failures, 1-p)); !probability.has(p) {
				return math.Inf(-1)
			}
			return timesLog(total, p) + timesLog(failures, 1-p)
		}
	}
}
