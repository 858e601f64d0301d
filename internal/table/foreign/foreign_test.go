package foreign

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expect(t *testing.T, content, want string) {
	t.Helper()
	if got := fmt.Sprint(Check(content[:min(len(content), headBytes)], strings.NewReader(content))); !strings.Contains(got, want) {
		t.Errorf("%.40q: got %s, want %s", content, got, want)
	}
}

func compress(t *testing.T, tool, content string) string {
	var buf bytes.Buffer
	var w io.WriteCloser = gzip.NewWriter(&buf)
	var err error
	switch tool {
	case "xz":
		w, err = xz.WriterConfig{DictCap: 1 << 12}.NewWriter(&buf)
	case "zstd":
		w, err = zstd.NewWriter(&buf, zstd.WithEncoderLevel(zstd.SpeedFastest))
	}
	must(t, err)
	_, err = io.WriteString(w, content)
	must(t, err)
	must(t, w.Close())
	return buf.String()
}

func TestFormatsAreNamedUnderAnyCompression(t *testing.T) {
	portable := strings.Repeat("ASCII SPSS PORT FILE", 10) + strings.Repeat("0", 64) + "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ" + strings.Repeat("0", 156) + "SPSS\r\nPORT"
	for content, want := range map[string]string{
		"$FL2@(#) SPSS DATA FILE": "read_sav", "$FL3@(#) SPSS DATA FILE": "read_sav", portable: "read_por",
		"<stata_dta><header><release>121": "read_dta", "\x66\x00\x01\x00": "read_dta", "\x73\x01\x01\x00": "read_dta",
		strings.Repeat("\x00", 12) + "\xc2\xea\x81\x60": "read_sas",
		"HEADER RECORD*******LIBRARY HEADER":            "read_xpt", "HEADER RECORD*******LIBV8   HEADER": "read_xpt",
		"RDX2\nX\n": "load(", "RDA3\nA\n3\n": "load(", "X\n\x00\x00\x00\x03": "readRDS", "B\n\x03\x00\x00\x00": "readRDS",
		"A\n3\n262658\n197888\n5\n": "readRDS", "A\r\n2\r\n262658\r\n131840\r\n": "readRDS",
		"PAR1\x15\x04": "read_parquet", "ARROW1\x00\x00": "read_feather", "FEA1\x00": "read_feather",
		"\xff\xff\xff\xff\x78\x00": "read_ipc_stream", compoundMagic: "read_xls", "\x09\x04\x06\x00": "read_xls",
	} {
		expect(t, content, want)
		for _, tool := range []string{"gzip", "xz", "zstd"} {
			expect(t, compress(t, tool, content), want)
		}
	}
	expect(t, "<stata_dta>", `wishbone::fit(haven::read_dta("FILE")), or from Python, with wishbone.fit(pandas.read_stata("FILE"))`)
	expect(t, compoundMagic+strings.Repeat("\x00", 9000)+strings.Join(strings.Split("EncryptedPackage", ""), "\x00"), "password")
	expect(t, compress(t, "xz", "a,b\n1,2\n"), "unpack it with xz -d")
	expect(t, compress(t, "zstd", "a,b\n1,2\n")[:8], "unpack it with zstd -d")
	for name, want := range map[string]string{"old_stata.dta": "Stata", "bzip2.rda": "R data file (rda or RData) compressed with bzip2"} {
		content, err := os.ReadFile("../../../testdata/inputs/" + name)
		must(t, err)
		expect(t, string(content), want)
	}
}

func TestTextIsNotMistaken(t *testing.T) {
	for _, content := range []string{
		"", "A\n2\n3\n", "A\n3\n262658\n100000\n", "X\n1\n", "B\n2\n", "RDX2\n1\n", "PAR1,PAR2\n", "FEA1,FEA2\n", "ARROW1\n", "BZh9,x\n1,2\n3,4\n",
		"$FL3,a\n", "SPSSPORT,a\n", "MATLAB score\n", "q\x001\x00\n\x00", "\xff\xfeq\x00",
	} {
		expect(t, content, "<nil>")
	}
}

func TestZipArchivesAreNamed(t *testing.T) {
	for _, c := range []struct{ name, content, want string }{
		{"mimetype", "application/vnd.oasis.opendocument.spreadsheet", "read_ods"},
		{"xl/workbook.bin", "", "xlsb"},
		{"wave/a.dta", "<stata_dta>", "unpack a.dta"},
		{"a.csv", "a,b\n", "zip archive"},
		{"[Content_Types].xml", "", "<nil>"},
	} {
		var buf bytes.Buffer
		w := zip.NewWriter(&buf)
		member, err := w.Create(c.name)
		must(t, err)
		_, err = io.WriteString(member, c.content)
		must(t, err)
		must(t, w.Close())
		archive, err := zip.NewReader(bytes.NewReader(buf.Bytes()), int64(buf.Len()))
		must(t, err)
		if got := fmt.Sprint(CheckZip(archive)); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}
