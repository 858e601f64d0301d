package xlsx

import (
	"archive/zip"
	"context"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
)

const maxDepth = 100

// part streams one XML member of the archive. Its first error sticks, and ends every loop over it.
type part struct {
	ctx     context.Context
	name    string
	in      io.Reader
	decoder *xml.Decoder
	depth   int
	spent   int // bytes since the last record began
	err     error
}

// parse calls visit with each child of the root element. It reads to the end, where the checksum is tested.
func parse(ctx context.Context, f *zip.File, name string, visit func(*part, xml.StartElement)) error {
	in, err := f.Open()
	if err != nil {
		return damagedf("%s: %w", name, err)
	}
	defer func() { _ = in.Close() }() // only read
	p := &part{ctx: ctx, name: name, in: in}
	p.decoder = xml.NewDecoder(p)
	p.decoder.CharsetReader = func(label string, r io.Reader) (io.Reader, error) {
		encoding, err := htmlindex.Get(label)
		if err != nil {
			return nil, err
		}
		return encoding.NewDecoder().Reader(r), nil
	}
	roots := 0
	for range p.children {
		roots++
		for e := range p.children {
			p.beginRecord()
			visit(p, e)
		}
	}
	if roots != 1 {
		p.fail(damagedf("%s is not one XML document", name))
	}
	return p.err
}

// Read feeds the decoder, which holds a whole token in memory and knows no context.
func (p *part) Read(buf []byte) (int, error) {
	p.fail(p.ctx.Err())
	if p.spent > maxRecordBytes {
		p.fail(tooLarge("a row or other record in "+p.name, maxRecordBytes>>20, "MB"))
	}
	if p.err != nil {
		return 0, p.err
	}
	n, err := p.in.Read(buf)
	p.spent += n
	return n, err
}

func (p *part) beginRecord() { p.spent = 0 }

func (p *part) fail(err error) {
	if p.err == nil {
		p.err = err
	}
}

// next returns nil at the end and after an error.
func (p *part) next() xml.Token {
	if p.err != nil {
		return nil
	}
	token, err := p.decoder.Token()
	if err != nil && !errors.Is(err, io.EOF) {
		p.fail(damagedf("%s: %w", p.name, err))
	}
	switch token.(type) {
	case xml.StartElement:
		if p.depth++; p.depth > maxDepth {
			p.fail(tooLarge("the nesting in "+p.name, maxDepth, "levels"))
		}
	case xml.EndElement:
		p.depth--
	}
	return token
}

// children yields the children of the element that has just started, and passes over what the loop leaves unread.
func (p *part) children(yield func(xml.StartElement) bool) {
	depth := p.depth
	for token := p.next(); token != nil && p.depth >= depth; token = p.next() {
		if e, ok := token.(xml.StartElement); ok && p.depth == depth+1 && !yield(e) {
			return
		}
	}
}

// content returns the characters in the element that has just started.
func (p *part) content() string {
	var text strings.Builder
	depth := p.depth
	for token := p.next(); token != nil && p.depth >= depth; token = p.next() {
		if data, ok := token.(xml.CharData); ok {
			text.Write(data)
		}
	}
	return text.String()
}

// richText joins the runs of a string, without its phonetic guides.
func (p *part) richText() string {
	var text strings.Builder
	for e := range p.children {
		switch e.Name.Local {
		case "t":
			text.WriteString(unescape(p.content()))
		case "r":
			text.WriteString(p.richText())
		}
	}
	return text.String()
}

var escapePattern = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// unescape decodes _x000D_ and its like, except NUL, which marks a table.Fault.
func unescape(s string) string {
	if !strings.Contains(s, "_x") {
		return s
	}
	return escapePattern.ReplaceAllStringFunc(s, func(escape string) string {
		if code, err := strconv.ParseUint(escape[2:6], 16, 16); err == nil && code > 0 {
			return string(rune(code))
		}
		return escape
	})
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func isSet(e xml.StartElement, name string) bool {
	value := attribute(e, name)
	return value == "1" || value == "true"
}
