package xlsx

import (
	"math"
	"regexp"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

const (
	maxDateFormats = 200 // that are spelled as displayed; further ones follow ISO 8601
	maxCodeBytes   = 1000
	maxSpelled     = 1 << 16
	lastDay        = 2958465 // 9999-12-31
)

var (
	// Quoted text, escapes, padding, fills, and brackets: colours, conditions, currencies and locales.
	literalPattern = regexp.MustCompile(`"[^"]*"?|[\\_*!].|\[[^\]]*\]`)
	elapsedPattern = regexp.MustCompile(`^\[(h+|m+|s+)\]$`)
	// These make a date even beside digits, where a lone m or d is an unquoted unit.
	clockPattern = regexp.MustCompile(`yy|h:m|m:s|^[^0#?]*(ss|^s)[.,]0`)
	// What a displayed date must have, so that it is never taken for a number.
	spelledPattern = regexp.MustCompile(`(?i)\d[-/:年]\d|\d\.\d+\.\d|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)`)
)

// isDateID covers the built-in formats of ECMA-376 part 1, 18.8.30: the common, the East Asian and the Thai ones.
func isDateID(id int) bool {
	return id >= 14 && id <= 22 || id >= 27 && id <= 36 || id >= 45 && id <= 47 || id >= 50 && id <= 58 || id >= 71 && id <= 81
}

// isDateCode judges a format code by its first section that shows the value.
func isDateCode(code string) bool {
	bare := literalPattern.ReplaceAllStringFunc(strings.ToLower(code), func(literal string) string {
		switch {
		case elapsedPattern.MatchString(literal):
			return "h:m"
		case literal == "[$-f800]", literal == "[$-f400]", strings.HasPrefix(literal, "[$-x-sys"):
			return "yy" // the system's long date or time
		}
		return ""
	})
	// General, as itself and as localised writers spell it.
	bare = strings.NewReplacer("general", "0", "standard", "0", "g/", "0", "boolean", "0").Replace(bare)
	for section := range strings.SplitSeq(bare, ";") {
		switch {
		case strings.ContainsAny(section, "0#?@"):
			return clockPattern.MatchString(section)
		case strings.ContainsAny(section, "ymdhsegวดปชนท"), strings.Contains(section, "aaa"), strings.Contains(section, "bb"):
			return true
		}
	}
	return false
}

// dateFormat is a number format that shows a date or a time.
type dateFormat struct {
	id    int
	code  string // if it is not built in
	style int    // in dates.scratch; 0 until it is needed
}

type styledDay struct {
	format *dateFormat
	serial float64
}

// dates spells serial numbers as their cells show them, which is how users name them in where.
type dates struct {
	from1904 bool
	formats  []*dateFormat // by cell style; nil for a number
	scratch  *excelize.File
	styles   int
	spelled  map[styledDay]string
}

func (d *dates) setStyles(ids []int, codes map[int]string) {
	byID := map[int]*dateFormat{}
	for _, id := range ids {
		format, known := byID[id]
		if !known {
			code := codes[id]
			code = code[:min(len(code), maxCodeBytes)]
			if isDateCode(code) || code == "" && isDateID(id) {
				format = &dateFormat{id: id, code: code}
			}
			byID[id] = format
		}
		d.formats = append(d.formats, format)
	}
}

func (d *dates) spell(format *dateFormat, serial float64) string {
	key := styledDay{format, serial}
	text, ok := d.spelled[key]
	if ok {
		return text
	}
	if text = d.displayed(format, serial); !spelledPattern.MatchString(text) {
		text = d.iso(serial)
	}
	if d.spelled == nil || len(d.spelled) == maxSpelled {
		d.spelled = map[styledDay]string{}
	}
	d.spelled[key] = text
	return text
}

// displayed has excelize format the value, in a one-cell workbook in memory. It returns "" if that fails.
func (d *dates) displayed(format *dateFormat, serial float64) string {
	defer func() { _ = recover() }() // the format code comes from the file
	if d.scratch == nil {
		d.scratch = excelize.NewFile()
		_ = d.scratch.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &d.from1904}) // cannot fail on a new file
	}
	if format.style == 0 && d.styles < maxDateFormats {
		d.styles++
		style := excelize.Style{NumFmt: format.id}
		if format.code != "" {
			style = excelize.Style{CustomNumFmt: &format.code}
		}
		format.style, _ = d.scratch.NewStyle(&style) // 0 on failure
	}
	if format.style <= 0 || d.scratch.SetCellFloat("Sheet1", "A1", serial, -1, 64) != nil || d.scratch.SetCellStyle("Sheet1", "A1", "A1", format.style) != nil {
		return ""
	}
	text, _ := d.scratch.GetCellValue("Sheet1", "A1") // "" on failure
	return text
}

func (d *dates) iso(serial float64) string {
	if !(math.Abs(serial) <= lastDay) {
		return "########" // as a spreadsheet shows a date out of range
	}
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if d.from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	} else if serial < 61 {
		epoch = epoch.AddDate(0, 0, 1) // the serial numbers count a 29 February 1900
	}
	t := time.Unix(epoch.Unix()+int64(math.Round(serial*86400)), 0).UTC()
	if serial >= 0 && serial < 1 {
		return t.Format(time.TimeOnly)
	}
	return strings.TrimSuffix(t.Format(time.DateTime), " 00:00:00")
}
