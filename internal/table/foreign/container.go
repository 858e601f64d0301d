package foreign

import (
	"archive/zip"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"io"
	"path"
	"strings"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

const (
	compoundMagic = "\xd0\xcf\x11\xe0" // the container of xls, and of any workbook with a password
	headBytes     = 4096
	searchBytes   = 32 << 20
	maxWindow     = 128 << 20 // of a decompressor: the most that the presets of xz and zstd ask for
)

// Check returns an error that names a file of another program, and nil for anything else.
// head is the start of in, which is read only if there is an error to return.
func Check(head string, in io.Reader) error {
	in = io.LimitReader(in, searchBytes)
	if strings.HasPrefix(head, compoundMagic) {
		return compound(in).error()
	}
	if f, ok := identify(head); ok {
		return f.error()
	}
	tool := compression(head)
	if tool == "" {
		return nil
	}
	if f, ok := identify(unpackHead(tool, head, in)); ok {
		f.name += " compressed with " + tool
		if !strings.HasPrefix(f.name, "an R ") { // R unpacks its own
			f.cure = "unpack it with " + tool + " -d, then " + f.cure
		}
		return f.error()
	}
	return format{"a file compressed with " + tool, "unpack it with " + tool + " -d; a table may be plain text, or packed once with gzip"}.error()
}

func compression(head string) string {
	switch {
	case strings.HasPrefix(head, "\x1f\x8b"):
		return "gzip"
	case strings.HasPrefix(head, "BZh") && len(head) > 10 && (head[4:10] == "1AY&SY" || head[4:10] == "\x17\x72\x45\x38\x50\x90"):
		return "bzip2"
	case strings.HasPrefix(head, "\xfd7zXZ"):
		return "xz"
	case strings.HasPrefix(head, "\x28\xb5\x2f\xfd"), strings.HasPrefix(head, "\x50\x2a\x4d\x18"):
		return "zstd"
	}
	return ""
}

// unpackHead returns as much of the start of a compressed file as can be had.
func unpackHead(tool, head string, in io.Reader) string {
	var err error
	switch tool {
	case "gzip":
		in, err = gzip.NewReader(in)
	case "bzip2":
		in = bzip2.NewReader(in)
	case "xz":
		// The byte after the id of the LZMA2 filter sizes the dictionary, which the reader allocates: 30 is maxWindow.
		if _, size, _ := strings.Cut(head[min(len(head), 14):], "\x21\x01"); size == "" || size[0] > 30 {
			return ""
		}
		in, err = xz.NewReader(in)
	case "zstd":
		var decoder *zstd.Decoder
		if decoder, err = zstd.NewReader(in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow)); err == nil {
			defer decoder.Close()
		}
		in = decoder
	}
	if err != nil {
		return ""
	}
	return readHead(in)
}

func readHead(in io.Reader) string {
	head, _ := io.ReadAll(io.LimitReader(in, headBytes)) // a damaged file is named by what is left
	return string(head)
}

// compound tells compound files apart by the names of their streams, which are in UTF-16.
func compound(in io.Reader) format {
	data, _ := io.ReadAll(in) // a damaged file is named by what is left
	has := func(stream string) bool {
		return bytes.Contains(data, []byte(strings.Join(strings.Split(stream, ""), "\x00")))
	}
	switch {
	case has("EncryptedPackage"):
		return format{"an encrypted Excel workbook", "open it with its password, and save it without one as xlsx or CSV"}
	case has("WordDocument") && !has("Workbook"):
		return format{"a Word document", saveAsTable}
	}
	return oldExcel()
}

// CheckZip returns an error that names a zip archive, unless it is an xlsx workbook.
func CheckZip(archive *zip.Reader) error {
	office := false
	for _, f := range archive.File {
		switch name := strings.ToLower(f.Name); {
		case name == "xl/workbook.bin":
			return format{"a binary Excel workbook (xlsb)", `save it as xlsx, or convert it in Python: pandas.read_excel("FILE", engine="pyxlsb").to_csv("data.csv", index=False)`}.error()
		case name == "word/document.xml":
			return format{"a Word document", saveAsTable}.error()
		case name == "index/document.iwa":
			return format{"an Apple Numbers document", "export the table as CSV or xlsx"}.error()
		case name == "mimetype" && strings.Contains(memberHead(f), "opendocument"), name == "content.xml":
			return openDocument().error()
		case name == "[content_types].xml":
			office = true
		}
	}
	if office {
		return nil
	}
	for _, f := range archive.File[:min(len(archive.File), 10)] {
		if inner, ok := identify(memberHead(f)); ok {
			return format{"a zip archive that holds " + inner.name, "unpack " + path.Base(f.Name) + ", then " + inner.cure}.error()
		}
	}
	return errors.New("this is a zip archive, not an xlsx workbook; unpack it, and give the table that it holds")
}

func memberHead(f *zip.File) string {
	in, err := f.Open()
	if err != nil {
		return ""
	}
	defer func() { _ = in.Close() }() // only read
	return readHead(in)
}
