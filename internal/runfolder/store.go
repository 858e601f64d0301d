package runfolder

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/csvout"
)

// store is the engine.Store of a folder.
type store struct {
	folder *Folder
	chains []chainFile
}

type chainFile struct {
	file       *os.File
	writer     *bufio.Writer
	line       []byte
	checkpoint []byte
}

func newStore(f *Folder) *store {
	return &store{folder: f, chains: make([]chainFile, f.model.Spec().Run.Chains)}
}

func (s *store) drawsPath(chain int) string {
	return s.folder.path(fmt.Sprintf("draws/chain-%d.csv", chain))
}

func (s *store) Load(chain int) ([]byte, error) { return s.chains[chain-1].checkpoint, nil }

func (s *store) Append(draw engine.Draw) (err error) {
	c := &s.chains[draw.Chain-1]
	c.line = c.line[:0]
	if c.file == nil {
		path := s.drawsPath(draw.Chain)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		if c.file, err = os.Create(path); err != nil {
			return err
		}
		c.writer = bufio.NewWriterSize(c.file, 1<<16)
		c.line = csvout.Header(c.line, append([]string{".chain", ".iteration"}, s.folder.model.Plan().Columns...)...)
	}
	c.line = strconv.AppendInt(c.line, int64(draw.Chain), 10)
	c.line = strconv.AppendInt(append(c.line, ','), int64(draw.Number), 10)
	c.line = csvout.Numbers(c.line, csvout.Exact, draw.Values...)
	_, err = c.writer.Write(c.line)
	return err
}

func (s *store) Save(chain int, checkpoint []byte) error {
	c := &s.chains[chain-1]
	c.checkpoint = checkpoint
	if c.writer == nil {
		return nil
	}
	return c.writer.Flush()
}

func (s *store) Scan(chain, first, last int, visit func([]float64)) error {
	file, err := os.Open(s.drawsPath(chain))
	if err != nil {
		return err
	}
	return errors.Join(scanDraws(file, first, last, visit), file.Close())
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

func (s *store) close() (err error) {
	for _, c := range s.chains {
		if c.file != nil {
			err = errors.Join(err, c.writer.Flush(), c.file.Close())
		}
	}
	return err
}
