package table

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
)

// readLiteral reads a file under Options.Literal. The options for the format still hold, but have defaults in place of detection.
func (t *Table) readLiteral(ctx context.Context, src Source) error {
	opt := t.opt
	opt.Encoding = cmp.Or(opt.Encoding, "utf-8")
	if src == nil {
		return errNoFile
	}
	if opt.Sheet != "" {
		return optionErrorf("sheet", "sheet is set, but a literal file is CSV; leave one out")
	}
	f := &file{src: src, opt: &opt, delimiter: cmp.Or(opt.delimiter(), ',')}
	f.notation = notation{point: opt.Decimal != ",", comma: opt.Decimal == ",", literal: true}.withNA(opt.NA)
	l, err := f.literalLayout(ctx)
	if err != nil {
		return err
	}
	if opt.N > 0 {
		return t.readLiteralCovariance(ctx, fileGrid{f, l})
	}
	return t.loadLayout(ctx, f, l)
}

func (f *file) literalLayout(ctx context.Context) (*layout, error) {
	l := &layout{from: 1}
	if f.opt.Skip != nil {
		l.from += *f.opt.Skip
	}
	_, err := f.each(ctx, l.from, func(rec *record) error {
		l.names = numberedNames(len(rec.cells))
		if f.opt.Header == nil || *f.opt.Header {
			l.names, l.headerRows = slices.Clone(rec.verbatim), max(1, f.opt.HeaderRows)
		}
		return errEnough
	})
	if !errors.Is(err, errEnough) {
		return nil, cmp.Or(err, errEmpty)
	}
	seen := map[string]int{}
	for j, name := range l.names {
		if first, twice := seen[name]; twice && name != "" {
			return nil, fmt.Errorf("columns %d and %d are both named %q; give each a name of its own", first+1, j+1, name)
		}
		seen[name] = j
	}
	return l, nil
}

func (t *Table) readLiteralCovariance(ctx context.Context, g fileGrid) error {
	b := block{width: len(g.layout.names)}
	if b.width > maxVariables {
		return fmt.Errorf("the matrix is larger than the limit of %d rows and columns", maxVariables)
	}
	rows := 0
	st, err := g.walk(ctx, func(r *row) error {
		if rows++; rows > b.width {
			return nil
		}
		values := make([]float64, b.width)
		for j := range values {
			var k kind
			if values[j], k = r.uncoded(j); k == word || k == unusable {
				return place{r.index, r.line, r.cells[j]}.error(g.layout.names[j], true)
			}
		}
		b.rows = append(b.rows, blockRow{line: r.line, values: values})
		return nil
	})
	if err != nil {
		return err
	}
	if rows != b.width {
		return notSquare(rows, b.width)
	}
	m, err := b.symmetric()
	if err != nil {
		return err
	}
	t.setStamp(st)
	return t.setCovariance(m, g.layout.names)
}
