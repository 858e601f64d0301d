// Package xlsx reads the rows of a workbook for package table. It stands apart
// so that a program which reads only text does not link excelize.
package xlsx

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/xuri/excelize/v2"

	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/internal/table"
)

const (
	maxUnpackedBytes = 1 << 30
	dateRows         = 1000 // formats are ignored below this row if none above is a date
)

var datePattern = regexp.MustCompile(`(?i)\d[-/:年]\d|\d\.\d+\.\d|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)`)

// Read is a table.Workbook. It takes the sheet with the given name or number,
// or else the only visible one that holds data. Numbers come with all their
// digits, whatever their format; dates come as text.
func Read(ctx context.Context, file []byte, sheet string, row func(cells []string) error) (err error) {
	if err := checkArchive(file); err != nil {
		return err
	}
	// excelize indexes by numbers that it finds in the file.
	defer func() {
		if p := recover(); p != nil {
			err = damaged(fmt.Errorf("%v", p))
		}
	}()
	book, err := excelize.OpenReader(bytes.NewReader(file), excelize.Options{UnzipSizeLimit: maxUnpackedBytes})
	if err != nil {
		return damaged(err)
	}
	defer func() { _ = book.Close() }() // only read
	if sheet, err = chooseSheet(ctx, book, sheet); err != nil {
		return err
	}
	return readSheet(ctx, book, sheet, row)
}

func damaged(err error) error {
	return fmt.Errorf("the workbook is damaged (%w); save it again, as xlsx or CSV", err)
}

func checkArchive(file []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(file), int64(len(file)))
	if err != nil {
		return damaged(err)
	}
	var size uint64
	isWorkbook := false
	for _, f := range archive.File {
		if size += min(f.UncompressedSize64, maxUnpackedBytes+1); size > maxUnpackedBytes {
			return fmt.Errorf("the workbook unpacks to more than the limit of %d MB; save the sheet as CSV", maxUnpackedBytes>>20)
		}
		isWorkbook = isWorkbook || f.Name == "[Content_Types].xml"
	}
	if !isWorkbook {
		return errors.New("this is a zip archive or an ods file, not an xlsx workbook; unpack it, or save the table as CSV or xlsx")
	}
	return nil
}

func chooseSheet(ctx context.Context, book *excelize.File, name string) (string, error) {
	sheets := book.GetSheetList()
	if name != "" {
		if slices.Contains(sheets, name) {
			return name, nil
		}
		if k, err := strconv.Atoi(name); err == nil && k >= 1 && k <= len(sheets) {
			return sheets[k-1], nil
		}
		return "", &table.OptionError{Key: "sheet", Err: fmt.Errorf("there is no sheet %q; %s", name, suggest.Hint(name, sheets))}
	}
	if len(sheets) == 1 {
		return sheets[0], nil
	}
	var filled []string
	found := errors.New("found a cell")
	for _, sheet := range sheets {
		if visible, err := book.GetSheetVisible(sheet); err != nil || !visible {
			continue
		}
		err := readSheet(ctx, book, sheet, func(cells []string) error {
			if len(cells) > 0 {
				return found
			}
			return nil
		})
		if errors.Is(err, found) {
			filled = append(filled, sheet)
		} else if err != nil {
			return "", err
		}
	}
	switch len(filled) {
	case 0:
		return "", errors.New("no visible sheet of the workbook holds data")
	case 1:
		return filled[0], nil
	}
	return "", &table.OptionError{Key: "sheet", Err: fmt.Errorf("several sheets hold data (%s); choose one, as in sheet = %q", suggest.List(filled), filled[0])}
}

// readSheet walks the stored and the displayed cells side by side, because
// only its format tells a date from a number.
func readSheet(ctx context.Context, book *excelize.File, sheet string, row func([]string) error) error {
	stored, err := book.Rows(sheet)
	if err != nil {
		return damaged(err)
	}
	defer func() { _ = stored.Close() }() // only read
	displayed, err := book.Rows(sheet)
	if err != nil {
		return damaged(err)
	}
	defer func() { _ = displayed.Close() }() // only read
	dates := false
	for n := 0; stored.Next(); n++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		cells, err := stored.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return damaged(err)
		}
		if (dates || n < dateRows) && displayed.Next() {
			shown, err := displayed.Columns()
			if err != nil {
				return damaged(err)
			}
			for j := range min(len(cells), len(shown)) {
				if shown[j] != cells[j] && datePattern.MatchString(shown[j]) {
					cells[j], dates = shown[j], true
				}
			}
		}
		if err := row(cells); err != nil {
			return err
		}
	}
	if err := stored.Error(); err != nil {
		return damaged(err)
	}
	return nil
}
