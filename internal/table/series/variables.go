package series

import (
	"math"
	"slices"
)

// runs cuts the ordered rows wherever compare sets two apart.
func (p *Panel) runs(compare func(i, j int) int) [][]int {
	var runs [][]int
	from := 0
	for k := range p.order {
		if k+1 == len(p.order) || compare(p.order[k], p.order[k+1]) != 0 {
			runs, from = append(runs, p.order[from:k+1]), k+1
		}
	}
	return runs
}

// Sizes returns the number of rows of each subject, in rising order.
func (p *Panel) Sizes() []int {
	var sizes []int
	for _, rows := range p.runs(p.compareSubjects) {
		sizes = append(sizes, len(rows))
	}
	slices.Sort(sizes)
	return sizes
}

// VariesInSubjects reports whether some subject has two values of a variable.
func (p *Panel) VariesInSubjects(variable int) bool { return p.varies(variable, p.compareSubjects) }

// VariesInDays reports whether some subject has two values of a variable on one day.
func (p *Panel) VariesInDays(variable int) bool { return p.varies(variable, p.compare) }

func (p *Panel) varies(variable int, compare func(i, j int) int) bool {
	last := -1
	for _, i := range p.order {
		if x := p.Values[i][variable]; !math.IsNaN(x) {
			if last >= 0 && compare(last, i) == 0 && x != p.Values[last][variable] {
				return true
			}
			last = i
		}
	}
	return false
}

// Counts reports whether a variable could number the occasions: its values are whole, and either
// hardly more than one subject has rows, or never fall within a subject.
func (p *Panel) Counts(variable int) bool {
	seen, rises, last := map[float64]bool{}, p.Links != nil, -1
	for _, i := range p.order {
		x := p.Values[i][variable]
		if math.IsNaN(x) {
			continue
		}
		if last >= 0 && p.compareSubjects(last, i) == 0 && x < p.Values[last][variable] {
			rises = false
		}
		seen[x], last = true, i
	}
	for x := range seen {
		if x != math.Trunc(x) {
			return rises
		}
	}
	sizes := p.Sizes()
	return rises || len(seen) <= min(2*sizes[len(sizes)-1], len(p.order)/2)
}
