package xlsx

import (
	"context"
	"encoding/xml"
	"fmt"
	"strconv"
	"strings"

	"github.com/wishbone/wishbone/internal/table"
)

// position counts from 1.
type position struct{ row, column int }

func (at position) String() string {
	letters := ""
	for j := at.column; j > 0; j = (j - 1) / 26 {
		letters = string(rune('A'+(j-1)%26)) + letters
	}
	return letters + strconv.Itoa(at.row)
}

// parsePosition reads a reference such as B7.
func parsePosition(ref string) (at position, ok bool) {
	ref = strings.ToUpper(strings.ReplaceAll(ref, "$", ""))
	for ; ref != "" && ref[0] >= 'A' && ref[0] <= 'Z' && at.column <= maxColumns; ref = ref[1:] {
		at.column = 26*at.column + int(ref[0]-'A') + 1
	}
	row, err := strconv.Atoi(ref)
	at.row = row
	return at, err == nil && row > 0 && at.column > 0
}

// cell is a c element as it is stored.
type cell struct {
	position
	kind, value    string
	style          int
	formula, saved bool // it has an f element; a v or is element
}

// visitor takes the records of a sheet. Its merge may be nil.
type visitor struct {
	row   func(number int, cells []cell) error
	merge func(ref string) error
}

func (s sheet) String() string { return fmt.Sprintf("sheet %q", s.name) }

func (b *book) walk(ctx context.Context, s sheet, v visitor) error {
	if s.part == nil {
		return damagedf("%s is missing", s)
	}
	var cells []cell
	last := 0
	return parse(ctx, s.part, s.String(), func(p *part, list xml.StartElement) {
		for e := range p.children {
			p.beginRecord()
			switch {
			case list.Name.Local == "sheetData" && e.Name.Local == "row":
				last = p.rowNumber(e, last)
				if cells = p.cells(cells[:0], last); p.err == nil {
					p.fail(v.row(last, cells))
				}
			case list.Name.Local == "sheetData":
				p.fail(damagedf("%s has <%.20s> in place of a row, after row %d", s, e.Name.Local, last))
			case e.Name.Local == "mergeCell" && v.merge != nil:
				p.fail(v.merge(attribute(e, "ref")))
			}
		}
	})
}

// index returns an attribute that is a whole number, or 0 if it is absent.
func (p *part) index(e xml.StartElement, name string) int {
	text := attribute(e, name)
	if text == "" {
		return 0
	}
	n, err := strconv.Atoi(text)
	if err != nil {
		p.fail(damagedf("%s has %s=%.20q in place of a number", p.name, name, text))
	}
	return n
}

func (p *part) rowNumber(e xml.StartElement, last int) int {
	n := p.index(e, "r")
	if n == 0 {
		n = last + 1
	}
	if n <= last {
		p.fail(damagedf("%s has row %d after row %d", p.name, n, last))
	} else if n > maxRows {
		p.fail(tooLarge(p.name, maxRows, "rows"))
	}
	return n
}

// cells appends to dst those cells of a row that hold a value or a formula.
func (p *part) cells(dst []cell, row int) []cell {
	column, count := 0, 0
	for e := range p.children {
		if e.Name.Local != "c" {
			continue
		}
		column++
		if ref := attribute(e, "r"); ref != "" {
			at, ok := parsePosition(ref)
			if !ok {
				p.fail(damagedf("%s has a cell called %.20q in row %d", p.name, ref, row))
			}
			column = at.column
		}
		if count++; max(column, count) > maxColumns {
			p.fail(tooLarge(fmt.Sprintf("row %d of %s", row, p.name), maxColumns, "columns"))
		}
		c := cell{position: position{row, column}, kind: attribute(e, "t"), style: p.index(e, "s")}
		for e := range p.children {
			switch e.Name.Local {
			case "f":
				c.formula = true
			case "v":
				c.value, c.saved = p.content(), true
			case "is":
				c.value, c.saved, c.kind = p.richText(), true, "inlineStr"
			}
		}
		if c.formula || c.value != "" {
			dst = append(dst, c)
		}
	}
	return dst
}

// text returns what package table is to see in a cell.
func (b *book) text(c cell) (string, error) {
	value := strings.TrimSpace(c.value)
	switch {
	case c.kind == "str" && c.saved:
		return unescape(c.value), nil
	case c.kind == "inlineStr" && c.saved:
		return c.value, nil
	case value == "" && c.formula:
		return table.UnsavedFormula.Text(c.String(), ""), nil
	case value == "":
		return "", nil
	case c.kind == "s":
		k, err := strconv.Atoi(value)
		if err != nil || k < 0 || k >= len(b.ends)-1 {
			return "", damagedf("cell %s refers to text %.20q, which is not stored", c.position, value)
		}
		return b.strings[b.ends[k]:b.ends[k+1]], nil
	case c.kind == "e":
		return table.ErrorValue.Text(c.String(), value), nil
	case c.kind == "d" && !spelledPattern.MatchString(value):
		return "date " + value, nil // 20240305 must not pass for a number
	case c.kind != "" && c.kind != "n", c.style == 0 && len(b.dates.formats) == 0:
		return value, nil
	case c.style < 0 || c.style >= len(b.dates.formats):
		return "", damagedf("cell %s has style %d, which is not stored, so it may be a number or a date", c.position, c.style)
	}
	if format := b.dates.formats[c.style]; format != nil {
		if serial, err := strconv.ParseFloat(value, 64); err == nil {
			return b.dates.spell(format, serial), nil
		}
	}
	return value, nil
}
