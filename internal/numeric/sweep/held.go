package sweep

import (
	"context"
	"math"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

const (
	// tile is the side of the blocks in which a large Σ is updated. It is a
	// multiple of the width of every path's product kernel.
	tile = 48
	// Up to tiledFrom variables Σ stays in the L2 cache, and both triangles are updated.
	tiledFrom = 200
	// Up to spreadFrom, an update is over before another core has woken.
	spreadFrom = 600
	maxHeld    = 64
)

// heldRows weighs the cost of reading through held updates against that of
// passing over Σ. A column makes two.
func heldRows(p int) int {
	switch {
	case p <= 64:
		return 2
	case p <= tiledFrom:
		return 4
	case p <= spreadFrom:
		return 32
	}
	return maxHeld
}

// The signs of updates. One takes a column out of Σ, and another puts the new column back.
const takeOut, putBack = -1.0, 1.0

// holdBack turns the first free rows into updates of Σ with the given signs.
func (m *Matrix) holdBack(ctx context.Context, signs ...float64) {
	if m.held += copy(m.signs[m.held:], signs); m.held >= m.hold {
		m.flush(ctx)
	}
}

func (m *Matrix) row(k int) []float64 { return m.rows[k*m.stride : (k+1)*m.stride] }

// reserve makes room for so many rows, held and free. Those in use may move.
func (m *Matrix) reserve(rows int) {
	if rows*m.stride > len(m.rows) {
		grown := make([]float64, (rows+rows/2)*m.stride)
		copy(grown, m.rows)
		m.rows = grown
	}
}

// stored is row i of Σ without the held updates.
func (m *Matrix) stored(i int) []float64 {
	if m.mirror.partial {
		m.freshen(i)
	}
	return m.sigma[i*m.stride : (i+1)*m.stride]
}

// flush applies the held updates.
func (m *Matrix) flush(ctx context.Context) {
	switch {
	case m.held == 0:
	case m.p <= tiledFrom:
		for k := range m.held {
			kernel.Combine(m.packed[k*m.stride:(k+1)*m.stride], m.signs[k], m.row(k), nil, nil, 0)
		}
		kernel.AddTMul(m.p, m.stride, m.held, m.packed, m.stride, m.rows, m.stride, m.sigma, m.stride)
	default:
		for k := range m.held {
			for j, row := 0, m.row(k); j < m.stride; j += tile {
				copy(m.packed[j*m.held+k*tile:][:tile], row[j:])
			}
		}
		m.mirror.foresee(m.hold)
		m.aide.Spread(ctx, (m.p+tile-1)/tile, m.p > spreadFrom, m.flushBand)
	}
	m.held = 0
}

// flushBand updates a band of rows from the diagonal on, and mirrors each tile while
// it is in the cache. No two bands write the same cell.
func (m *Matrix) flushBand(band int) {
	i := band * tile
	height := min(tile, m.p-i)
	var signed [maxHeld * tile]float64
	for k := range m.held {
		kernel.Combine(signed[k*tile:][:tile], m.signs[k], m.packed[i*m.held+k*tile:], nil, nil, 0)
	}
	for j := i; j < m.p; j += tile {
		block := m.sigma[i*m.stride+j:]
		kernel.AddTMul(height, min(tile, m.stride-j), m.held, signed[:], tile, m.packed[j*m.held:], tile, block, m.stride)
		if j > i {
			m.mirrorTile(i, j)
		}
	}
}

// fetch writes the rows of Σ for the given nodes into the free rows, in one pass
// over the held updates.
func (m *Matrix) fetch(nodes []int) {
	m.reserve(m.held + len(nodes))
	width := linalg.Pad(len(nodes))
	m.picked = Grow(m.picked, m.held*width)
	for a, i := range nodes {
		copy(m.row(m.held+a), m.stored(i))
	}
	for k := range m.held {
		from, s := m.row(k), m.signs[k]
		for a, i := range nodes {
			m.picked[k*width+a] = s * from[i]
		}
	}
	kernel.AddTMul(len(nodes), m.stride, m.held, m.picked, width, m.rows, m.stride, m.rows[m.held*m.stride:], m.stride)
}

// pivot writes Σ_j· / √Σ_jj into the first free row, and returns it. from is row j
// of Σ with the first applied updates in it.
func (m *Matrix) pivot(j int, from []float64, applied int) (row []float64, ok bool) {
	variance, coef := from[j], m.coef[:m.held-applied]
	for k := range coef {
		x := m.rows[(applied+k)*m.stride+j]
		coef[k] = m.signs[applied+k] * x
		variance += coef[k] * x
	}
	if !(variance > 0) {
		return nil, false
	}
	scale := 1 / math.Sqrt(variance)
	for k := range coef {
		coef[k] *= scale
	}
	row = m.row(m.held)
	kernel.Combine(row, scale, from, coef, m.rows[applied*m.stride:], m.stride)
	return row, true
}
