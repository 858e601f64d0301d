// Package xlsx reads the rows of a workbook for package table. It streams the
// XML of ECMA-376 itself, because excelize's row iterator hides damage, formats,
// unsaved formulas and merges, and has no bound on memory. It stands apart so
// that a program which reads only text does not link excelize, which spells dates.
package xlsx

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/internal/table"
)

// The limits that docs/data.md states.
const (
	maxUnpackedBytes = 1 << 30
	maxStringsBytes  = 256 << 20
	maxStylesBytes   = 64 << 20
	maxRecordBytes   = 16 << 20 // of XML for one row or string, and of text in one row
	maxStyles        = 1 << 20
	maxMerges        = 1 << 20
	maxRows          = 1 << 20
	maxColumns       = 1 << 14
)

// Read is a table.Workbook. It takes the sheet with the given name or number,
// or else the only visible one that holds data. Numbers come with all their
// digits, whatever their format; dates come as text; and a cell that has no
// value to give comes as the text of a table.Fault.
func Read(ctx context.Context, file []byte, sheet string, row func(cells []string) error) error {
	b, err := openBook(ctx, file)
	if err != nil {
		return err
	}
	s, err := b.chooseSheet(ctx, sheet)
	if err != nil {
		return err
	}
	return b.readSheet(ctx, s, row)
}

func damagedf(format string, args ...any) error {
	return fmt.Errorf("the workbook is damaged (%w); get another copy, or repair it in a spreadsheet program and check that no rows are lost", fmt.Errorf(format, args...))
}

func tooLarge(what string, limit int, unit string) error {
	return fmt.Errorf("%s is over the limit of %d %s; save the sheet as CSV", what, limit, unit)
}

func (b *book) chooseSheet(ctx context.Context, name string) (sheet, error) {
	if name == "" {
		return b.onlySheet(ctx)
	}
	names := sheetNames(b.sheets)
	if k := slices.Index(names, name); k >= 0 {
		return b.sheets[k], nil
	}
	if k, err := strconv.Atoi(name); err == nil && k >= 1 && k <= len(names) {
		return b.sheets[k-1], nil
	}
	return sheet{}, &table.OptionError{Key: "sheet", Err: fmt.Errorf("there is no sheet %q; %s", name, suggest.Hint(name, names))}
}

func (b *book) onlySheet(ctx context.Context) (sheet, error) {
	if len(b.sheets) == 1 {
		return b.sheets[0], nil
	}
	var filled []sheet
	found := errors.New("found a cell")
	for _, s := range b.sheets {
		if s.hidden {
			continue
		}
		err := b.walk(ctx, s, visitor{row: func(_ int, cells []cell) error {
			for _, c := range cells {
				if text, err := b.text(c); err != nil || text != "" {
					return found
				}
			}
			return nil
		}})
		if errors.Is(err, found) {
			filled = append(filled, s)
		} else if err != nil {
			return sheet{}, err
		}
	}
	switch len(filled) {
	case 0:
		return sheet{}, errors.New("no visible sheet of the workbook holds data")
	case 1:
		return filled[0], nil
	}
	return sheet{}, &table.OptionError{Key: "sheet", Err: fmt.Errorf("several sheets hold data (%s); choose one, as in sheet = %q", strings.Join(sheetNames(filled), ", "), filled[0].name)}
}

func sheetNames(sheets []sheet) []string {
	names := make([]string, len(sheets))
	for k, s := range sheets {
		names[k] = s.name
	}
	return names
}
