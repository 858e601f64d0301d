package table

import (
	"bytes"
	"slices"
)

// findStart returns the index in the sample of the table's first record, be it a header or data.
// It takes the first full record, moves down past a preamble that is as wide as the table, and,
// unless it then stands on a header, moves up over the lines that belong to the table after all.
func (s *survey) findStart() int {
	start := slices.IndexFunc(s.sample, func(rec record) bool { return s.full(s.uncomment(rec)) })
	if start < 0 {
		return max(0, slices.IndexFunc(s.sample, s.fits))
	}
	if s.opensTallHeader(start) {
		return start
	}
	start, shortHeader := s.passPreamble(start)
	if shortHeader || s.headsTable(start) {
		return start
	}
	return s.extendUp(start)
}

// passPreamble looks between start and the first row of data for a header that a blank line or a comment
// sets off from a block of export details. It returns the last such header, or start if there is none.
// A short header ends the search, since only data can follow it.
func (s *survey) passPreamble(start int) (index int, shortHeader bool) {
	for i := start + 1; i < len(s.sample); i++ {
		rec, above := s.sample[i], s.sample[i-1]
		if s.fits(above) && s.isData(above) {
			break
		}
		afterBlank := rec.line > above.lastLine()+1
		afterComment := bytes.HasPrefix(above.cells[0], []byte("# "))
		switch {
		case (afterBlank || afterComment) && s.isFullHeader(rec):
			start = i
		case afterBlank && s.isShortHeaderOverData(i):
			return i, true
		}
	}
	return start, false
}

// lastLine is the line on which a record ends: a quoted cell may hold line breaks.
func (rec record) lastLine() int {
	return rec.line + max(rec.breaks, bytes.Count(bytes.Join(rec.cells, nil), []byte{'\n'}))
}

func (s *survey) isFullHeader(rec record) bool { return s.full(rec) && s.allWords(rec) }

func (s *survey) isShortHeaderOverData(i int) bool {
	return i+1 < len(s.sample) && s.isShortHeader(i) && s.full(s.sample[i+1]) && !s.allWords(s.sample[i+1])
}

// headsTable reports whether the full record i is the header. Under a short header, a record
// with only some words is the first row of data.
func (s *survey) headsTable(i int) bool {
	rec := s.sample[i]
	if !s.isNames(s.uncomment(rec)) {
		return false
	}
	underShortHeader := i > 0 && s.isShortHeader(i-1)
	return !underShortHeader || s.allWords(rec)
}

// extendUp moves from a full row of data to the top of its table. Above it may be rows with many gaps, or
// rows of the wrong length, which must be reported and not skipped, and above those a header that is not full.
func (s *survey) extendUp(start int) int {
	for start > 0 && s.isSparseRow(s.sample[start-1]) {
		start--
	}
	if start == 0 {
		return 0
	}
	if above := s.sample[start-1]; s.isShortHeader(start-1) || s.fits(above) && s.mayBeNames(above) {
		return start - 1
	}
	return start
}

// mayBeNames reports whether a line above bare numbers is too much like a
// header to be skipped as a title.
func (s *survey) mayBeNames(rec record) bool {
	return !bytes.HasPrefix(rec.cells[0], []byte("#")) && (countFilled(rec.cells) > 1 || s.width == 2 && s.delimiter == ',')
}
