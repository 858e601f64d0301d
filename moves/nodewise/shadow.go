package nodewise

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/internal/numeric/sweep"
)

// shadow is a matrix K⁰ ~ W_G(δ, I) that follows the chain's graph. The w of a
// pairing varies so little that the current one stands in for its mean ρ. That is the
// approximation.
type shadow struct {
	matrix *sweep.Matrix
	df     float64
	rules  []rule // by d₀, each filled on first use
	pairing
	queue queue // for a large shadow
}

const (
	quadraturePoints = 16
	// shadowLife is the most sweeps that a column of the shadow goes without a redraw.
	shadowLife = 4
)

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
	s := &shadow{matrix: sweep.NewSparse(p, df), df: df, rules: make([]rule, p)}
	s.nodes = make([]int, 0, p)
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
	if err := s.catchUp(); err != nil {
		return 0, err
	}
	s.arrange(g, i, j)
	s.matrix.Gather(s.cov, s.stride, s.nodes)
	order, ok := s.solve()
	if !ok {
		return 0, sweep.ErrSingular
	}
	sum, squares := 0.0, kernel.Dot(s.gram, s.gram)
	for k := range order {
		sum += s.gram[k*linalg.Pad(order)+k]
	}
	if !(squares > 1e-24) {
		return 1, nil
	}
	r := &s.rules[s.given-2]
	if r.weight[0] == 0 {
		r.fill(s.df + float64(s.given-2) + 1)
	}
	return kernel.PowerSum(r.weight[:], r.square[:], squares/sum, -sum*sum/squares/2), nil
}

func (s *shadow) save(w *wire.Writer) {
	s.matrix.SaveK(w)
	s.matrix.Save(w)
}

func (s *shadow) load(r *wire.Reader) {
	s.matrix.LoadK(r)
	s.matrix.Load(r)
}
