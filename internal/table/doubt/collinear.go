package doubt

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
)

const (
	blockColumns = 1100 // searched together
	maxMisses    = 24   // regressions that may come to nothing in one search
	maxRelations = 200
	promising    = 0.4 // the share of variance left at which a column is looked at closely
)

// search gathers the linear relations among columns.
type search struct {
	*Evidence
	columns []Column
	spent   []bool // one member of each relation found, so that it is not found again
	found   int
	sums    []Doubt
	derived [][]string // each a column, and then those that it is made of
}

// dependence returns the doubts about constant sums and collinear columns.
func (e *Evidence) dependence(columns []Column) []Doubt {
	n, p := len(columns[0].Values), len(columns)
	if n < 8 || p < 2 {
		return nil
	}
	s := &search{Evidence: e, columns: columns, spent: make([]bool, p)}
	if from, to, total := constantRun(columns); to > from {
		s.sums = append(s.sums, sumDoubt(columns[from:to], total))
		for j := from; j < to; j++ {
			s.spent[j] = true
		}
	}
	for from := 0; from < p; from += blockColumns {
		s.among(max(0, from-50), min(from+blockColumns, p))
	}
	// Without the rows for one regression on all columns, a long sum can still be found beside its parts.
	if width := n * 2 / 3; p+10 > n && width < p {
		for from := 0; from+width/2 < p; from += width / 2 {
			s.among(from, min(from+width, p))
		}
	}
	return append(e.unaccepted(s.sums), s.collinearDoubt()...)
}

// among searches a range of columns. Correlations with the gaps filled propose a relation, and the rows
// that are complete in its members decide: in those a total is exact, however it treats gaps.
func (s *search) among(from, to int) {
	columns, spent := s.columns[from:to], s.spent[from:to]
	if len(columns) < 2 || !slices.Contains(spent, false) {
		return
	}
	values := make([][]float64, len(columns))
	for j, c := range columns {
		values[j] = c.Values
	}
	c := correlate(values)
	left, goal, least := make([]float64, c.p), make([]float64, c.p), 2.0
	var precision []float64
	if c.n >= c.p+5 {
		precision = c.inverse()
	}
	var targets []int
	for j := range c.p {
		if precision != nil {
			left[j] = float64(c.n-1) / float64(c.n-c.p) / precision[j*c.p+j]
			goal[j] = max(left[j], 1e-6)
		} else {
			goal[j], least = 1e-6, 2*math.Log(float64(c.p))+2
			_, left[j] = c.explain(j, spent, goal[j], least)
		}
		if left[j] < promising {
			targets = append(targets, j)
		}
	}
	slices.SortStableFunc(targets, func(a, b int) int { return cmp.Compare(left[a], left[b]) })
	misses, explained := 0, make([]bool, c.p)
	for _, j := range targets {
		if misses >= maxMisses || s.found >= maxRelations {
			return
		}
		if spent[j] {
			continue
		}
		chosen, rest := c.explain(j, spent, goal[j], least)
		if explained[j] && rest > 2*goal[j] {
			continue // a part of a relation that is known
		}
		r := relate(columns, append([]int{j}, chosen...))
		if r == nil || !s.record(r, columns, spent) {
			misses += 1 + len(chosen)/20
			continue
		}
		for _, member := range r.members {
			explained[member] = true
		}
	}
}

// record reports whether a relation is close enough to doubt, and notes it if so.
func (s *search) record(r *relation, columns []Column, spent []bool) bool {
	members := pick(columns, r.members)
	a := r.total(members)
	if !r.isClose(a, members[a].Integer, len(s.columns)) {
		return false
	}
	s.found++
	spent[r.members[a]] = true
	// Two columns with a constant sum are a reversed item, unless they are shares of a whole.
	w, total := r.weights(a), floats.Sum(r.mean)
	if floats.Min(w) > 0.85*floats.Max(w) && (r.p > 2 || math.Abs(total-1) < 0.01 || math.Abs(total-100) < 0.1 && !members[a].Integer) {
		s.sums = append(s.sums, sumDoubt(pick(columns, slices.Sorted(slices.Values(r.members))), total))
	} else if !s.accepts(collinear, members[a].Name) {
		parts := slices.Sorted(slices.Values(slices.Delete(slices.Clone(r.members), a, a+1)))
		s.derived = append(s.derived, append([]string{members[a].Name}, names(pick(columns, parts))...))
	}
	return true
}

// total returns the member that is most likely made from the others: the best explained one, unless just
// one is named like a total. Of two it is the later.
func (r *relation) total(members []Column) int {
	var named []int
	best := 0
	for a, c := range members {
		if hasWord(c.Name, derivedWords) {
			named = append(named, a)
		}
		if r.p == 2 && r.members[a] > r.members[best] || r.p > 2 && r.unexplained(a) < r.unexplained(best) {
			best = a
		}
	}
	if len(named) == 1 && r.unexplained(named[0]) < 10*r.unexplained(best) {
		return named[0]
	}
	return best
}

// isClose tells a column that was computed from others, out of p, from one that is only well predicted.
// The mark of the first is that each part is all but fixed by the total and the other parts.
func (r *relation) isClose(a int, integer bool, p int) bool {
	left, parts := r.unexplained(a), r.p-1
	// Among the p^(parts+1) choices of columns, chance alone leaves a share u with probability near u^(df/2).
	if float64(r.n-r.p)/2*math.Log(left)+float64(r.p)*math.Log(float64(p)) > -10 {
		return false
	}
	var partials, sizes []float64
	for b, w := range r.weights(a) {
		if b != a {
			partials, sizes = append(partials, r.partial(a, b)), append(sizes, math.Abs(w))
		}
	}
	residuals, typical := r.residuals(a), median(partials)
	even := floats.Min(sizes) > 0.6*floats.Max(sizes)
	rounded := integer && r.n >= 60 && (even || parts == 1) && left < promising &&
		floats.Norm(residuals, math.Inf(1)) < 0.55+2*math.Sqrt(float64(r.p)/float64(r.n))*0.29 && r.sd[a] > 0.52
	switch {
	case r.n-occurrences(r.values[a], median(r.values[a])) < parts+3:
		return false // rare events coincide
	case left < 1e-6 || rounded:
		return true
	}
	// Two probes of one gene can agree to 0.996 in a few rows, so the share must be small beyond its error.
	near := left*(1+4*math.Sqrt(2/float64(r.n-r.p))) < 0.01 && typical > 0.8 || parts == 2 && even && left < 0.03 && typical > 0.85 ||
		parts > 2 && even && left < 0.06 && typical > 0.4
	// A strong common factor leaves little of any column, so the parts too must stand out from chance.
	near = near && float64(r.n-r.p)/2*math.Log(1-typical)+float64(r.p)*math.Log(float64(p)) < -5
	return near && holdsInBulk(r.values[a], residuals)
}

// holdsInBulk checks a fit without the outer fifth of the values, as a few wild rows make any fit look close.
func holdsInBulk(values, residuals []float64) bool {
	sorted := slices.Sorted(slices.Values(values))
	low, high := sorted[len(sorted)/10], sorted[len(sorted)-1-len(sorted)/10]
	var inner, errors []float64
	for i, x := range values {
		if x >= low && x <= high {
			inner, errors = append(inner, x), append(errors, residuals[i])
		}
	}
	_, variance := spread(inner)
	_, left := spread(errors)
	return left < 0.2*variance
}

// collinearDoubt tells of all derived columns at once, and lists them before their parts.
func (s *search) collinearDoubt() []Doubt {
	if len(s.derived) == 0 {
		return nil
	}
	var totals, clauses []string
	for i, d := range s.derived {
		totals = append(totals, d[0])
		kind := "a sum or other combination"
		if len(d) == 2 {
			kind = "a copy, perhaps reversed or rescaled,"
		}
		if i < 3 {
			clauses = append(clauses, fmt.Sprintf("%q is, or nearly is, %s of %s", d[0], kind, list(d[1:])))
		}
	}
	if len(totals) > 3 {
		clauses = append(clauses, "and the like holds for "+list(totals[3:]))
	}
	columns := slices.Clone(totals)
	for _, d := range s.derived {
		for _, part := range d[1:] {
			if !slices.Contains(columns, part) {
				columns = append(columns, part)
			}
		}
	}
	return []Doubt{{collinear, columns, strings.Join(clauses, "; ") +
		". A column that is made from others hides their real edges and joins them by false ones, often with the sign reversed. Leave it out with " + excluding(totals...) + "."}}
}
