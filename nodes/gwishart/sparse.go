package gwishart

import (
	"context"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/sparse"
	"github.com/wishbone/wishbone/internal/numeric/sweep"
)

// sparseLayer is a layer that can give its cross-product on only the pattern of a fixed graph.
type sparseLayer interface {
	ScatterOn(pattern sparse.Pattern, dst []float64) (count float64)
}

// sparseAlgebra serves a node whose graph is fixed, large and sparse.
type sparseAlgebra struct {
	*sparse.Factor
	factored uint64 // the version of the value that the factor belongs to
	definite bool

	chordal        *sparse.Chordal // nil unless the graph is decomposable
	scale, scatter []float64       // on the pattern
}

// sparse returns nil where dense algebra serves. It is put off until first use, because many nodes are built only to be checked.
func (n *Node) sparse() *sparseAlgebra {
	if n.analyzed || !n.graph.Info().Fixed {
		return n.algebra
	}
	n.analyzed = true
	g := (*bitgraph.Graph)(n.graph.Graph())
	if f := sparse.New(g); f != nil {
		n.algebra = &sparseAlgebra{Factor: f, chordal: sparse.NewChordal(g, f.Pattern), scale: make([]float64, f.Len()), scatter: make([]float64, f.Len())}
	}
	return n.algebra
}

// follow factors the value, and reports whether it is positive definite.
func (s *sparseAlgebra) follow(value *engine.Value) bool {
	if s.factored != value.Version() {
		s.Gather(s.K, value.Data(), s.Order)
		s.factored, s.definite = value.Version(), s.Factorize()
	}
	return s.definite
}

// posterior sets s.scale to the posterior's D on the pattern, and returns its δ.
func (s *sparseAlgebra) posterior(n *Node) float64 {
	df, scale := n.Prior()
	s.Gather(s.scale, scale.RawSymmetric().Data, n.p)
	for _, layer := range n.layers {
		if l, ok := layer.(sparseLayer); ok {
			df += l.ScatterOn(s.Pattern, s.scatter)
		} else {
			count, scatter := layer.Scatter()
			s.Gather(s.scatter, scatter.RawSymmetric().Data, scatter.RawSymmetric().Stride)
			df += count
		}
		kernel.Axpy(s.scale, 1, s.scatter)
	}
	return df
}

// stepSparse draws K afresh on a decomposable graph, and else takes a sweep.
func (m *conditional) stepSparse(ctx context.Context, rng *engine.Rand, s *sparseAlgebra) error {
	n, err := m.node, sweep.ErrSingular
	if df := s.posterior(n); s.chordal != nil {
		m.draws++
		err = s.chordal.Draw(rng.Rand, s.K, df, s.scale)
	} else if s.follow(n.value) {
		m.swept++
		err = s.Sweep(ctx, rng.Rand, df, s.scale)
	}
	s.Spread(n.value.Edit(), s.K)
	return err
}
