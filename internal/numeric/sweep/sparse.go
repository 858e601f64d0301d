package sweep

import (
	"math"
	"slices"

	"github.com/wishbone/wishbone/internal/base/wire"
)

// sparse is a symmetric matrix, as each row's entries in rising order of column.
type sparse [][]entry

type entry struct {
	column int
	value  float64
}

// NewSparse returns a Matrix that keeps K to itself, in memory that grows with the edges.
// K starts as the given multiple of the identity. Call Rebuild or Load first. It has no Pair and no parts.
func NewSparse(p int, diagonal float64) *Matrix {
	if p <= tiledFrom { // a dense K is small, and quicker to write
		m := New(make([]float64, p*p), p)
		for i := range p {
			m.k[i*p+i] = diagonal
		}
		return m
	}
	m := New(nil, p)
	m.entries = make(sparse, p)
	for i := range p {
		m.entries[i] = append(make([]entry, 0, 16), entry{i, diagonal})
	}
	return m
}

func (s sparse) find(i, j int) (at int) {
	for at < len(s[i]) && s[i][at].column < j {
		at++
	}
	return at
}

// setColumn replaces row and column j.
func (s sparse) setColumn(j int, neighbors []int, b []float64, diagonal float64) {
	for _, e := range s[j] {
		if i := e.column; i != j {
			at := s.find(i, j)
			s[i] = slices.Delete(s[i], at, at+1)
		}
	}
	s[j] = append(s[j][:0], entry{j, diagonal})
	for a, i := range neighbors {
		s[i] = slices.Insert(s[i], s.find(i, j), entry{j, b[a]})
		s[j] = slices.Insert(s[j], s.find(j, i), entry{i, b[a]})
	}
}

// SaveK writes K in the format of wire.Writer.Floats.
func (m *Matrix) SaveK(w *wire.Writer) {
	if m.entries == nil {
		w.Floats(m.k)
		return
	}
	w.Int(m.p * m.p)
	next := 0 // The last cell is on the diagonal, so no zeros trail.
	for i, row := range m.entries {
		for _, e := range row {
			w.Int(i*m.p + e.column - next)
			w.Int(1)
			w.Float(e.value)
			next = i*m.p + e.column + 1
		}
	}
}

// LoadK reads what SaveK wrote, or wire.Writer.Floats of a dense K.
func (m *Matrix) LoadK(r *wire.Reader) {
	if m.entries == nil {
		r.Floats(m.k)
		return
	}
	s, cells := m.entries, m.p*m.p
	for i := range s {
		s[i] = s[i][:0]
	}
	if r.Int() != cells {
		r.Fail()
	}
	for next := 0; next < cells; {
		zeros, literal := r.Int(), r.Count()
		if zeros < 0 || zeros > cells || zeros+literal == 0 || next+zeros+literal > cells {
			r.Fail()
			return
		}
		for next += zeros; literal > 0; next, literal = next+1, literal-1 {
			// The lower triangle follows from the upper, so that even damaged bytes give a symmetric matrix.
			if i, j, x := next/m.p, next%m.p, r.Float(); i <= j && math.Float64bits(x) != 0 {
				if s[i] = append(s[i], entry{j, x}); i < j {
					s[j] = append(s[j], entry{i, x})
				}
			}
		}
	}
}
