package table

// survey is what the sample shows about the columns.
type survey struct {
	*file
	width   int
	live    []int // the columns that are not blank throughout
	numeric []int // those that hold mostly numbers
}

func newSurvey(f *file) *survey {
	raw := commonWidth(f.sample)
	s := &survey{file: f}
	live := make([]bool, raw)
	votes := make([]int, raw)
	for i, rec := range f.sample {
		if n := len(rec.cells); n != raw && n != raw-1 {
			continue
		}
		for j, cell := range rec.cells {
			live[j] = live[j] || len(cell) > 0
			// Titles and names are at the top, so their words do not count.
			if _, k := f.notation.parse(cell); len(rec.cells) == raw && (k == number || k == unusable) {
				votes[j]++
			} else if k == word && i >= len(f.sample)/2 && i > 0 {
				votes[j]--
			}
		}
	}
	for j := range raw {
		if live[j] {
			s.live, s.width = append(s.live, j), j+1
		}
		if votes[j] > 0 {
			s.numeric = append(s.numeric, j)
		}
	}
	return s
}

// fits reports whether a record has a cell for every column, and nothing beyond them.
func (s *survey) fits(rec record) bool { return len(rec.cells) >= s.width && rec.filled() <= s.width }

// full reports whether a record fits and most of its cells are filled.
func (s *survey) full(rec record) bool {
	if !s.fits(rec) {
		return false
	}
	n := countFilled(rec.cells)
	if len(rec.cells[s.live[0]]) == 0 {
		n++ // the corner above row names
	}
	return 2*n > len(s.live)
}

// tally counts the numbers and words that a record has in numeric columns.
func (s *survey) tally(rec record) (numbers []float64, words int) {
	for _, j := range s.numeric {
		if j >= len(rec.cells) {
			break
		}
		switch x, k := s.notation.parse(rec.cells[j]); k {
		case number, unusable:
			numbers = append(numbers, x)
		case word:
			words++
		case gap:
		}
	}
	return numbers, words
}

// isData reports whether a record has numbers, and no word, in the numeric columns.
func (s *survey) isData(rec record) bool {
	numbers, words := s.tally(rec)
	return len(numbers) > 0 && words == 0
}

// isNames reports whether a record has more words than numbers in the numeric columns.
func (s *survey) isNames(rec record) bool {
	numbers, words := s.tally(rec)
	return words > len(numbers)
}

// allWords reports whether a full record has a word in every numeric column,
// except perhaps an empty corner.
func (s *survey) allWords(rec record) bool {
	numbers, words := s.tally(rec)
	return len(numbers) == 0 && words > 0 &&
		(words == len(s.numeric) || words == len(s.numeric)-1 && len(rec.cells[s.live[0]]) == 0)
}

// isSparseRow reports whether a record that is not full, or has the wrong length, is still more like data than a title.
func (s *survey) isSparseRow(rec record) bool {
	numbers, words := s.tally(rec)
	return len(numbers) > words || words == 0 && s.fits(rec) && (len(numbers) > 0 || s.notation.missing(rec.cells[s.live[0]]))
}
