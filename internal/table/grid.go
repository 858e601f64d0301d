package table

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"
)

// grid is a rectangle of cells that can be walked many times.
type grid interface {
	walk(ctx context.Context, fn func(*row) error) (stamp, error)
}

// row is one data row, of a file or of a matrix.
type row struct {
	index    int // among the data rows, from 1
	line     int // 0 in a matrix
	cells    [][]byte
	notation *notation
	numbers  []float64 // in place of cells, in a matrix
	codings  []*coding
}

// uncoded returns a cell as it is without an order of words.
func (r *row) uncoded(j int) (float64, kind) {
	if r.numbers == nil {
		return r.notation.parse(r.cells[j])
	}
	switch x := r.numbers[j]; {
	case math.IsNaN(x) || slices.Contains(r.notation.naNumbers, x):
		return math.NaN(), gap
	case math.Abs(x) > maxMagnitude:
		return math.NaN(), unusable
	default:
		return x, number
	}
}

func (r *row) text(j int) []byte {
	if r.numbers == nil {
		return r.cells[j]
	}
	return []byte(formatNumber(r.numbers[j]))
}

func formatNumber(x float64) string {
	if x == 0 {
		return "0" // not -0
	}
	if x == math.Trunc(x) && math.Abs(x) < 1e21 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

type fileGrid struct {
	file   *file
	layout *layout
}

func (g fileGrid) walk(ctx context.Context, fn func(*row) error) (stamp, error) {
	width, header := len(g.layout.names), g.layout.headerRows
	r := row{notation: &g.file.notation}
	return g.file.each(ctx, g.layout.from, func(rec *record) error {
		if header > 0 {
			header--
			return nil
		}
		r.index++
		if n := len(rec.cells); rec.filled() > width || n < width && !g.file.workbook {
			cure := "write NA for a missing value, and delete notes below the table"
			if n > width {
				cure = "put quotes round a cell that holds the delimiter, or set delimiter"
			}
			return fmt.Errorf("row %d (line %d) has %s but the table has %s; %s", r.index, rec.line, plural(n, "cell"), plural(width, "column"), cure)
		}
		rec.resize(width)
		r.line, r.cells = rec.line, rec.cells
		return fn(&r)
	})
}

type matrixGrid struct {
	m        *mat.Dense
	notation notation
}

func (g matrixGrid) walk(ctx context.Context, fn func(*row) error) (stamp, error) {
	n, p := g.m.Dims()
	hash := sha256.New()
	buf := binary.LittleEndian.AppendUint64(nil, uint64(p))
	r := row{notation: &g.notation}
	for i := range n {
		if err := ctx.Err(); err != nil {
			return stamp{}, err
		}
		r.index, r.numbers = i+1, g.m.RawRowView(i)
		for _, x := range r.numbers {
			if math.IsNaN(x) {
				x = math.NaN() // one bit pattern
			}
			buf = binary.LittleEndian.AppendUint64(buf, math.Float64bits(x))
		}
		hash.Write(buf)
		buf = buf[:0]
		if err := fn(&r); err != nil {
			return stamp{}, err
		}
	}
	return stamp{sha256: hex.EncodeToString(hash.Sum(nil))}, nil
}
