package nodewise

import (
	"math"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/internal/numeric/sweep"
)

// pairing finds what the ratio ρ of a pair (i, j) depends on, for an identity scale.
//
// Take K⁰ ~ W(δ, I) on G + e. Under N(0, (K⁰)⁻¹), given variables i and j and their d₀
// common neighbours, let λ_k be the squared canonical correlations between i's other
// neighbours and j's. Then ρ is the mean of
//
//	w = (1/π) ∫₀^∞ (1+t²)^(-(δ+d₀+1)/2) Π_k (1 + λ_k t²)^(-1/2) dt,
//
// the density of K⁰_ij at zero with rows i and j integrated out. All λ = 0 gives f(d₀),
// and all λ = 1 gives f(d₁).
type pairing struct {
	nodes                   []int
	given, split, stride    int
	cov, factor, gram, coef []float64
}

// arrange lists i, j and their common neighbours, up to given; then the other
// neighbours of one, up to split; and then those of the other, who has no more.
// The caller then fills the upper triangle of cov with their covariance.
func (s *pairing) arrange(g *bitgraph.Graph, i, j int) {
	if g.Degree(i) < g.Degree(j) {
		i, j = j, i
	}
	first, second := g.Row(i), g.Row(j)
	s.nodes = append(s.nodes[:0], i, j)
	for w := range first {
		s.nodes = bitgraph.AppendBits(s.nodes, w, first[w]&second[w])
	}
	s.given = len(s.nodes)
	only := func(mine, others []uint64, skip int) {
		for w := range mine {
			word := mine[w] &^ others[w]
			if w == skip>>6 {
				word &^= 1 << (skip & 63)
			}
			s.nodes = bitgraph.AppendBits(s.nodes, w, word)
		}
	}
	only(first, second, j)
	s.split = len(s.nodes)
	only(second, first, i)
	s.stride = linalg.Pad(len(s.nodes))
	s.cov, s.coef = sweep.Grow(s.cov, len(s.nodes)*s.stride), sweep.Grow(s.coef, len(s.nodes))
	clear(s.cov)
}

// solve leaves in gram a matrix of the given order, with padded rows, whose
// eigenvalues are the λ and zeros. With S the covariance given the first nodes, A and
// B the two groups after them, and S_AA = UᵀU, S_BB = VᵀV, it is YᵀY for Y = V⁻ᵀ S_BA U⁻¹.
func (s *pairing) solve() (order int, ok bool) {
	n, given, split, stride := len(s.nodes), s.given, s.split, s.stride
	a, b := split-given, n-split
	// Eliminating the given nodes and A leaves X = U⁻ᵀS_AB in A's rows.
	for k := range split {
		if !s.eliminate(s.cov[k*stride:(k+1)*stride], k, s.cov, k, stride) {
			return 0, false
		}
	}
	// B is eliminated after the given nodes alone, with Xᵀ in A's columns, which
	// turns into Y. The given rows must leave those columns alone.
	s.factor = sweep.Grow(s.factor, (given+b)*stride)
	for k := range given {
		row := s.factor[k*stride : (k+1)*stride]
		clear(row)
		copy(row[split:n], s.cov[k*stride+split:])
	}
	copy(s.factor[given*stride:], s.cov[split*stride:])
	y := s.factor[given*stride:]
	for k := range b {
		row := y[k*stride : (k+1)*stride]
		for at := range a {
			row[given+at] = s.cov[(given+at)*stride+split+k]
		}
		if !s.eliminate(row, split+k, s.factor, given+k, stride) {
			return 0, false
		}
	}
	width := linalg.Pad(a)
	s.gram = sweep.Grow(s.gram, a*width)
	clear(s.gram)
	kernel.AddTMul(a, a, b, y[given:], stride, y[given:], stride, s.gram, width)
	return a, true
}

// eliminate turns row into a row of a Cholesky factor, given count earlier rows.
// Its pivot is in the given column; what lies before that is not used.
func (s *pairing) eliminate(row []float64, column int, earlier []float64, count, stride int) bool {
	coef, variance := s.coef[:count], row[column]
	for k := range coef {
		coef[k] = earlier[k*stride+column]
		variance -= coef[k] * coef[k]
	}
	if !(variance > 0) {
		return false
	}
	scale := 1 / math.Sqrt(variance)
	for k := range coef {
		coef[k] *= -scale
	}
	kernel.Combine(row, scale, row, coef, earlier, stride)
	return true
}
