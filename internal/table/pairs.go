package table

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"golang.org/x/text/unicode/norm"
)

// maxPairs is the most lines in a file of pairs.
const maxPairs = 10_000_000

// Pair is one line of a file of pairs.
type Pair struct {
	Line int
	Ends [2]End
}

// End is one cell of a pair. Number is NaN unless the text is a number.
type End struct {
	Text   string
	Number float64
}

// ReadPairs reads a file of two columns, without its title, comments and row names. The
// first pair may be a header: only the caller, who knows the names, can tell.
func ReadPairs(ctx context.Context, src Source, opt Options) ([]Pair, error) {
	f, err := openFile(ctx, src, &opt, false)
	if err != nil {
		return nil, opt.named(err)
	}
	start, margin := f.findPairs()
	var pairs []Pair
	_, err = f.each(ctx, f.sample[start].line, func(rec *record) error {
		if isComment(*rec) {
			return nil
		}
		if len(pairs) == maxPairs {
			return fmt.Errorf("there are more pairs than the limit of %d", maxPairs)
		}
		cells := rec.cells[:rec.filled()]
		if pairs != nil || len(cells) != 2 { // R puts no name above row names
			cells = cells[min(margin, len(cells)):]
		}
		if n := countFilled(cells); n != 2 || len(cells) != 2 {
			return fmt.Errorf("line %d has %s; each line must hold the two ends of one edge, with no weights or other columns", rec.line, plural(n, "value"))
		}
		pair := Pair{Line: rec.line}
		for k, cell := range cells {
			x, kind := f.notation.parse(cell)
			if kind != number {
				x = math.NaN()
			}
			pair.Ends[k] = End{norm.NFC.String(cleanName(cell)), x}
		}
		pairs = append(pairs, pair)
		return rec.firstFault()
	})
	if err == nil && pairs == nil {
		err = errors.New("there are no pairs; give the two ends of one edge on each line")
	}
	return pairs, opt.named(err)
}

// isComment is false of a line that starts with a spreadsheet's error, such as #N/A.
func isComment(rec record) bool {
	rest, marked := bytes.CutPrefix(rec.cells[0], []byte("#"))
	return marked && !rec.quoted && (len(rest) == 0 || rest[0] == ' ' || rest[0] == '#' || rec.filled() == 1)
}

// findPairs returns the index in the sample of the first line that is no title, and the number
// of columns to the left of the pairs: empty ones, and row names under a header that gives them no name.
func (f *file) findPairs() (start, margin int) {
	start = max(slices.IndexFunc(f.sample, func(rec record) bool { return countFilled(rec.cells) > 1 && !isComment(rec) }), 0)
	if slices.ContainsFunc(f.sample[:start], func(rec record) bool { return hasNumber(rec) && !isComment(rec) }) {
		return 0, 0 // half a pair is no title
	}
	first := f.sample[start]
	margin = slices.IndexFunc(first.cells, func(cell []byte) bool { return len(cell) > 0 })
	wide := func(rec record) bool { return rec.filled() == 3 }
	if body := f.sample[start+1:]; first.filled() == 2 && !hasNumber(first) && len(body) > 0 && wide(body[0]) && string(body[0].cells[0]) == "1" &&
		!slices.ContainsFunc(body, func(rec record) bool { return !wide(rec) }) && (len(body) == 1 || string(body[1].cells[0]) == "2") {
		margin = 1
	}
	return start, margin
}
