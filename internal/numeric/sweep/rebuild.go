package sweep

import (
	"context"
	"math"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// rebuildEvery is the number of sweeps after which Σ is computed afresh from K,
// so that rounding errors cannot build up.
const rebuildEvery = 64

// Rebuild computes Σ from K.
func (m *Matrix) Rebuild() error { return m.rebuild(context.Background()) }

func (m *Matrix) rebuild(ctx context.Context) error {
	m.held = 0
	m.mirror.reset()
	for i := range m.p {
		row := m.stored(i)
		clear(row)
		if m.entries == nil {
			copy(row, m.k[i*m.p:(i+1)*m.p])
			continue
		}
		for _, e := range m.entries[i] {
			row[e.column] = e.value
		}
	}
	if m.p > tiledFrom {
		return m.invert(ctx)
	}
	var ok bool
	if m.logDet, ok = linalg.Invert(m.sigma, m.p, m.stride, m.rows); !ok {
		return ErrSingular
	}
	return nil
}

// invert inverts sigma in place, by the sweep operator (Goodnight 1979). A pivot on j clears row
// and column j of A, and subtracts vvᵀ, where v = A_·j/√A_jj but v_j = -1/√A_jj. That is an update
// to hold back, and after all pivots A is minus its inverse.
func (m *Matrix) invert(ctx context.Context) error {
	linalg.Mirror(m.sigma, m.p, m.stride)
	m.logDet = 0
	for j := range m.p {
		v, ok := m.pivot(j, m.stored(j), 0)
		if !ok || !(v[j] < math.Inf(1)) {
			return ErrSingular
		}
		m.logDet += 2 * math.Log(v[j])
		v[j] = -1 / v[j]
		clear(m.stored(j))
		for i := range m.p {
			m.sigma[i*m.stride+j] = 0
		}
		for k := range m.held {
			m.rows[k*m.stride+j] = 0
		}
		m.holdBack(ctx, takeOut)
	}
	m.flush(ctx)
	kernel.Combine(m.sigma, -1, m.sigma, nil, nil, 0)
	return nil
}
