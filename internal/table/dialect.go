package table

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/wishbone/wishbone/internal/base/text"
)

func (f *file) sampleWorkbook(ctx context.Context, in io.Reader) error {
	// Numeric cells always come with a point; the option adds numbers typed as text.
	f.notation = notation{point: true, comma: f.opt.Decimal == ","}.withNA(f.opt.NA)
	width, size := 0, 0
	err := f.eachInWorkbook(ctx, in, f.skip+1, func(rec *record) error {
		if rec.clearMerged(); rec.filled() == 0 {
			return nil
		}
		for _, cell := range rec.cells {
			size += len(cell)
		}
		f.sample, width = append(f.sample, rec.clone()), max(width, rec.filled())
		if n := len(f.sample); n >= sampleLines || n >= minSample && (n*width >= sampleBytes/4 || size >= maxRowBytes) {
			return errEnough
		}
		return nil
	})
	for i := range f.sample {
		f.sample[i].resize(width)
	}
	return err
}

func (r *record) clone() record {
	c := record{line: r.line, quoted: r.quoted, quotes: r.quotes, breaks: r.breaks, cells: make([][]byte, len(r.cells))}
	all := bytes.Join(r.cells, nil)
	for j, cell := range r.cells {
		c.cells[j], all = all[:len(cell)], all[len(cell):]
	}
	return c
}

func (r *record) resize(width int) {
	for len(r.cells) < width {
		r.cells = append(r.cells, nil)
	}
	r.cells = r.cells[:width]
}

func (f *file) sampleText(in io.Reader, ragged bool) error {
	decoded, err := text.NewReader(in, f.opt.Encoding)
	if err != nil {
		return err
	}
	f.delimiter = f.opt.delimiter()
	head, whole, err := f.readHead(newSplitter(decoded, 0))
	if err != nil {
		return err
	}
	if f.delimiter == 0 {
		f.delimiter = f.detectDelimiter(head, ragged)
	}
	// The end of a sample may fall inside a quoted cell.
	if f.sample, err = f.split(head, f.delimiter); err != nil && (whole || len(f.sample) < minSample) {
		return err
	}
	if f.notation, err = f.detectNotation(); err != nil {
		return err
	}
	return errEnough
}

// readHead returns the first lines after f.skip, which it moves past leading
// blank lines and Excel's "sep=;" line, and whether the file ends there.
func (f *file) readHead(s *splitter) (head []byte, whole bool, err error) {
	for n := 0; n < sampleLines && (len(head) < sampleBytes || n < minSample) && len(head) <= maxRowBytes; {
		line, err := s.readLine()
		if errors.Is(err, io.EOF) {
			return head, true, nil
		} else if err != nil {
			return nil, false, err
		}
		blank := len(bytes.TrimSpace(line)) == 0
		switch bare := bytes.Trim(line, `"`); {
		case s.line <= f.skip:
		case n == 0 && blank:
			f.skip = s.line
		case n == 0 && len(bare) == 5 && bytes.EqualFold(bare[:4], []byte("sep=")):
			f.skip = s.line
			if f.delimiter == 0 {
				f.delimiter = bare[4]
			}
		default:
			head = append(append(head, line...), '\n')
			if !blank {
				n++
			}
		}
	}
	return head, false, nil
}

func (f *file) split(head []byte, delimiter byte) ([]record, error) {
	var sample []record
	s := newSplitter(bytes.NewReader(head), delimiter)
	s.line = f.skip
	err := eachRecord(s, 0, func(rec *record) error {
		sample = append(sample, rec.clone())
		return nil
	})
	return sample, err
}

// detectDelimiter picks the delimiter that gives the most rows of one length,
// and among those the largest share of numbers.
func (f *file) detectDelimiter(head []byte, ragged bool) byte {
	var best byte
	var bestScore []float64
	for _, d := range []byte("\t;|, ") {
		if d != ' ' && bytes.IndexByte(head, d) < 0 {
			continue
		}
		// A fault in the text is reported once the delimiter is known.
		sample, _ := f.split(head, d)
		width := commonWidth(sample)
		for _, rec := range sample {
			if ragged && hasNumber(rec) {
				width = max(width, len(rec.cells))
			}
		}
		if width < 2 || d == ',' && f.opt.Decimal == "," && width == 2 && bytes.IndexByte(head, '"') < 0 {
			continue
		}
		var rows, header, numbers, cells float64
		for _, rec := range sample {
			k := countNumeric(rec.cells)
			if k > 0 {
				numbers, cells = numbers+float64(k), cells+float64(countFilled(rec.cells))
			}
			switch n := len(rec.cells); {
			case n == width && k > 0:
				rows++
			case rows == 0 && n > 1 && (n == width || n == width-1): // R puts no name above row names
				header = 1
			case rows == 0:
				header = 0
			}
		}
		score := []float64{rows + header, numbers / max(cells, 1)}
		if ragged {
			slices.Reverse(score)
		}
		if slices.Compare(score, bestScore) > 0 {
			best, bestScore = d, score
		}
	}
	// Words split by a delimiter do not outweigh one column of numbers.
	if lines, _ := f.split(head, '\n'); best != 0 && (slices.Min(bestScore) > 0 || !slices.ContainsFunc(lines, hasNumber)) {
		return best
	}
	if first, _, _ := bytes.Cut(head, []byte{'\n'}); f.opt.Decimal != "," && bytes.IndexByte(first, ',') >= 0 {
		return ','
	}
	return '\t'
}

func hasNumber(rec record) bool { return slices.ContainsFunc(rec.cells, numeric) }

func countNumeric(cells [][]byte) (n int) {
	for _, cell := range cells {
		if numeric(cell) {
			n++
		}
	}
	return n
}

func countFilled(cells [][]byte) (n int) {
	for _, cell := range cells {
		if len(cell) > 0 {
			n++
		}
	}
	return n
}

// commonWidth returns the usual length of the rows that hold numbers. Rows of
// words, such as a header, only break ties.
func commonWidth(sample []record) int {
	votes := map[int]int{}
	for _, rec := range sample {
		if hasNumber(rec) {
			votes[len(rec.cells)] += 2
		} else {
			votes[len(rec.cells)] |= 1
		}
	}
	best := 0
	for width, n := range votes {
		if n > votes[best] || n == votes[best] && width > best {
			best = width
		}
	}
	return best
}

// detectNotation finds the decimal mark from the cells that only one mark
// explains. A cell such as 1,234 is explained by both.
func (f *file) detectNotation() (notation, error) {
	if d := f.opt.Decimal; d != "" {
		return notation{point: d == ".", comma: d == ",", grouped: true}.withNA(f.opt.NA), nil
	}
	var points, commas, doubtLine int
	var doubt []byte
	for _, rec := range f.sample {
		for _, cell := range rec.cells {
			x, point := parseGrouped(cell, '.', ',')
			y, comma := parseGrouped(cell, ',', '.')
			switch {
			case point && !comma:
				points++
			case comma && !point:
				commas++
			case point && x != y && doubt == nil:
				// The mark that goes with the delimiter needs no evidence.
				if hasComma := bytes.IndexByte(cell, ',') >= 0; hasComma != (f.delimiter == ';') {
					doubt, doubtLine = cell, rec.line
				}
			}
		}
	}
	if points+commas == 0 && doubt != nil {
		return notation{}, optionErrorf("decimal", `line %d: the mark in %s may be a decimal mark or separate thousands; set decimal = "." or decimal = ","`, doubtLine, show(doubt))
	}
	comma := commas > points || points == 0 && f.delimiter == ';'
	return notation{point: !comma, comma: comma, grouped: (points == 0) != (commas == 0)}.withNA(f.opt.NA), nil
}
