package xlsx

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"html"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/table"
)

// parts are the insides of a workbook's members. Nothing is compressed, so that a test can damage the bytes.
type parts struct{ rows, after, styles, strings, index string }

func (p parts) pack(t *testing.T) []byte {
	var buf bytes.Buffer
	w := zip.NewWriter(&buf)
	for name, content := range map[string]string{
		"[Content_Types].xml":        "<Types/>",
		"xl/workbook.xml":            `<workbook><sheets><sheet name="S" r:id="a"/></sheets>` + p.index + "</workbook>",
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Target="/xl/s.xml"/></Relationships>`,
		"xl/s.xml":                   "<worksheet><sheetData>" + p.rows + "</sheetData>" + p.after + "</worksheet>",
		"xl/styles.xml":              "<styleSheet>" + p.styles + "</styleSheet>",
		"xl/sharedStrings.xml":       "<sst>" + p.strings + "</sst>",
	} {
		member, err := w.CreateHeader(&zip.FileHeader{Name: name})
		check(t, err)
		_, err = io.WriteString(member, content)
		check(t, err)
	}
	check(t, w.Close())
	return buf.Bytes()
}

// line makes a row of numbers, words, empty cells and cells given as XML.
func line(cells ...string) string {
	for j, c := range cells {
		switch {
		case c == "" || c[0] >= '0' && c[0] <= '9':
			cells[j] = "<c><v>" + c + "</v></c>"
		case c[0] != '<':
			cells[j] = `<c t="inlineStr"><is><t>` + c + "</t></is></c>"
		}
	}
	return "<row>" + strings.Join(cells, "") + "</row>"
}

func merged(ref string) string { return `<mergeCells><mergeCell ref="` + ref + `"/></mergeCells>` }

func TestInputs(t *testing.T) {
	for name, want := range map[string]string{
		"dates_builtin": "[a b c] [", "dates_yyyymmdd": "[a b c] [", "unit_format": "[a b c d] [",
		"damaged_sheet":    "damaged",
		"unsaved_formulas": `column "d": cell D2 holds a formula with no saved result`,
		"merged_cells":     `column "d": cell D3 is one of the merged cells D2:D4`,
	} {
		file, err := os.ReadFile("../../../testdata/inputs/" + name + ".xlsx")
		check(t, err)
		if got := read(t, file, table.Options{}); !strings.Contains(got, want) {
			t.Errorf("%s: got %.200s, want %s", name, got, want)
		}
	}
}

func TestDatesGoByTheirFormat(t *testing.T) {
	shown := func(id int, code, index string) (text string) {
		p := parts{rows: line(`<c s="1"><v>45356</v></c>`), index: index, styles: fmt.Sprintf(`<cellXfs><xf/><xf numFmtId="%d"/></cellXfs>`, id)}
		if code != "" {
			p.styles += fmt.Sprintf(`<numFmts><numFmt numFmtId="%d" formatCode="%s"/></numFmts>`, id, html.EscapeString(code))
		}
		check(t, Read(t.Context(), p.pack(t), "", func(cells []string) error { text = cells[0]; return nil }))
		return text
	}
	for _, id := range []int{14, 22, 27, 31, 36, 45, 47, 50, 58, 71, 81} {
		if got := shown(id, "", ""); !spelledPattern.MatchString(got) {
			t.Errorf("built-in format %d gives %s", id, got)
		}
	}
	for _, id := range []int{0, 2, 13, 37, 44, 48, 49, 59, 70} {
		if got := shown(id, "", ""); got != "45356" {
			t.Errorf("built-in format %d gives %s", id, got)
		}
	}
	for _, code := range []string{"yyyymmdd", "YYYY", "d", "dddd", "[h]", "[s].00", "mm:ss.000", `[$-411]ggge"年"`, "[$-F800]", `[Red]dd\.mm\.yy;@`, `[=0]"-";mmmm`, "ว/ด/ปปปป"} {
		if got := shown(164, code, ""); !spelledPattern.MatchString(got) {
			t.Errorf("%s gives %s", code, got)
		}
	}
	for _, code := range []string{`0.0 "kg"`, `0" m"`, `0\h`, "0.0 m", `0" days"`, "[Red]0;[Magenta]-0", "[$USD-409] 0", "General", `General" s"`, "0.0E+00", "0_m", "00-00", `"yes";"yes";"no"`, "@"} {
		if got := shown(14, code, ""); got != "45356" {
			t.Errorf("%s gives %s", code, got)
		}
	}
	got := []string{shown(164, "dd/mm/yyyy", ""), shown(164, "yyyymmdd", ""), shown(164, "yyyymmdd", `<workbookPr date1904="1"/>`)}
	if want := "[05/03/2024 2024-03-05 2028-03-06]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

func TestCellsWithoutAValue(t *testing.T) {
	const unsaved, zero, failed = "<c><f>A1</f></c>", "<c><f>A1</f><v>0</v></c>", `<c t="e"><v>#REF!</v></c>`
	with := func(cell string) string { return line("a", "b") + line("1", "2") + line("3", cell) + line("5", "6") }
	groups := parts{rows: line("g", "a") + line("x", "1") + line("", "2") + line("y", "3"), after: merged("A2:A3")}
	void := parts{rows: line("a", "b") + line("1", unsaved) + line("2", unsaved)}
	for name, c := range map[string]struct {
		parts
		opt  table.Options
		want string
	}{
		"unsaved":        {parts{rows: with(unsaved)}, table.Options{Missing: "drop"}, "B3 holds a formula with no saved result"},
		"excluded":       {parts{rows: with(unsaved)}, table.Options{Exclude: []string{"b"}}, "[a] [1 3 5]"},
		"other row":      {parts{rows: with(unsaved)}, table.Options{Where: map[string]string{"a": "5"}}, "[b] [6]"},
		"all unsaved":    {void, table.Options{}, "[a] [1 2]"},
		"all, and named": {void, table.Options{Columns: []string{"a", "b"}}, "B2 holds a formula"},
		"placeholder":    {parts{rows: with(zero), index: `<calcPr fullCalcOnLoad="1"/>`}, table.Options{}, "B3 holds a formula"},
		"true zero":      {parts{rows: with(zero)}, table.Options{}, "[1 2 3 0 5 6]"},
		"empty result":   {parts{rows: with(`<c t="str"><f>""</f><v/></c>`)}, table.Options{}, "[1 2 3 NaN 5 6]"},
		"error":          {parts{rows: with(failed)}, table.Options{}, `B3 holds the error "#REF!"`},
		"error in na":    {parts{rows: with(failed)}, table.Options{NA: []string{"#REF!"}}, "[1 2 3 NaN 5 6]"},
		"#N/A":           {parts{rows: with(`<c t="e"><v>#N/A</v></c>`)}, table.Options{}, "[1 2 3 NaN 5 6]"},
		"in a matrix":    {parts{rows: line("1", unsaved) + line("0.5", "1")}, table.Options{N: 9}, "B1 holds a formula"},
		"transposed":     {parts{rows: line("v", "s", "t") + line("a", "1", "2") + line("b", "3", unsaved)}, table.Options{Transpose: true}, `variable "b": cell C3`},
		"merged across":  {parts{rows: with(""), after: merged("A3:B3")}, table.Options{}, "B3 is one of the merged cells A3:B3"},
		"merged title":   {parts{rows: line("Title") + with("4"), after: merged("A1:F1")}, table.Options{}, "[a b] [1 2 3 4 5 6]"},
		"tall header":    {parts{rows: line("a") + line() + line("1") + line("2"), after: merged("A1:A2")}, table.Options{}, "[a] [1 2]"},
		"merged text":    {groups, table.Options{}, "[a] [1 2 3]"},
		"merged where":   {groups, table.Options{Where: map[string]string{"g": "x"}}, "A3 is one of the merged cells"},
		"ISO date":       {parts{rows: line("a", "b") + line("1", `<c t="d"><v>20240305</v></c>`)}, table.Options{}, "[a] [1]"},
		"rich text":      {parts{rows: line(`<c t="s"><v>0</v></c>`) + line("1"), strings: "<si><r><t>a</t></r><r><t>_x0062_</t></r><rPh><t>c</t></rPh></si>"}, table.Options{}, "[ab] [1]"},
	} {
		if got := read(t, c.pack(t), c.opt); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
	open := func(p parts) *table.Table {
		file := p.pack(t)
		tab, err := table.Read(t.Context(), func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(file)), nil }, table.Options{Workbook: Read})
		check(t, err)
		return tab
	}
	if _, _, err := open(groups).Factor(t.Context(), "g"); err == nil || !strings.Contains(err.Error(), "merged") {
		t.Errorf("merged groups: %v", err)
	}
	if notices := fmt.Sprint(open(void).Notices); !strings.Contains(notices, "no saved result") {
		t.Errorf("a column of unsaved formulas: %s", notices)
	}
}

func TestDamageAndSizeAreRefused(t *testing.T) {
	top := line("a") + strings.Repeat(line("1"), 1500) // more than detection sees
	for name, c := range map[string]struct {
		file []byte
		want string
	}{
		"broken XML":  {parts{rows: top + "<row><c></row>" + top}.pack(t), "damaged"},
		"cut short":   {parts{rows: top + "<!--"}.pack(t), "damaged"},
		"checksum":    {bytes.Replace(parts{rows: top + line("777.7")}.pack(t), []byte("777.7"), []byte("777.8"), 1), "checksum"},
		"no text":     {parts{rows: top + line(`<c t="s"><v>1</v></c>`), strings: "<si/>"}.pack(t), "damaged"},
		"no style":    {parts{rows: top + line(`<c s="1"><v>1</v></c>`)}.pack(t), "damaged"},
		"row order":   {parts{rows: top + `<row r="5"/>`}.pack(t), "damaged"},
		"far row":     {parts{rows: top + `<row r="999999999"/>`}.pack(t), "limit"},
		"long row":    {parts{rows: "<row>" + strings.Repeat("<c><v>1</v></c>", maxColumns+1) + "</row>"}.pack(t), "16384 columns"},
		"long cell":   {parts{rows: line(strings.Repeat("x", maxRecordBytes+1<<16))}.pack(t), "16 MB"},
		"much text":   {parts{rows: "<row>" + strings.Repeat(`<c t="s"><v>0</v></c>`, 999) + "</row>", strings: "<si><t>" + strings.Repeat("x", 30000) + "</t></si>"}.pack(t), "16 MB"},
		"deep":        {parts{after: strings.Repeat("<a>", 200)}.pack(t), "nesting"},
		"many styles": {parts{styles: "<cellXfs>" + strings.Repeat("<xf/>", maxStyles+1) + "</cellXfs>"}.pack(t), "styles is over"},
	} {
		if got := read(t, c.file, table.Options{}); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %.200s, want %s", name, got, c.want)
		}
	}
}

func TestReadHonoursItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	rows := 0
	err := Read(ctx, parts{rows: line("1") + line("2")}.pack(t), "", func([]string) error { rows++; cancel(); return nil })
	if !errors.Is(err, context.Canceled) || rows != 1 {
		t.Errorf("after %d rows: %v", rows, err)
	}
}
