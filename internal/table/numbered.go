package table

import (
	"math"
	"slices"
)

// marksNames reports whether the file itself shows that a first row of numbers holds names: they alone
// are in quotes, or they follow an empty corner above row names that are words.
func (s *survey) marksNames(first record, body []record) bool {
	numbers, _ := s.tally(first)
	if len(body) < 2 || len(numbers) < 2 || !distinct(numbers) {
		return false
	}
	bare := func(rec record) bool { return rec.quotes <= len(s.live)-len(numbers) }
	if first.quotes >= countFilled(first.cells) && !slices.ContainsFunc(body, func(rec record) bool { return !bare(rec) }) {
		return true
	}
	return s.hasCorner(first, body) && !slices.Contains(s.numeric, s.live[0])
}

// hasCorner reports whether only the first cell of a row is empty, above cells that are filled and distinct.
func (s *survey) hasCorner(first record, body []record) bool {
	corner := s.live[0]
	if len(first.cells[corner]) > 0 || countFilled(first.cells) != len(s.live)-1 {
		return false
	}
	seen := map[string]bool{"": true}
	for _, rec := range body {
		if !s.fits(rec) || seen[string(rec.cells[corner])] {
			return false
		}
		seen[string(rec.cells[corner])] = true
	}
	return true
}

// suggestsNames reports whether a first row of numbers is more likely names, such as years,
// wavelengths or catalogue numbers, than data.
func (s *survey) suggestsNames(first record, body []record) bool {
	if !s.fits(first) || len(body) < 2 {
		return false
	}
	var x []float64
	named := *s
	named.numeric = nil
	for _, j := range s.numeric {
		if v, k := s.notation.parse(first.cells[j]); k == number {
			x, named.numeric = append(x, v), append(named.numeric, j)
		}
	}
	if len(x) < 2 || !distinct(x) || countFilled(first.cells) < len(s.live)-1 {
		return false
	}
	ordered := len(x) > 2 && (slices.IsSorted(x) || slices.IsSortedFunc(x, func(a, b float64) int { return int(math.Copysign(1, b-a)) }))
	whole := !slices.ContainsFunc(x, fractional)
	switch {
	case s.hasCorner(first, body) && s.isSerial(s.live[0], body):
		return true
	case s.opt.Transpose && whole && headsNames(cleanName(first.cells[s.live[0]])):
		return true
	case evenSteps(x) && (len(x) >= 8 || len(x) >= 3 && x[0] >= 100) && !slices.ContainsFunc(body, s.hasEvenSteps):
		return true
	case ordered && whole && named.standsOut(first, body):
		return true
	}
	// A variable in a row may have a scale of its own.
	return !s.opt.Transpose && (ordered || whole) && len(body) >= minSample && named.isFarOut(first, body)
}

// headsNames reports whether the first cell of a row is more like the heading of a column of names than a variable.
func headsNames(cell string) bool {
	return namesIdentifier(cell) || slices.Contains([]string{"gene", "name", "variable", "item", "feature", "probe", "otu", "sample"}, squash(cell))
}

func fractional(x float64) bool { return x != math.Trunc(x) }

func distinct(x []float64) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(x)))) == len(x)
}

func evenSteps(x []float64) bool {
	for i := 2; i < len(x); i++ {
		if step := x[1] - x[0]; !(math.Abs(x[i]-x[i-1]-step) < 1e-6*math.Abs(step)) {
			return false
		}
	}
	return len(x) > 2
}

func (s *survey) hasEvenSteps(rec record) bool {
	numbers, _ := s.tally(rec)
	return evenSteps(numbers)
}

// numbersIn returns the numbers that the records have in column j.
func (s *survey) numbersIn(j int, records []record) (x []float64) {
	for _, rec := range records {
		if j < len(rec.cells) {
			if v, k := s.notation.parse(rec.cells[j]); k == number {
				x = append(x, v)
			}
		}
	}
	return x
}

// isSerial reports whether a column could be the index of a data frame: whole numbers that rise, or
// that fill most of their range.
func (s *survey) isSerial(j int, body []record) bool {
	x := s.numbersIn(j, body)
	return len(x) == len(body) && !slices.ContainsFunc(x, fractional) &&
		(ascending(x) || len(x) >= minSample && slices.Max(x)-slices.Min(x) < 2*float64(len(x)))
}

// isFarOut reports whether each number in first lies beyond its column by more than the column's range.
func (s *survey) isFarOut(first record, body []record) bool {
	for _, j := range s.numeric {
		x, _ := s.notation.parse(first.cells[j])
		y := s.numbersIn(j, body)
		if len(y) == 0 {
			return false
		}
		if low, high := slices.Min(y), slices.Max(y); x >= 2*low-high && x <= 2*high-low {
			return false
		}
	}
	return true
}
