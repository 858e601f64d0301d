package sweep

import (
	"context"
	"math"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// Cut makes m a part of whole: the law of the given nodes, with all others integrated out.
// Its Σ is a block of the whole's, and any variables of m that are left over are independent.
//
// The first free nodes must have all their neighbours in the part. Their columns are then the same
// in the part's precision matrix as in K, and so are their conditional laws. Only they may be
// redrawn, each at the cost of the part's size. Nothing may call Rebuild or EndSweep on a part.
func (m *Matrix) Cut(whole *Matrix, nodes []int, free int) {
	m.mirror.reset()
	clear(m.sigma)
	whole.Gather(m.sigma, m.stride, nodes)
	for i := len(nodes); i < m.p; i++ {
		m.sigma[i*m.stride+i] = 1
	}
	linalg.Mirror(m.sigma, m.p, m.stride)
	m.held, m.logDet = 0, 0
	clear(m.k)
	for a, j := range nodes[:free] {
		from := whole.k[j*whole.p : (j+1)*whole.p]
		for b, i := range nodes {
			m.k[a*m.p+b] = from[i]
		}
	}
}

// Paste copies the free columns of a part back into K. Σ follows by taking all of those
// nodes out, and then putting them back one by one.
func (m *Matrix) Paste(ctx context.Context, part *Matrix, nodes []int, free int) error {
	m.mirror.next = 0 // parts follow no order of columns
	for a, j := range nodes[:free] {
		for b, i := range nodes {
			x := part.k[a*part.p+b]
			m.k[j*m.p+i], m.k[i*m.p+j] = x, x
		}
		if _, ok := m.pivot(j, m.stored(j), 0); !ok {
			return ErrSingular
		}
		m.holdBack(ctx, takeOut)
	}
	for a, j := range nodes[:free] {
		neighbors, b := m.neighbors[:0], m.beta[:0]
		for k, x := range part.k[a*part.p:][:len(nodes)] {
			if x != 0 && (k < a || k >= free) {
				neighbors, b = append(neighbors, nodes[k]), append(b, x)
			}
		}
		if err := m.putBack(ctx, j, neighbors, b); err != nil {
			return err
		}
	}
	m.logDet += part.logDet
	return nil
}

// putBack adds node j to a Σ that lacks it, given its column b of K on those neighbours that Σ has.
func (m *Matrix) putBack(ctx context.Context, j int, neighbors []int, b []float64) error {
	u, coef := m.row(m.held), m.coef[:m.held]
	m.freshen(neighbors...)
	kernel.CombineRows(u, b, m.sigma, neighbors, m.stride)
	for k := range coef {
		coef[k] = m.signs[k] * dotAt(b, m.row(k), neighbors)
	}
	kernel.Combine(u, 1, u, coef, m.rows, m.stride)
	g := m.k[j*m.p+j] - dotAt(b, u, neighbors)
	if !(g > 0) {
		return ErrSingular
	}
	u[j] = -1
	kernel.Combine(u, 1/math.Sqrt(g), u, nil, nil, 0)
	m.holdBack(ctx, putBack)
	return nil
}

// dotAt returns Σ b[a]·x[at[a]].
func dotAt(b, x []float64, at []int) (sum float64) {
	for a, i := range at {
		sum += b[a] * x[i]
	}
	return sum
}
