package xlsx

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/wishbone/wishbone/internal/table"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// workbook has an empty first sheet, and then the given ones from cell B2 on.
func workbook(t *testing.T, sheets ...[][]any) []byte {
	book := excelize.NewFile()
	rounded, err := book.NewStyle(&excelize.Style{NumFmt: 9}) // 0%
	check(t, err)
	for k, rows := range sheets {
		name := fmt.Sprint("Wave ", k+1)
		_, err := book.NewSheet(name)
		check(t, err)
		for i, row := range rows {
			check(t, book.SetSheetRow(name, fmt.Sprint("B", i+2), &row))
		}
		check(t, book.SetCellStyle(name, "C2", "C9", rounded))
	}
	buf, err := book.WriteToBuffer()
	check(t, err)
	return buf.Bytes()
}

func read(t *testing.T, file []byte, opt table.Options) string {
	opt.Workbook = Read
	tab, err := table.Read(t.Context(), func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(file)), nil }, opt)
	if err != nil {
		return err.Error()
	}
	if opt.N > 0 {
		_, scatter, err := tab.Moments(t.Context())
		check(t, err)
		return fmt.Sprint(tab.Names(), scatter.RawSymmetric().Data)
	}
	m, err := tab.Values(t.Context())
	check(t, err)
	return fmt.Sprint(tab.Names(), m.RawMatrix().Data)
}

func TestRead(t *testing.T) {
	day := time.Date(2024, 3, 5, 0, 0, 0, 0, time.UTC)
	survey := [][]any{{"Survey"}, {}, {"day", "share", "n"}, {day, 0.123456789012, "7"}, {day, 1.234}, {day, 3, 9}}
	matrix := [][]any{{nil, "a", "b"}, {"a", 1}, {"b", 0.5, 1}}
	stray := [][]any{{"a", "b"}, {1, 2}, {}, {3, "#DIV/0!"}, {5, 6}}
	one, three := workbook(t, survey), workbook(t, survey, matrix, stray)
	const want = "[share n] [0.123456789012 7 1.234 NaN 3 9]"
	for name, c := range map[string]struct {
		file []byte
		opt  table.Options
		want string
	}{
		"only sheet":    {one, table.Options{}, want},
		"decimal comma": {one, table.Options{Decimal: ","}, want},
		"by name":       {three, table.Options{Sheet: "Wave 1"}, want},
		"by number":     {three, table.Options{Sheet: "3", N: 3}, "[a b] [2 1 1 2]"},
		"stray":         {three, table.Options{Sheet: "Wave 3"}, `row 2 (line 5), column "b"`},
		"several":       {three, table.Options{}, `sheet = "Wave 1"`},
		"unknown":       {three, table.Options{Sheet: "wave1"}, `did you mean "Wave 1"?`},
		"cut short":     {one[:len(one)/2], table.Options{}, "damaged"},
		"empty":         {workbook(t), table.Options{}, "empty"},
		"zip":           {archive(t, 0), table.Options{}, "not an xlsx workbook"},
		"too large":     {archive(t, maxUnpackedBytes+1), table.Options{}, "limit"},
	} {
		if got := read(t, c.file, c.opt); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

// archive returns a zip file with one member that claims the given size.
func archive(t *testing.T, size uint64) []byte {
	var buf bytes.Buffer
	w := zip.NewWriter(&buf)
	_, err := w.CreateRaw(&zip.FileHeader{Name: "data.csv", UncompressedSize64: size})
	check(t, err)
	check(t, w.Close())
	return buf.Bytes()
}
