package xlsx

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/wishbone/wishbone/internal/table"
)

// merge is a range of cells that shows the value of its first.
type merge struct {
	first, last position
	ref         string
}

// outline is what must be known of a whole sheet before its first row is given out.
type outline struct {
	merges map[position]merge // by their first cell; a sheet lists them after its rows
	// Writers that cannot compute, such as XlsxWriter, store 0 for every formula and ask for a recalculation.
	placeholders bool
}

func (b *book) readOutline(ctx context.Context, s sheet) (outline, error) {
	o := outline{merges: map[position]merge{}}
	marks := []string{"mergeCell"}
	if b.recalculate {
		marks = append(marks, "</f>", ":f>")
	}
	if found, err := mentions(ctx, s, marks); err != nil || !found {
		return o, err
	}
	o.placeholders = b.recalculate
	err := b.walk(ctx, s, visitor{
		row: func(_ int, cells []cell) error {
			o.placeholders = o.placeholders && !slices.ContainsFunc(cells, func(c cell) bool { return c.formula && c.value != "" && c.value != "0" })
			return nil
		},
		merge: func(ref string) error {
			from, to, isRange := strings.Cut(ref, ":")
			first, ok1 := parsePosition(from)
			last, ok2 := parsePosition(to)
			switch {
			case !isRange:
				return nil
			case !ok1 || !ok2 || last.row < first.row || last.column < first.column:
				return damagedf("%s merges the cells %.20q", s, ref)
			case len(o.merges) == maxMerges:
				return tooLarge(s.String(), maxMerges, "merged ranges")
			}
			o.merges[first] = merge{first, last, first.String() + ":" + last.String()}
			return nil
		},
	})
	return o, err
}

// mentions searches a sheet's bytes, which is far quicker than parsing them.
func mentions(ctx context.Context, s sheet, marks []string) (bool, error) {
	if s.part == nil {
		return false, nil
	}
	in, err := s.part.Open()
	if err != nil {
		return false, damagedf("%s: %w", s, err)
	}
	defer func() { _ = in.Close() }() // only read

	const overlap = 16 // longer than any mark
	buf := make([]byte, 64<<10)
	for ctx.Err() == nil {
		n, err := in.Read(buf[overlap:])
		if slices.ContainsFunc(marks, func(mark string) bool { return bytes.Contains(buf[:overlap+n], []byte(mark)) }) {
			return true, nil
		}
		if errors.Is(err, io.EOF) {
			return false, nil
		} else if err != nil {
			return false, damagedf("%s: %w", s, err)
		}
		copy(buf, buf[n:n+overlap])
	}
	return false, ctx.Err()
}

// rows turns stored cells into rows of text.
type rows struct {
	*book
	outline
	texts []string
	over  []merge // for each column up to the last that has held a value, the latest merge that covers it
	bytes int     // given out so far; shared strings and far columns make it exceed what is stored
}

func (b *book) readSheet(ctx context.Context, s sheet, row func([]string) error) error {
	o, err := b.readOutline(ctx, s)
	if err != nil {
		return err
	}
	r := rows{book: b, outline: o}
	given := 0
	return b.walk(ctx, s, visitor{row: func(number int, cells []cell) error {
		for given++; given < number; given++ {
			if err := row(nil); err != nil {
				return err
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := r.fill(cells); err != nil {
			return err
		}
		if err := r.markMerged(number); err != nil {
			return err
		}
		return row(r.texts)
	}})
}

func (r *rows) fill(cells []cell) error {
	r.texts = r.texts[:0]
	size := 0
	for _, c := range cells {
		if c.formula && r.placeholders && c.value == "0" {
			c.value, c.saved = "", false
		}
		text, err := r.text(c)
		if err != nil {
			return err
		}
		if text == "" {
			continue
		}
		if r.texts = extend(r.texts, c.column); r.texts[c.column-1] != "" {
			return damagedf("cell %s is stored twice", c.position)
		}
		r.texts[c.column-1] = text
		if size += len(text); size > maxRecordBytes {
			return tooLarge(fmt.Sprintf("the text of row %d", c.row), maxRecordBytes>>20, "MB")
		}
	}
	if r.bytes += size + max(len(r.texts), len(r.over)); r.bytes > maxUnpackedBytes {
		return tooLarge("the text of the sheet", maxUnpackedBytes>>20, "MB")
	}
	return nil
}

// markMerged marks the empty cells that seem to hold the value of a merged range. A row
// with no value of its own stays blank, and a range whose first cell is empty hides nothing.
func (r *rows) markMerged(row int) error {
	if len(r.merges) == 0 || len(r.texts) == 0 {
		return nil
	}
	r.over = extend(r.over, len(r.texts))
	r.texts = extend(r.texts, len(r.over))
	for j, text := range r.texts {
		at := position{row, j + 1}
		if text == "" {
			if r.over[j].last.row >= row {
				r.texts[j] = table.MergedCell.Text(at.String(), r.over[j].ref)
			}
		} else if m, ok := r.merges[at]; ok {
			for k := j; k < min(m.last.column, len(r.over)); k++ {
				if r.over[k].last.row >= row {
					return damagedf("the merged ranges %s and %s overlap", r.over[k].ref, m.ref)
				}
				r.over[k] = m
			}
		}
	}
	return nil
}

// extend pads s with zero values to a length of at least n.
func extend[T any](s []T, n int) []T { return append(s, make([]T, max(0, n-len(s)))...) }
