// Package csvout formats the cells of CSV files for R, pandas and spreadsheets.
package csvout

import (
	"math"
	"strconv"
	"strings"
)

// The numbers of significant digits that cells have.
const (
	// Exact reads back as the same number.
	Exact = -1
	// Short is enough for any Monte Carlo estimate of a probability or correlation.
	Short = 6
	// Long is for numbers whose spread may be small beside their size.
	Long = 10
)

// Number appends x, with NA for NaN.
func Number(dst []byte, x float64, digits int) []byte {
	switch {
	case math.IsNaN(x):
		return append(dst, "NA"...)
	case math.IsInf(x, 1):
		return append(dst, "Inf"...)
	case x == math.Trunc(x) && math.Abs(x) < 1e15:
		return strconv.AppendInt(dst, int64(x), 10)
	}
	return strconv.AppendFloat(dst, x, 'g', digits, 64)
}

// Text appends s, in quotes if need be. Text that a spreadsheet would run as a
// formula gets a leading apostrophe.
func Text(dst []byte, s string) []byte {
	if needsGuard(s) {
		s = "'" + s
	}
	// Semicolons and tabs are quoted because some locales split cells at them.
	if !strings.ContainsAny(s, "\",;\t\r\n") && s == strings.TrimSpace(s) {
		return append(dst, s...)
	}
	return append(append(append(dst, '"'), strings.ReplaceAll(s, `"`, `""`)...), '"')
}

// needsGuard looks past apostrophes too, so that Unguard can tell which one was added.
func needsGuard(s string) bool {
	start := strings.TrimLeft(s, " '")
	return start != "" && strings.ContainsRune("=+-@\t\r\n", rune(start[0]))
}

// Unguard takes off the apostrophe that [Text] may have put before a cell.
func Unguard(cell string) string {
	if needsGuard(cell) {
		return strings.TrimPrefix(cell, "'")
	}
	return cell
}

// Header appends a line of names.
func Header(dst []byte, names ...string) []byte {
	for i, name := range names {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = Text(dst, name)
	}
	return append(dst, '\n')
}

// Numbers appends a comma and a number for each value, and ends the line.
func Numbers(dst []byte, digits int, values ...float64) []byte {
	for _, x := range values {
		dst = Number(append(dst, ','), x, digits)
	}
	return append(dst, '\n')
}
