package text

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestDecode(t *testing.T) {
	// Long enough for characters and line ends to straddle every buffer.
	want := strings.Repeat("größe = \"5 €\"\n\n", 2001)
	for name, enc := range map[string]encoding.Encoding{
		"utf-8":           unicode.UTF8,
		"utf-8 marked":    unicode.UTF8BOM,
		"utf-16le":        unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"utf-16be":        unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"utf-16le marked": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"utf-16be marked": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"utf-32le marked": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"windows-1252":    charmap.Windows1252,
	} {
		for _, end := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			data, err := enc.NewEncoder().String(strings.ReplaceAll(want, "\n", end))
			if err != nil {
				t.Fatal(err)
			}
			if got, err := Decode([]byte(data)); got != want || err != nil {
				t.Errorf("%s, %q: got %.40q, %v", name, end, got, err)
			}
			r, err := NewReader(iotest.OneByteReader(strings.NewReader(data)), "")
			if err != nil {
				t.Fatal(err)
			}
			if got, err := io.ReadAll(r); string(got) != want || err != nil || r.Guessed() != (name == "windows-1252") {
				t.Errorf("%s, %q, byte by byte: got %.40q, %v, guessed %v", name, end, got, err, r.Guessed())
			}
		}
	}
}

func TestNamedEncoding(t *testing.T) {
	for _, c := range []struct {
		name, data, want string
		err              error
	}{
		{"windows-1251", "\xe4\xe0", "да", nil},
		{"latin1", "\xef\xbb\xbfé", "é", nil},
		{"utf-16", "\x00a\x00b", "ab", nil},
		{"utf-8", "a\xe9", "a", ErrNotUTF8},
		{"", "abcdefghijklmnopq\x00", "abcdefghijklmnopq", ErrBinary},
	} {
		r, err := NewReader(strings.NewReader(c.data), c.name)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := io.ReadAll(r); string(got) != c.want || !errors.Is(err, c.err) {
			t.Errorf("%s: got %q, %v", c.name, got, err)
		}
	}
	if _, err := Lookup("klingon"); err == nil {
		t.Error("an unknown encoding was accepted")
	}
}
