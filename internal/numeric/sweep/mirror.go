package sweep

import (
	"slices"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// mirror keeps the lower triangle of a large sigma. On a sparse graph the columns between two flushes read
// few rows, so a flush mirrors only those that it foresees, and any other is mirrored when it is read.
// A wrong forecast costs time, and changes no value.
type mirror struct {
	// stale marks the rows that are out of date left of their tile on the diagonal. It counts only while partial.
	stale   []bool
	partial bool
	// neighbors holds those of each column when it was last drawn.
	neighbors [][]int
	// next is the column after the last one drawn, or 0 for no forecast. before is what it was at the last flush.
	next, before int
}

func newMirror(p int) mirror { return mirror{stale: make([]bool, p), neighbors: make([][]int, p)} }

// drawn notes a column of a large matrix.
func (r *mirror) drawn(j int, neighbors []int) {
	if r.stale != nil {
		r.next, r.neighbors[j] = j+1, append(r.neighbors[j][:0], neighbors...)
	}
}

// reset is for a sigma that is about to be written whole.
func (r *mirror) reset() { r.partial, r.next, r.before = false, 0, 0 }

// foresee chooses the rows that a flush mirrors. It expects columns in order, and as far ahead as the last flush is behind.
func (r *mirror) foresee(hold int) {
	p, span := len(r.stale), min(max(r.next-r.before, hold/2), hold)
	r.before = r.next
	if r.partial = r.next > 0 && r.next+span <= p; !r.partial {
		return
	}
	for i := range r.stale {
		r.stale[i] = true
	}
	rows := 0
	for j := r.next; j < r.next+span; j++ {
		r.stale[j] = false
		for _, i := range r.neighbors[j] {
			r.stale[i] = false
		}
		rows += 1 + len(r.neighbors[j])
	}
	r.partial = 2*rows < p // beyond that, whole tiles are quicker
}

// mirrorTile mirrors the foreseen part of the tile at row i and column j > i.
func (m *Matrix) mirrorTile(i, j int) {
	block, width := m.sigma[i*m.stride+j:], min(tile, m.p-j)
	if !m.mirror.partial {
		kernel.Transpose(tile, width, block, m.stride, m.sigma[j*m.stride+i:], m.stride)
		return
	}
	for k, stale := range m.mirror.stale[j : j+width] {
		if !stale {
			copyColumn(m.sigma[(j+k)*m.stride+i:][:tile], block[k:], m.stride)
		}
	}
}

func copyColumn(dst, column []float64, stride int) {
	for k := range dst {
		dst[k] = column[k*stride]
	}
}

// freshen brings some rows of sigma up to date.
func (m *Matrix) freshen(rows ...int) {
	if !m.mirror.partial {
		return
	}
	for _, i := range rows {
		if m.mirror.stale[i] {
			copyColumn(m.sigma[i*m.stride:][:i-i%tile], m.sigma[i:], m.stride)
			m.mirror.stale[i] = false
		}
	}
}

// freshenAll brings all of sigma up to date.
func (m *Matrix) freshenAll() {
	if m.mirror.partial && slices.Contains(m.mirror.stale, true) {
		linalg.Mirror(m.sigma, m.p, m.stride)
	}
	m.mirror.reset()
}
