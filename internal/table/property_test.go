package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/wishbone/wishbone/internal/testkit/property"
)

func TestNumbersMatchStrconv(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		s := rapid.StringMatching(`[-+]?[0-9]{1,12}(\.[0-9]{1,12})?([eE][-+]?[0-9]{1,2})?`).Draw(t, "number")
		want, _ := strconv.ParseFloat(s, 64)
		for _, mark := range []string{".", ","} {
			if got, ok := parsePlain([]byte(strings.Replace(s, ".", mark, 1)), mark[0]); !ok || got != want {
				t.Fatalf("got %v, want %v", got, want)
			}
		}
	})
}

// drawTable returns the cells of a clean file, header first, and its numbers.
func drawTable(t *rapid.T) (cells [][]string, values []float64) {
	n, p := rapid.IntRange(3, 12).Draw(t, "rows"), rapid.IntRange(2, 5).Draw(t, "columns")
	cells = [][]string{slices.Clone([]string{"größe", "b c", "x,y", "d;e", `f"g`}[:p])}
	for i := range n {
		var row []string
		for j := range p {
			x := float64(rapid.IntRange(-99999, 99999).Draw(t, "hundredths")) / 100
			cell := strconv.FormatFloat(x, 'f', -1, 64)
			if i > 0 && j > 0 && rapid.IntRange(0, 5).Draw(t, "gap") == 5 {
				x, cell = math.NaN(), rapid.SampledFrom([]string{"", "NA", "NaN", ".", "#N/A"}).Draw(t, "mark")
			}
			row, values = append(row, cell), append(values, x)
		}
		cells = append(cells, row)
	}
	return cells, values
}

// drawFile saves cells in one of the ways that people and programs do.
func drawFile(t *rapid.T, cells [][]string) string {
	delimiter := rapid.SampledFrom([]string{",", ";", "\t", " ", "|"}).Draw(t, "delimiter")
	mark := rapid.SampledFrom([]string{".", ","}).Draw(t, "mark")
	pad := rapid.SampledFrom([]string{"", " "}).Draw(t, "padding")
	quoteAll := rapid.Bool().Draw(t, "quote all")
	labels := rapid.SampledFrom([]string{"none", "corner", "no corner", "text"}).Draw(t, "row names")
	lines := slices.Clone(rapid.SampledFrom([][]string{nil, {""}, {"Results"}, {"Results of the survey, second wave", ""}}).Draw(t, "title"))
	for i, row := range cells {
		row = slices.Clone(row)
		for j, cell := range row {
			if cell != "." {
				row[j] = strings.Replace(cell, ".", mark, 1)
			}
		}
		switch {
		case labels == "text", labels == "no corner" && i > 0:
			row = slices.Insert(row, 0, fmt.Sprint("case", i))
		case labels == "corner" && i == 0:
			row = slices.Insert(row, 0, "")
		case labels == "corner":
			row = slices.Insert(row, 0, strconv.Itoa(i))
		}
		for j, cell := range row {
			if quoteAll || strings.ContainsAny(cell, delimiter+`"`) || cell == "" && delimiter == " " {
				row[j] = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
			}
		}
		lines = append(lines, strings.Join(row, pad+delimiter+pad))
		if rapid.IntRange(0, 9).Draw(t, "blank line") == 9 {
			lines = append(lines, "")
		}
	}
	enc := rapid.SampledFrom([]encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	}).Draw(t, "encoding")
	content := strings.Join(lines, rapid.SampledFrom([]string{"\n", "\r\n", "\r"}).Draw(t, "line end"))
	t.Logf("file: %q", content)
	content, err := enc.NewEncoder().String(content)
	if err != nil {
		t.Fatal(err)
	}
	if rapid.IntRange(0, 9).Draw(t, "gzip") == 9 {
		return gzipped(content)
	}
	return content
}

func TestEveryFormGivesTheCleanResult(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		cells, values := drawTable(t)
		tab, err := Read(t.Context(), source(drawFile(t, cells)), Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got, want := fmt.Sprint(tab.Names(), tab.raw.RawMatrix().Data), fmt.Sprint(cells[0], values); got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
	})
}

func TestStrayWordIsAlwaysFound(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		cells, _ := drawTable(t)
		i, j := rapid.IntRange(1, len(cells)-1).Draw(t, "row"), rapid.IntRange(0, len(cells[0])-1).Draw(t, "column")
		cells[i][j], cells[i%(len(cells)-1)+1][j] = "oops", "1"
		_, err := Read(t.Context(), source(drawFile(t, cells)), Options{})
		if msg := fmt.Sprint(err); !strings.HasPrefix(msg, fmt.Sprintf("row %d ", i)) || !strings.Contains(msg, strconv.Quote(cells[0][j])) {
			t.Fatalf("got %s", msg)
		}
	})
}

func FuzzRead(f *testing.F) {
	for _, content := range []string{
		"a,b\n1,2\n3,NA\n4,5\n", "Title\n\n;a;b\nx;1,5;2\ny;3;4\n", "\"a\" \"b\"\n\"1\" 1 2\n\"2\" 3 4\n",
		"sep=|\n1|\"x\ny\"\n2|z\n", "a 1\nb .5 1\n", "\xff\xfea\x00\n\x001\x00", gzipped("# a b\n1 2\n3 4\n"),
	} {
		for bits := range 8 {
			f.Add(content, uint8(37*bits))
		}
	}
	f.Fuzz(func(t *testing.T, content string, bits uint8) {
		opt := Options{
			Transform: []string{"none", "center", "standardize", "rank-normal"}[bits&3],
			Missing:   []string{"impute", "drop"}[bits>>2&1],
			Header:    []*bool{nil, nil, new(true), new(false)}[bits>>3&3],
			Skip:      []*int{nil, new(1)}[bits>>5&1],
			Decimal:   []string{"", ","}[bits>>6&1],
			N:         []int{0, 10}[bits>>7],
		}
		if m, names, err := ReadMatrix(t.Context(), source(content), opt); err == nil && names != nil && len(names) != m.RawMatrix().Cols {
			t.Errorf("%d names for %d columns", len(names), m.RawMatrix().Cols)
		}
		tab, err := Read(t.Context(), source(content), opt)
		if err != nil {
			return
		}
		if opt.N == 0 {
			gaps := 0
			for _, x := range mustValues(t, tab).RawMatrix().Data {
				if math.IsNaN(x - x) {
					gaps++
				}
			}
			codes, _, err := tab.Factor(t.Context(), tab.Columns[0].Name)
			if gaps != tab.Missing || err != nil || len(codes) != tab.Rows {
				t.Errorf("%d gaps of %d, %d codes of %d, %v", gaps, tab.Missing, len(codes), tab.Rows, err)
			}
		}
		_, scatter, err := tab.Moments(t.Context())
		if (err != nil) != (tab.Missing > 0) || err == nil && math.IsNaN(scatter.Trace()*0) {
			t.Errorf("moments: %v, %v", scatter, err)
		}
	})
}
