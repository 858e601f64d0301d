package table

import (
	"bytes"
	"context"
	"slices"
)

// countHeaderRows returns how many records, from the names on, the wanted number of rows covers.
// A blank row among them may or may not have been counted by the user, and must not cost a row of data.
func (s *survey) countHeaderRows(records []record, wanted int) int {
	rows := 1
	for i := 1; i < min(wanted, len(records)); i++ {
		rows += max(0, records[i].line-records[i-1].lastLine()-1)
		if rows >= wanted && s.isData(records[i]) {
			return i
		}
		rows++
	}
	return wanted
}

// opensTallHeader reports whether record i is the first of several header rows, so that a blank line
// among them does not make it a preamble.
func (s *survey) opensTallHeader(i int) bool {
	records := s.sample[i:]
	var names []string
	for _, cell := range records[0].cells {
		names = append(names, cleanName(cell))
	}
	if rows, bookkeeping := s.qualtrics(names, records); rows > 1 && len(bookkeeping) > 0 {
		return true
	}
	return s.opt.HeaderRows > 1 && s.isNames(records[0]) && slices.IndexFunc(records, s.isData) == s.countHeaderRows(records, s.opt.HeaderRows)
}

// labelRows returns the records at the top of body that look like labels or units.
func (s *survey) labelRows(body []record) []record {
	if len(s.numeric) == 0 && len(body) > minSample {
		return body[:1] // above answers in words, only a trial can tell
	}
	n := slices.IndexFunc(body, func(rec record) bool { return !s.isNames(rec) })
	if n <= 0 {
		return nil
	}
	// A word that comes again below is an answer, or a mark for none. In a column of text, one that does not is a label.
	answers, labels := 0, 0
	for j, cell := range body[0].cells {
		if _, k := s.notation.parse(cell); k != word {
			continue
		}
		again := slices.ContainsFunc(body[n:], func(rec record) bool { return j < len(rec.cells) && bytes.Equal(rec.cells[j], cell) })
		switch _, numeric := slices.BinarySearch(s.numeric, j); {
		case numeric && again:
			return nil
		case again:
			answers++
		case !numeric:
			labels++
		}
	}
	if answers > labels {
		return nil
	}
	return body[:n]
}

// blameLabels replaces the error of a reading with advice on header_rows, if that would cure it.
func (t *Table) blameLabels(ctx context.Context, f *file, l *layout, err error) error {
	if err == nil || len(l.labels) == 0 {
		return err
	}
	cured := *l
	cured.headerRows += len(l.labels)
	if trial := newTable(t.opt).loadLayout(ctx, f, &cured); ctx.Err() != nil || trial != nil && (l.wordsOnly || trial.Error() == err.Error()) {
		return err
	}
	first := l.labels[0]
	return optionErrorf("header_rows", "line %d holds labels or units (%s), not data; set header_rows = %d to take the names from line %d, or skip = %d if line %d holds the names",
		first.line, show(bytes.TrimSpace(bytes.Join(first.cells, []byte{' '}))), cured.headerRows, l.from, first.line-1, first.line)
}
