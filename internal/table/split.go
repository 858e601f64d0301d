package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/wishbone/wishbone/internal/base/text"
)

// record is one line of a file, or several if a quoted cell spans them.
type record struct {
	line   int      // where it starts, from 1
	cells  [][]byte // trimmed; valid until the next record is read
	quoted bool     // the first cell was in quotes
	quotes int      // cells in quotes
	breaks int      // line ends within them
	// verbatim has the cells as they stand, in the first record of a literal file.
	verbatim []string
	blank    bool // the line is empty
}

// filled returns the number of cells up to the last one that is not empty.
func (r *record) filled() int {
	n := len(r.cells)
	for n > 0 && len(r.cells[n-1]) == 0 {
		n--
	}
	return n
}

// splitter cuts text into records. Unlike encoding/csv, it allocates nothing
// per record, and takes padding round quotes and runs of blanks as a delimiter.
type splitter struct {
	in        *bufio.Reader
	delimiter byte // ' ' stands for any run of spaces and tabs
	literal   bool // a bare NA is an empty cell
	started   bool // a line that is not empty has been read
	line      int
	long      []byte // a line larger than the buffer of in
	unquoted  []byte
	rec       record
}

func newSplitter(r io.Reader, delimiter byte) *splitter {
	return &splitter{in: bufio.NewReaderSize(r, 64<<10), delimiter: delimiter}
}

func (s *splitter) readLine() ([]byte, error) {
	line, err := s.in.ReadSlice('\n')
	if err != nil {
		s.long = append(s.long[:0], line...)
		for errors.Is(err, bufio.ErrBufferFull) && len(s.long) <= maxRowBytes {
			line, err = s.in.ReadSlice('\n')
			s.long = append(s.long, line...)
		}
		line = s.long
	}
	s.line++
	switch {
	case len(line) > maxRowBytes:
		return nil, fmt.Errorf("line %d is longer than the limit of %d MB", s.line, maxRowBytes>>20)
	case errors.Is(err, io.EOF) && len(line) == 0:
		return nil, io.EOF
	case errors.Is(err, text.ErrBinary), errors.Is(err, text.ErrNotUTF8):
		return nil, fmt.Errorf("line %d: %w; save the table as UTF-8 CSV, or set encoding", s.line, err)
	case err != nil && !errors.Is(err, io.EOF):
		return nil, err
	case s.line > maxLines:
		return nil, fmt.Errorf("the file has more lines than the limit of %d", maxLines)
	}
	return bytes.TrimSuffix(line, []byte{'\n'}), nil
}

// next returns the next record, which may be blank, or io.EOF.
func (s *splitter) next() (*record, error) {
	rest, err := s.readLine()
	if err != nil {
		return nil, err
	}
	s.rec = record{line: s.line, cells: s.rec.cells[:0], blank: len(rest) == 0}
	first := !s.started
	s.started = s.started || !s.rec.blank
	s.unquoted = s.unquoted[:0]
	hasQuotes := bytes.IndexByte(rest, '"') >= 0
	for more := true; more; {
		rest = s.skipPadding(rest)
		if s.delimiter == ' ' && len(rest) == 0 {
			break
		}
		if len(s.rec.cells) == maxFileColumns {
			return nil, fmt.Errorf("line %d has more cells than the limit of %d; variables go in columns, observations in rows", s.rec.line, maxFileColumns)
		}
		var cell []byte
		quoted := len(rest) > 0 && rest[0] == '"'
		if quoted {
			s.rec.quotes++
			s.rec.quoted = s.rec.quoted || len(s.rec.cells) == 0
			if cell, rest, more, err = s.cutQuoted(rest); err != nil {
				return nil, err
			}
		} else if cell, rest, more = s.cut(rest); hasQuotes {
			// A later cell may read on, and so overwrite this line.
			start := len(s.unquoted)
			s.unquoted = append(s.unquoted, cell...)
			cell = s.unquoted[start:]
		}
		if s.literal && first {
			s.rec.verbatim = append(s.rec.verbatim, string(cell))
		}
		if cell = bytes.TrimSpace(cell); s.literal && !quoted && string(cell) == "NA" {
			cell = nil
		}
		s.rec.cells = append(s.rec.cells, cell)
	}
	s.rec.breaks = s.line - s.rec.line
	return &s.rec, nil
}

func (s *splitter) skipPadding(b []byte) []byte {
	for len(b) > 0 && (b[0] == ' ' || b[0] == '\t' && s.delimiter != '\t') {
		b = b[1:]
	}
	return b
}

func (s *splitter) cut(b []byte) (cell, rest []byte, more bool) {
	var i int
	if s.delimiter == ' ' {
		i = bytes.IndexAny(b, " \t")
	} else {
		i = bytes.IndexByte(b, s.delimiter)
	}
	if i < 0 {
		return b, nil, false
	}
	return b[:i], b[i+1:], true
}

// cutQuoted reads the cell that the quote at b[0] opens.
func (s *splitter) cutQuoted(b []byte) (cell, rest []byte, more bool, err error) {
	start, opened := len(s.unquoted), s.line
	unclosed := func() error {
		return fmt.Errorf("line %d: the quote that opens cell %d is not closed; close it or remove it", opened, len(s.rec.cells)+1)
	}
	for b = b[1:]; ; {
		inside, after, closed := bytes.Cut(b, []byte{'"'})
		s.unquoted = append(s.unquoted, inside...)
		switch {
		case !closed:
			s.unquoted = append(s.unquoted, '\n')
			if b, err = s.readLine(); errors.Is(err, io.EOF) || len(s.unquoted) > maxRowBytes {
				return nil, nil, false, unclosed()
			} else if err != nil {
				return nil, nil, false, err
			}
			continue
		case len(after) > 0 && after[0] == '"':
			s.unquoted, b = append(s.unquoted, '"'), after[1:]
			continue
		}
		tail, rest, more := s.cut(after)
		if len(bytes.TrimSpace(tail)) > 0 {
			if s.line != opened {
				return nil, nil, false, unclosed()
			}
			// The quote stays, so that "1"2 is a word and not twelve.
			s.unquoted = append(append(s.unquoted, '"'), tail...)
		}
		return s.unquoted[start:], rest, more, nil
	}
}
