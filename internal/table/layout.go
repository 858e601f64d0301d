package table

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// rowNames is the name of a first column that the header leaves unnamed.
const rowNames = "row.names"

// layout says where in a file the table is.
type layout struct {
	names   []string // "" where the header has none
	from    int      // the line of the first row, header included
	header  bool
	notices []string
}

// survey is what the sample shows about the columns.
type survey struct {
	*file
	width   int
	live    []int // the columns that are not blank throughout
	numeric []int // those that hold mostly numbers
}

func (f *file) detectLayout() (*layout, error) {
	s := newSurvey(f)
	start := 0
	if f.opt.Skip == nil {
		start = s.findStart()
	}
	first := s.sample[start]
	if f.opt.Header == nil || *f.opt.Header {
		first = s.uncomment(first)
	}
	header, err := s.isHeader(first, s.sample[start+1:])
	if err != nil {
		return nil, err
	}
	l := &layout{from: first.line, header: header, names: make([]string, s.width)}
	if start > 0 {
		above := s.sample[start-1]
		if !header && f.opt.Header == nil && above.line == first.line-1 && s.mayBeNames(above) {
			return nil, s.mismatch(above, first)
		}
		l.notices = append(l.notices, titleNotice(s.sample[0], first.line))
	}
	if !header {
		for j := range l.names {
			l.names[j] = strconv.Itoa(j + 1)
		}
		if f.opt.Header == nil {
			l.notices = append(l.notices, "there is no header, so the columns are named 1, 2, ...; set header = true if the first row holds names")
		}
		return l, nil
	}
	cells := first.cells
	if body := s.sample[start+1:]; !s.fits(first) && len(body) > 0 {
		if len(cells) != s.width-1 || !s.hasRowNames(body) {
			return nil, s.mismatch(first, body[max(0, slices.IndexFunc(body, s.fits))])
		}
		cells = append([][]byte{nil}, cells...)
	}
	for j, cell := range cells[:min(len(cells), s.width)] {
		l.names[j] = cleanName(cell)
	}
	if len(s.live) > 1 && l.names[s.live[0]] == "" {
		l.names[s.live[0]] = rowNames
	}
	return l, nil
}

func titleNotice(title record, line int) string {
	return fmt.Sprintf("the table starts on line %d; the text above it (%s) is skipped", line, show(bytes.TrimSpace(bytes.Join(title.cells, []byte{' '}))))
}

// cleanName puts a name on one line, in the composed form that people type.
func cleanName(cell []byte) string {
	return norm.NFC.String(strings.Join(strings.Fields(string(cell)), " "))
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

func (s *survey) isData(rec record) bool {
	numbers, words := s.tally(rec)
	return len(numbers) > 0 && words == 0
}

func (s *survey) isNames(rec record) bool {
	numbers, words := s.tally(rec)
	return words > len(numbers)
}

// mayBeNames reports whether a line above bare numbers is too much like a
// header to be skipped as a title.
func (s *survey) mayBeNames(rec record) bool {
	return !bytes.HasPrefix(rec.cells[0], []byte("#")) && (countFilled(rec.cells) > 1 || s.width == 2 && s.delimiter == ',')
}

// findStart returns the index of the first record that is no title.
func (s *survey) findStart() int {
	start := slices.IndexFunc(s.sample, func(rec record) bool { return s.full(s.uncomment(rec)) })
	if start < 0 {
		return max(0, slices.IndexFunc(s.sample, s.fits))
	}
	// A block of export details may be as wide as the table. A blank line or a
	// comment sign sets it off from the header.
	for i := start + 1; i < len(s.sample); i++ {
		rec, above := s.sample[i], s.sample[i-1]
		if s.fits(above) && s.isData(above) {
			break
		}
		apart := rec.line > above.line+1+bytes.Count(bytes.Join(above.cells, nil), []byte{'\n'})
		if (apart || bytes.HasPrefix(above.cells[0], []byte("# "))) && s.full(rec) && s.allWords(rec) {
			start = i
		} else if apart && i+1 < len(s.sample) && s.isShortHeader(i) && s.full(s.sample[i+1]) && !s.allWords(s.sample[i+1]) {
			return i
		}
	}
	if s.isNames(s.uncomment(s.sample[start])) && (start == 0 || !s.isShortHeader(start-1) || s.allWords(s.sample[start])) {
		return start
	}
	// With no header here, the lines above may be rows with many gaps, or rows
	// of the wrong length, which must be reported and not skipped.
	for start > 0 && s.isSparseRow(s.sample[start-1]) {
		start--
	}
	if start > 0 && (s.isShortHeader(start-1) || s.fits(s.sample[start-1]) && s.mayBeNames(s.sample[start-1])) {
		start--
	}
	return start
}

// allWords reports whether a full record has a word in every numeric column,
// except perhaps an empty corner.
func (s *survey) allWords(rec record) bool {
	numbers, words := s.tally(rec)
	return len(numbers) == 0 && words > 0 &&
		(words == len(s.numeric) || words == len(s.numeric)-1 && len(rec.cells[s.live[0]]) == 0)
}

func (s *survey) isSparseRow(rec record) bool {
	numbers, words := s.tally(rec)
	return len(numbers) > words || words == 0 && s.fits(rec) && (len(numbers) > 0 || s.notation.missing(rec.cells[s.live[0]]))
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

func (s *survey) isHeader(first record, body []record) (bool, error) {
	if s.opt.Header != nil {
		return *s.opt.Header, nil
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
	case words == 0 && s.isIndexed(first, body):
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

func (s *survey) mismatch(names, row record) error {
	msg := fmt.Sprintf("line %d has %s but line %d has %d; give each column one name, or set skip = %d if line %d is a title",
		names.line, plural(names.filled(), "cell"), row.line, max(s.width, row.filled()), names.line, names.line)
	if s.delimiter == ',' && names.filled() < s.width {
		msg += `; numbers with decimal commas need quotes or another delimiter, or decimal = "," in a file of one column`
	} else if s.delimiter == ' ' {
		msg += "; a name with a space needs quotes"
	}
	return errors.New(msg)
}

// show quotes a cell for a message.
func show(cell []byte) string {
	if runes := []rune(string(cell[:min(len(cell), 200)])); len(runes) > 40 {
		return strconv.Quote(string(runes[:40]) + "...")
	}
	return strconv.Quote(string(cell))
}

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
