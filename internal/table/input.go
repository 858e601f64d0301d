package table

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/wishbone/wishbone/internal/base/text"
	"github.com/wishbone/wishbone/internal/table/foreign"
)

// file is a data file whose container and dialect are known.
type file struct {
	src       Source
	opt       *Options
	workbook  bool
	delimiter byte
	skip      int // lines that are not even split
	notation  notation
	head      *string  // the first bytes, which every pass must find again
	sample    []record // the first records that are not blank
}

// stamp is what a whole pass learns about the bytes.
type stamp struct {
	sha256  string
	guessed bool // the encoding
}

// errEnough ends a pass early.
var errEnough = errors.New("enough rows")

var (
	errNoFile = errors.New("no file was given")
	errEmpty  = errors.New("the file is empty")
)

// openFile works out a file's dialect from its first lines. The rows of a
// ragged file, such as a triangle, are not expected to be of one length.
func openFile(ctx context.Context, src Source, opt *Options, ragged bool) (*file, error) {
	if src == nil {
		return nil, errNoFile
	}
	f := &file{src: src, opt: opt}
	if opt.Skip != nil {
		f.skip = *opt.Skip
	}
	_, err := f.unpack(ctx, func(in io.Reader, workbook bool) error {
		f.workbook = workbook
		if workbook {
			return f.sampleWorkbook(ctx, in)
		}
		if opt.Sheet != "" {
			return optionErrorf("sheet", "sheet is set, but the file is not an xlsx workbook")
		}
		return f.sampleText(in, ragged)
	})
	switch {
	case err != nil && !errors.Is(err, errEnough):
		return nil, err
	case len(f.sample) == 0 && opt.Skip != nil && *opt.Skip > 0:
		return nil, optionErrorf("skip", "nothing is left after skip = %d", *opt.Skip)
	case len(f.sample) == 0:
		return nil, errEmpty
	}
	return f, nil
}

// each calls fn with every record that is not blank, from line from on.
func (f *file) each(ctx context.Context, from int, fn func(*record) error) (stamp, error) {
	var st stamp
	var err error
	st.sha256, err = f.unpack(ctx, func(in io.Reader, workbook bool) error {
		if workbook && f.opt.Literal {
			return optionErrorf("literal", "a literal file is CSV, and this is a workbook; leave out literal")
		} else if workbook {
			return f.eachInWorkbook(ctx, in, from, fn)
		}
		decoded, err := text.NewReader(in, f.opt.Encoding)
		if err != nil {
			return err
		}
		s := newSplitter(decoded, f.delimiter)
		s.literal = f.opt.Literal
		err = eachRecord(s, from-1, fn)
		st.guessed = decoded.Guessed()
		return err
	})
	return st, err
}

func eachRecord(s *splitter, skip int, fn func(*record) error) error {
	var err error
	for err == nil && s.line < skip {
		_, err = s.readLine()
	}
	for err == nil {
		var rec *record
		if rec, err = s.next(); err == nil && (s.literal && !rec.blank || rec.filled() > 0 && !isFence(rec)) {
			err = fn(rec)
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// isFence recognises the line round a table that was copied from Markdown.
func isFence(rec *record) bool {
	return len(rec.cells) == 1 && bytes.HasPrefix(rec.cells[0], []byte("```"))
}

func (f *file) eachInWorkbook(ctx context.Context, in io.Reader, from int, fn func(*record) error) error {
	if f.opt.Workbook == nil {
		return errors.New("this program does not read xlsx workbooks; save the sheet as CSV")
	}
	data, err := io.ReadAll(&guard{ctx: ctx, r: in, limit: maxWorkbookBytes, what: "the workbook"})
	if err != nil {
		return err
	}
	var rec record
	var buf []byte
	return f.opt.Workbook(ctx, data, f.opt.Sheet, func(cells []string) error {
		rec.line++
		rec.cells, buf = rec.cells[:0], buf[:0]
		for _, cell := range cells {
			start := len(buf)
			buf = append(buf, strings.TrimSpace(f.notation.accepted(cell))...)
			rec.cells = append(rec.cells, buf[start:])
		}
		if rec.line < from || rec.filled() == 0 {
			return nil
		}
		return fn(&rec)
	})
}

// unpack gives fn the file's content, and returns the hash of its bytes.
func (f *file) unpack(ctx context.Context, fn func(in io.Reader, workbook bool) error) (string, error) {
	raw, err := f.src()
	if err != nil {
		return "", err
	}
	defer func() { _ = raw.Close() }() // only read
	hash := sha256.New()
	hashed := io.TeeReader(&guard{ctx: ctx, r: raw, limit: maxUnpackedBytes, what: "the file"}, hash)
	in := bufio.NewReaderSize(hashed, 64<<10)
	head, err := peek(in)
	if err != nil {
		return "", err
	}
	// A pipe that is opened again goes on from the middle.
	if f.head == nil {
		f.head = new(head)
	} else if *f.head != head {
		return "", fmt.Errorf("%w, or is a pipe, which can be read only once", errChanged)
	}
	if strings.HasPrefix(head, "\x1f\x8b") {
		unzipped, err := gzip.NewReader(in)
		if err != nil {
			return "", fmt.Errorf("the gzip file is damaged or cut short: %w", err)
		}
		in = bufio.NewReaderSize(&guard{ctx: ctx, r: gunzip{unzipped}, limit: maxUnpackedBytes, what: "the unpacked file"}, 64<<10)
		if head, err = peek(in); err != nil {
			return "", err
		}
	}
	if err := foreign.Check(head, in); err != nil {
		return "", err
	}
	if err := fn(in, strings.HasPrefix(head, "PK\x03\x04")); err != nil {
		return "", err
	}
	if _, err := io.Copy(io.Discard, hashed); err != nil {
		return "", err
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}

func peek(in *bufio.Reader) (string, error) {
	head, err := in.Peek(4096)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return string(head), err
}

// gunzip says that its errors come from unpacking.
type gunzip struct{ r io.Reader }

func (g gunzip) Read(p []byte) (int, error) {
	n, err := g.r.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = fmt.Errorf("unpacking the gzip file, which may be damaged or cut short: %w", err)
	}
	return n, err
}

// guard stops a reader at a size limit, or when its context ends.
type guard struct {
	ctx         context.Context
	r           io.Reader
	read, limit int64
	what        string
}

func (g *guard) Read(p []byte) (int, error) {
	if err := g.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := g.r.Read(p)
	if g.read += int64(n); g.read > g.limit {
		return 0, fmt.Errorf("%s is larger than the limit of %d MB", g.what, g.limit>>20)
	}
	return n, err
}
