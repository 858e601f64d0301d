package table

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// rowNames is the name of a first column that the header leaves unnamed.
const rowNames = "row.names"

// layout says where in a file the table is.
type layout struct {
	names       []string // "" where the header has none
	from        int      // the line of the first row, header included
	headerRows  int      // records above the data
	labels      []record // the next ones, if they look like more of the header
	wordsOnly   bool
	bookkeeping []int // the columns that a survey tool added
	notices     []string
	guesses     []Guess // not empty if headerRows was guessed
}

// detectLayout finds the first row of the table, decides whether it is a header, and names the columns.
func (f *file) detectLayout() (*layout, error) {
	s := newSurvey(f)
	start := 0
	if f.opt.Skip == nil {
		start = s.findStart()
	}
	first, body := s.sample[start], s.sample[start+1:]
	if f.opt.Header == nil || *f.opt.Header {
		first = s.uncomment(first)
	}
	l := &layout{from: first.line, wordsOnly: len(s.numeric) == 0}
	header, err := s.isHeader(first, body)
	if !header && f.opt.Guess && f.opt.Header == nil && s.suggestsNames(first, body) {
		header, err = true, nil
		l.guesses = []Guess{{"header", fmt.Sprintf("the numbers on line %d are taken as names (--header=false reads them as data)", first.line)}}
	}
	if err != nil {
		return nil, err
	}
	guessedHeadless := !header && f.opt.Header == nil
	if start > 0 {
		if above := s.sample[start-1]; guessedHeadless && above.line == first.line-1 && s.mayBeNames(above) {
			return nil, s.mismatch(above, first)
		}
		l.notices = append(l.notices, titleNotice(s.sample[0], first.line))
	}
	if guessedHeadless && f.opt.Transpose {
		l.notices = append(l.notices, "there is no header, so the first row is a variable; set header = true if it names the observations")
	} else if guessedHeadless {
		l.notices = append(l.notices, "there is no header, so the columns are named 1, 2, ...; set header = true if the first row holds names")
	}
	if !header {
		l.names = numberedNames(s.width)
		return l, nil
	}
	if l.names, err = s.readNames(first, body); err != nil {
		return nil, err
	}
	s.measureHeader(l, s.sample[start:])
	return l, nil
}

// measureHeader finds where the header ends, among the records that start with it.
func (s *survey) measureHeader(l *layout, records []record) {
	l.headerRows = s.countHeaderRows(records, max(1, s.opt.HeaderRows))
	if last := l.headerRows - 1; last > 0 && last < len(records) && s.isData(records[last]) {
		l.notices = append(l.notices, fmt.Sprintf("line %d looks like data, but header_rows = %d leaves it out", records[last].line, s.opt.HeaderRows))
	}
	if s.opt.Transpose {
		return // a row of words is a variable
	}
	rows, bookkeeping := s.qualtrics(l.names, records)
	if s.opt.Guess && s.opt.HeaderRows == 0 && rows > 1 {
		l.headerRows = rows
		l.guesses = []Guess{{"header", fmt.Sprintf("a Qualtrics export, with %d rows above the data", rows)}}
	}
	if s.opt.Guess || l.headerRows > 1 {
		l.bookkeeping = bookkeeping
	}
	if rows > l.headerRows {
		l.labels = slices.Clone(records[l.headerRows:rows])
	} else {
		l.labels = slices.Clone(s.labelRows(records[min(l.headerRows, len(records)):]))
	}
}

// loadLayout reads the table that l describes.
func (t *Table) loadLayout(ctx context.Context, f *file, l *layout) error {
	t.Notices, t.Guesses = slices.Clone(l.notices), slices.Clone(l.guesses)
	if len(l.guesses) > 0 && l.headerRows > 1 && t.opt.HeaderRows == 0 {
		t.Guessed.HeaderRows = l.headerRows
	} else if len(l.guesses) > 0 {
		t.Guessed.Header = new(true)
	}
	if t.opt.Transpose {
		if err := t.transpose(ctx, f, l); err != nil {
			return err
		}
	} else {
		t.grid = fileGrid{f, l}
		t.setHeader(l.names, len(l.names))
		t.leaveOutBookkeeping(l.bookkeeping)
	}
	return t.load(ctx, true)
}

func numberedNames(width int) []string {
	names := make([]string, width)
	for j := range names {
		names[j] = strconv.Itoa(j + 1)
	}
	return names
}

// readNames returns one name for each column. A header may be one cell short if the rows have names.
func (s *survey) readNames(header record, body []record) ([]string, error) {
	cells := header.cells
	if !s.fits(header) && len(body) > 0 {
		if len(cells) != s.width-1 || !s.hasRowNames(body) {
			return nil, s.mismatch(header, body[max(0, slices.IndexFunc(body, s.fits))])
		}
		cells = append([][]byte{nil}, cells...)
	}
	names := make([]string, s.width)
	for j, cell := range cells[:min(len(cells), s.width)] {
		names[j] = cleanName(cell)
	}
	if len(s.live) > 1 && names[s.live[0]] == "" {
		names[s.live[0]] = rowNames
	}
	return names, nil
}

// cleanName puts a name on one line, in the composed form that people type.
func cleanName(cell []byte) string {
	if isFault(cell) {
		return ""
	}
	return norm.NFC.String(strings.Join(strings.Fields(string(cell)), " "))
}

func titleNotice(title record, line int) string {
	return fmt.Sprintf("the table starts on line %d; the text above it (%s) is skipped", line, show(bytes.TrimSpace(bytes.Join(title.cells, []byte{' '}))))
}

// mismatch is the error for a header whose length is not that of the rows.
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
