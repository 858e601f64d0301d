package table

import (
	"bytes"
	"fmt"
	"math"
)

// isHeader decides whether the first row of the table holds names. Where it could be either, the user must say.
func (s *survey) isHeader(first record, body []record) (bool, error) {
	if s.opt.Header != nil {
		return *s.opt.Header, nil
	}
	if s.opt.HeaderRows > 0 {
		return true, nil
	}
	numbers, words := s.tally(first)
	counting := len(numbers) >= 2 && ascending(numbers) && numbers[len(numbers)-1]-numbers[0] == float64(len(numbers)-1)
	switch {
	case len(s.numeric) == 0, words > len(numbers), words > 0 && counting:
		return true, nil
	case !s.fits(first):
		return first.quoted || !hasNumber(first), nil
	case len(numbers) == 0:
		return false, nil
	case words == 0 && (s.isIndexed(first, body) || s.marksNames(first, body)):
		return true, nil
	case words == 0 && !(ascending(numbers) && (len(numbers) > 2 || counting && numbers[0] == 0) && s.standsOut(first, body)):
		return false, nil
	case words == 0 && counting && numbers[0] == 0 && len(numbers) == s.width:
		return true, nil // the default names of pandas
	}
	what := "it holds only whole numbers, unlike the rows below"
	for _, j := range s.numeric {
		if _, k := s.notation.parse(first.cells[j]); k == word {
			what = fmt.Sprintf("it holds numbers, but %s in column %d", show(first.cells[j]), j+1)
			break
		}
	}
	return false, optionErrorf("header", "line %d may be names or data: %s; set header = true or header = false, or skip if the table starts further down", first.line, what)
}

// isIndexed recognises numeric names with an empty corner above row names.
func (s *survey) isIndexed(first record, body []record) bool {
	corner := s.live[0]
	if len(first.cells[corner]) > 0 || countFilled(first.cells) != len(s.live)-1 || len(body) == 0 {
		return false
	}
	var names, index []float64
	for _, j := range s.live[1:] {
		x, _ := s.notation.parse(first.cells[j])
		names = append(names, x)
	}
	for _, rec := range body {
		if !s.fits(rec) || len(rec.cells[corner]) == 0 {
			return false
		}
		if x, k := s.notation.parse(rec.cells[corner]); k == number {
			index = append(index, x)
		}
	}
	return ascending(names) && ascending(index) && (names[0] == 0 || len(names) > 1 && len(body) > 1)
}

// ascending reports whether x holds whole numbers in strictly rising order.
func ascending(x []float64) bool {
	for i, v := range x {
		if v != math.Trunc(v) || i > 0 && v <= x[i-1] {
			return false
		}
	}
	return true
}

// standsOut reports whether each whole number in first is out of place in its
// column, which holds mostly fractions or does not reach it.
func (s *survey) standsOut(first record, body []record) bool {
	for _, j := range s.numeric {
		x, _ := s.notation.parse(first.cells[j])
		fractions, below, above := 0, false, false
		for _, rec := range body {
			if j >= len(rec.cells) {
				continue
			}
			if y, k := s.notation.parse(rec.cells[j]); k == number {
				below, above = below || y <= x, above || y >= x
				if y != math.Trunc(y) {
					fractions++
				}
			}
		}
		if 2*fractions <= len(body) && (below && above || len(body) < minSample) {
			return false
		}
	}
	return true
}

// isShortHeader recognises the header of R's write.table, which has no cell
// above the row names.
func (s *survey) isShortHeader(i int) bool {
	rec := s.sample[i]
	return len(rec.cells) == s.width-1 && countFilled(rec.cells) == s.width-1 &&
		(rec.quoted || !hasNumber(rec)) && s.hasRowNames(s.sample[i+1:])
}

// hasRowNames reports whether the first cells are distinct, and are quoted,
// words or row numbers.
func (s *survey) hasRowNames(body []record) bool {
	seen := map[string]bool{}
	for i, rec := range body {
		first := rec.cells[0]
		x, k := s.notation.parse(first)
		// Under a comma, 1,5 then 2,5 may be one column with decimal commas.
		counted := x == float64(i+1) && (s.width > 2 || s.delimiter != ',')
		if seen[string(first)] || !rec.quoted && k != word && !counted {
			return false
		}
		seen[string(first)] = true
	}
	return true
}

// uncomment removes the sign that numpy.savetxt puts before a header.
func (s *survey) uncomment(rec record) record {
	if s.delimiter == ' ' && string(rec.cells[0]) == "#" && len(rec.cells) == s.width+1 {
		rec.cells = rec.cells[1:]
	} else if name, ok := bytes.CutPrefix(rec.cells[0], []byte("# ")); ok && !s.workbook && !rec.quoted && !bytes.ContainsRune(name, ' ') {
		rec.cells = append([][]byte{name}, rec.cells[1:]...)
	}
	return rec
}
