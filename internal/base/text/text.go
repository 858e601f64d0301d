// Package text decodes what editors and spreadsheets save into UTF-8 with \n
// line ends.
package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// ErrBinary reports a NUL character, which no text file holds.
var ErrBinary = errors.New("this is not text: it holds NUL bytes")

// ErrNotUTF8 reports invalid bytes in text that is declared to be UTF-8.
var ErrNotUTF8 = errors.New("the text is not valid UTF-8")

const sniffBytes = 4096

// Decode converts UTF-8 or UTF-16, with or without a byte-order mark, or else
// Windows-1252. Every line end becomes \n.
func Decode(data []byte) (string, error) {
	r, err := NewReader(bytes.NewReader(data), "")
	if err != nil {
		return "", err
	}
	out, err := io.ReadAll(r)
	if err != nil {
		return "", err
	}
	return string(out), nil
}

// Reader is the streaming form of Decode.
type Reader struct {
	io.Reader
	clean *cleaner
}

// NewReader decodes r from the named encoding, or detects it if name is empty.
// A byte-order mark overrides the name.
func NewReader(r io.Reader, name string) (*Reader, error) {
	var enc encoding.Encoding
	if name != "" {
		var err error
		if enc, err = Lookup(name); err != nil {
			return nil, err
		}
	}
	in := bufio.NewReaderSize(r, sniffBytes)
	head, err := in.Peek(sniffBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if marked := byMark(head); marked != nil {
		enc = marked
	} else if wide := byZeros(head); wide != nil && (enc == nil || strings.EqualFold(name, "utf-16")) {
		enc = wide
	}
	clean := &cleaner{strict: enc != nil}
	r = in
	if enc != nil && enc != unicode.UTF8 {
		r = enc.NewDecoder().Reader(r)
	}
	return &Reader{Reader: transform.NewReader(r, clean), clean: clean}, nil
}

// Guessed reports whether any byte so far was taken for Windows-1252.
func (r *Reader) Guessed() bool { return r.clean.guessed }

// Lookup finds an encoding by its web or IANA name.
func Lookup(name string) (encoding.Encoding, error) {
	if enc, err := htmlindex.Get(name); err == nil && enc != encoding.Replacement {
		return enc, nil
	}
	if enc, err := ianaindex.IANA.Encoding(name); err == nil && enc != nil {
		return enc, nil
	}
	return nil, fmt.Errorf("unknown encoding %q; use a name such as utf-8, utf-16le, windows-1252 or shift_jis", name)
}

func byMark(head []byte) encoding.Encoding {
	switch s := string(head[:min(4, len(head))]); {
	case strings.HasPrefix(s, "\xef\xbb\xbf"):
		return unicode.UTF8
	case s == "\xff\xfe\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case s == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case strings.HasPrefix(s, "\xff\xfe"):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case strings.HasPrefix(s, "\xfe\xff"):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// byZeros detects unmarked UTF-16, where ASCII puts a zero in every other byte.
func byZeros(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch enough := len(head) / 16; {
	case zeros[1] > enough && zeros[1] > 4*zeros[0]:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case zeros[0] > enough && zeros[0] > 4*zeros[1]:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// cleaner drops byte-order marks and the DOS end-of-file mark, and unifies
// line ends. It judges UTF-8 character by character, because the first byte of
// a legacy code page may come at any point in a stream.
type cleaner struct {
	transform.NopResetter
	strict  bool
	guessed bool
}

func (c *cleaner) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	for nSrc < len(src) {
		rest := src[nSrc:]
		plain := 0
		for _, b := range rest[:min(len(rest), len(dst)-nDst)] {
			if b >= utf8.RuneSelf || (b < ' ' && b != '\n' && b != '\t') {
				break
			}
			plain++
		}
		if plain > 0 {
			nDst += copy(dst[nDst:], rest[:plain])
			nSrc += plain
			continue
		}
		if len(dst)-nDst < utf8.UTFMax {
			return nDst, nSrc, transform.ErrShortDst
		}
		if !atEOF && len(rest) < utf8.UTFMax {
			return nDst, nSrc, transform.ErrShortSrc
		}
		r, size := utf8.DecodeRune(rest)
		nSrc += size
		switch {
		case r == 0:
			return nDst, nSrc, ErrBinary
		case r == '\ufeff', r == 0x1a && len(rest) == 1:
			continue
		case r == '\r':
			// \r\r\n is one line end that was converted twice.
			if bytes.HasPrefix(rest, []byte("\r\n")) || bytes.HasPrefix(rest, []byte("\r\r\n")) {
				continue
			}
			r = '\n'
		case r == utf8.RuneError && size == 1:
			if c.strict {
				return nDst, nSrc, ErrNotUTF8
			}
			r, c.guessed = charmap.Windows1252.DecodeByte(rest[0]), true
		}
		nDst += utf8.EncodeRune(dst[nDst:], r)
	}
	return nDst, nSrc, nil
}
