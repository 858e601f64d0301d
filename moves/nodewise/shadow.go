package nodewise

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/wishbone/wishbone/internal/bitgraph"
	"github.com/wishbone/wishbone/internal/kernel"
	"github.com/wishbone/wishbone/internal/linalg"
	"github.com/wishbone/wishbone/internal/sweep"
	"github.com/wishbone/wishbone/internal/wire"
)

// shadow is a matrix K⁰ ~ W_G(δ, I) that follows the chain's graph.
//
// Under N(0, (K⁰)⁻¹), given variables i and j and their d₀ common neighbours, let
// λ_k be the squared canonical correlations between i's other neighbours and j's.
// Then ρ is the mean, under G + e, of
//
//	w = (1/π) ∫₀^∞ (1+t²)^(-(δ+d₀+1)/2) Π_k (1 + λ_k t²)^(-1/2) dt,
//
// the density of K⁰_ij at zero with rows i and j integrated out. It varies so little
// that the current w stands in for ρ. That is the approximation.
type shadow struct {
	k      []float64
	matrix *sweep.Matrix
	df     float64
	rules  []rule // by d₀, each filled on first use

	nodes             []int
	cov, factor, gram []float64
	coef              []float64
}

const quadraturePoints = 16

// rule integrates a function of t² against (1+t²)^(-ν/2), normalised.
type rule struct{ weight, square [quadraturePoints]float64 }

// fill takes midpoints in x, where t = sinh(x) / 2√ν. That spans both the narrow
// peak of a large ν or Σλ and the slow tail of a small one.
func (r *rule) fill(nu float64) {
	const step = 0.4
	total := 0.0
	for k := range quadraturePoints {
		x := (float64(k) + 0.5) * step
		r.square[k] = math.Sinh(x) * math.Sinh(x) / (4 * nu)
		r.weight[k] = math.Cosh(x) * math.Pow(1+r.square[k], -nu/2)
		total += r.weight[k]
	}
	for k := range r.weight {
		r.weight[k] /= total
	}
}

func newShadow(p int, df float64) *shadow {
	s := &shadow{
		k: make([]float64, p*p), df: df, rules: make([]rule, p),
		nodes: make([]int, 0, p), coef: make([]float64, p),
	}
	for i := range p {
		s.k[i*p+i] = df
	}
	s.matrix = sweep.New(s.k, p)
	return s
}

// settle catches up with a graph that is new, or that another move has changed.
func (s *shadow) settle(ctx context.Context, rng *rand.Rand, g *bitgraph.Graph) error {
	if err := s.matrix.Rebuild(); err != nil {
		return err
	}
	for range 2 {
		if err := s.matrix.Sweep(ctx, rng, g, s.df, nil); err != nil {
			return err
		}
	}
	return nil
}

// share returns w / f(d₀). It replaces the λ_k by equal values with the same sum
// and sum of squares, which need no eigenvalues.
func (s *shadow) share(g *bitgraph.Graph, i, j int) (float64, error) {
	given, split := s.arrange(g, i, j)
	sum, squares, ok := s.canonical(given, split)
	if !ok {
		return 0, sweep.ErrSingular
	}
	if !(squares > 1e-24) {
		return 1, nil
	}
	r := &s.rules[given-2]
	if r.weight[0] == 0 {
		r.fill(s.df + float64(given-2) + 1)
	}
	return kernel.PowerSum(r.weight[:], r.square[:], squares/sum, -sum*sum/squares/2), nil
}

// arrange lists i, j and their common neighbours, up to given; then the other
// neighbours of one, up to split; and then those of the other, who has no more.
func (s *shadow) arrange(g *bitgraph.Graph, i, j int) (given, split int) {
	if g.Degree(i) < g.Degree(j) {
		i, j = j, i
	}
	first, second := g.Row(i), g.Row(j)
	s.nodes = append(s.nodes[:0], i, j)
	for w := range first {
		s.nodes = bitgraph.AppendBits(s.nodes, w, first[w]&second[w])
	}
	given = len(s.nodes)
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
	split = len(s.nodes)
	only(second, first, i)
	return given, split
}

// canonical returns Σλ and Σλ². With S the covariance given the first nodes, A and
// B the two groups after them, and S_AA = UᵀU, S_BB = VᵀV, the λ are the squared
// singular values of Y = V⁻ᵀ S_BA U⁻¹.
func (s *shadow) canonical(given, split int) (sum, squares float64, ok bool) {
	n := len(s.nodes)
	a, b, stride := split-given, n-split, linalg.Pad(n)
	s.cov = sweep.Grow(s.cov, n*stride)
	clear(s.cov)
	s.matrix.Gather(s.cov, stride, s.nodes)
	// Eliminating the given nodes and A leaves X = U⁻ᵀS_AB in A's rows.
	for k := range split {
		if !s.eliminate(s.cov[k*stride:(k+1)*stride], k, s.cov, k, stride) {
			return 0, 0, false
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
			return 0, 0, false
		}
	}
	width := linalg.Pad(a)
	s.gram = sweep.Grow(s.gram, a*width)
	clear(s.gram)
	kernel.AddTMul(a, a, b, y[given:], stride, y[given:], stride, s.gram, width)
	for k := range a {
		sum += s.gram[k*width+k]
	}
	return sum, kernel.Dot(s.gram, s.gram), true
}

// eliminate turns row into a row of a Cholesky factor, given count earlier rows.
// Its pivot is in the given column; what lies before that is not used.
func (s *shadow) eliminate(row []float64, column int, earlier []float64, count, stride int) bool {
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

func (s *shadow) save(w *wire.Writer) {
	w.Floats(s.k)
	s.matrix.Save(w)
}

func (s *shadow) load(r *wire.Reader) {
	r.Floats(s.k)
	s.matrix.Load(r)
}
