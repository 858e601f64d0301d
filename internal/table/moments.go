package table

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// moments accumulates means and the centred cross-product S. A block of m rows
// with mean b and cross-product B joins n rows with mean a by
//
//	S += B + nm/(n+m) (b-a)(b-a)ᵀ,
//
// after the first row has been subtracted from all, so that a large mean costs
// no digits. A NaN spoils only the entries of its own column.
type moments struct {
	p, n        int
	shift, mean []float64
	scatter     []float64 // upper triangle of p × p
	work        []float64
}

func newMoments(p int) *moments {
	return &moments{p: p, mean: make([]float64, p), scatter: make([]float64, p*p), work: make([]float64, (blockRows+1)*p)}
}

// add takes up to blockRows rows.
func (s *moments) add(block []float64) {
	p, m := s.p, len(block)/s.p
	if m == 0 {
		return
	}
	if s.n == 0 {
		s.shift = slices.Clone(block[:p])
	}
	rows, b := s.work[:m*p], s.work[m*p:(m+1)*p]
	copy(rows, block)
	clear(b)
	for x := range slices.Chunk(rows, p) {
		for j := range x {
			x[j] -= s.shift[j]
			b[j] += x[j]
		}
	}
	for j := range b {
		b[j] /= float64(m)
	}
	for x := range slices.Chunk(rows, p) {
		for j := range x {
			x[j] -= b[j]
		}
	}
	// The rank-one term rides along as row m+1.
	share := float64(m) / float64(s.n+m)
	weight := math.Sqrt(float64(s.n) * share)
	for j := range b {
		d := b[j] - s.mean[j]
		s.mean[j] += d * share
		b[j] = d * weight
	}
	linalg.AddTMulUpper(p, m+1, s.work, p, s.work, p, s.scatter, p)
	s.n += m
}

// result returns the moments of the kept columns, which are in rising order,
// or of all if kept is nil. It uses up s.
func (s *moments) result(kept []int) ([]float64, *mat.SymDense) {
	for j := range s.mean {
		s.mean[j] += s.shift[j]
	}
	q := s.p
	if kept != nil {
		// Entries only move towards the front, so this can be done in place.
		q = len(kept)
		for a, i := range kept {
			s.mean[a] = s.mean[i]
			for b := a; b < q; b++ {
				s.scatter[a*q+b] = s.scatter[i*s.p+kept[b]]
			}
		}
	}
	linalg.Mirror(s.scatter, q, q)
	return s.mean[:q], mat.NewSymDense(q, s.scatter[:q*q])
}
