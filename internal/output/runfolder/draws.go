package runfolder

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/csvout"
)

var errDrawsDamaged = errors.New("the chain's draws file is cut short or altered")

// drawsFile appends to one chain's draws.
type drawsFile struct {
	file    *os.File
	pending []byte // whole lines that are not yet written
	// written covers the file, and in its count of draws the pending lines too.
	written cover
}

// openDraws drops whatever follows the covered part.
func (f *Folder) openDraws(name string, c cover, columns []string) (*drawsFile, error) {
	file, err := f.openInPlace(name)
	if err != nil {
		return nil, err
	}
	if err := file.Truncate(c.bytes); err != nil {
		return nil, cannotWrite(cmp.Or(err, file.Close()))
	}
	d := &drawsFile{file: file, written: c}
	if c.bytes == 0 {
		d.pending = csvout.Header(nil, append([]string{".chain", ".iteration"}, columns...)...)
		f.syncDir(filepath.Dir(name))
	}
	return d, nil
}

func (d *drawsFile) append(draw engine.Draw) error {
	d.pending = strconv.AppendInt(d.pending, int64(draw.Chain), 10)
	d.pending = strconv.AppendInt(append(d.pending, ','), int64(draw.Number), 10)
	d.pending = csvout.Numbers(d.pending, csvout.Exact, draw.Values...)
	d.written.draws = draw.Number
	if len(d.pending) < 1<<16 {
		return nil
	}
	return d.flush()
}

func (d *drawsFile) flush() error {
	if _, err := d.file.WriteAt(d.pending, d.written.bytes); err != nil {
		return err
	}
	d.written.bytes += int64(len(d.pending))
	d.written.checksum = updateChecksum(d.written.checksum, d.pending)
	d.pending = d.pending[:0]
	return nil
}

func (d *drawsFile) sync() error {
	if err := d.flush(); err != nil {
		return err
	}
	return d.file.Sync()
}

// readDraws passes the covered part of a draws file to read.
func (f *Folder) readDraws(name string, c cover, read func(io.Reader) error) error {
	file, err := openIn(f.dir, name)
	if err != nil {
		return err
	}
	return cmp.Or(read(io.LimitReader(file, c.bytes)), file.Close())
}

func (f *Folder) verifyDraws(name string, c cover) error {
	if c.bytes == 0 {
		return nil
	}
	err := f.readDraws(name, c, func(r io.Reader) error {
		hash := crc32.New(crc32.MakeTable(crc32.Castagnoli))
		n, err := io.Copy(hash, r)
		if err == nil && (n != c.bytes || hash.Sum32() != c.checksum) {
			return errDrawsDamaged
		}
		return err
	})
	if errors.Is(err, fs.ErrNotExist) {
		return errDrawsDamaged
	}
	return err
}

// scanDraws parses only the columns that are asked for.
func scanDraws(r io.Reader, first, last int, visit func([]float64)) error {
	lines := bufio.NewScanner(r)
	lines.Buffer(make([]byte, 1<<16), 1<<31-1)
	values := make([]float64, last-first)
	lines.Scan() // the header
	for number := 2; lines.Scan(); number++ {
		rest := lines.Bytes()
		for column := -2; column < last; column++ {
			var cell []byte
			if cell, rest, _ = bytes.Cut(rest, []byte{','}); column < first {
				continue
			}
			x, err := strconv.ParseFloat(string(cell), 64)
			if err != nil {
				return fmt.Errorf("line %d of the draws is damaged: %w", number, err)
			}
			values[column-first] = x
		}
		visit(values)
	}
	return lines.Err()
}
