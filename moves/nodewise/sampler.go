package nodewise

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/internal/numeric/sweep"
	"github.com/wishbone/wishbone/nodes/graph"
)

// block is one precision matrix on the graph.
type block struct {
	matrix *sweep.Matrix
	column *sweep.Column
	pair   *sweep.Pair
	shadow *shadow // for that method only

	priorDF, df       float64
	priorScale, scale []float64 // p × p
}

func newBlock(k []float64, df float64, scale *mat.SymDense) *block {
	p := scale.SymmetricDim()
	b := &block{matrix: sweep.New(k, p), priorDF: df, priorScale: scale.RawSymmetric().Data}
	b.column = sweep.NewColumn(b.matrix)
	b.pair = sweep.NewPair(b.column)
	return b
}

func (b *block) setPosterior(df float64, scale *mat.SymDense) {
	b.df, b.scale = df, scale.RawSymmetric().Data
}

// redrawShadow lets the shadow, if there is one, follow the edges of node j.
func (b *block) redrawShadow(ctx context.Context, rng *rand.Rand, g *bitgraph.Graph, j int) error {
	if b.shadow == nil {
		return nil
	}
	return b.shadow.matrix.Redraw(ctx, rng, g, j, b.priorDF, nil)
}

// sampler is the algorithm, apart from any model.
//
// It writes the odds of an edge as weight / against. The weight is the product
// over blocks of √(2π)·ρ for an identity scale; against holds everything else.
type sampler struct {
	p        int
	method   string
	diagonal bool // every prior scale is
	blocks   []*block
	graph    *bitgraph.Graph
	// probabilities[j,i] is an unbiased estimate, from the last visit to j, of the
	// conditional probability of the edge.
	probabilities *mat.Dense

	// bound[d] is the weight if ρ = f(d). With d₀ common neighbours and d₁ the
	// smaller degree, the weight lies from bound[d₁] to bound[d₀].
	bound []float64
	// unit[i] is 1/√D_ii, multiplied over blocks.
	unit []float64

	// For the node being visited, and each other node i:
	common       []int32   // d₀
	upper, lower []float64 // bound[d₀], and bound[degree of i]
	priorAgainst []float64
	against      []float64
	miss, mean   []float64 // see scan
	neighbors    []int     // at the start of the visit
	ones         []float64
	gain         []float64 // see swap
	rivals       []int

	rewiring rewiring
	pairing  pairing // for the method "exact"

	sweeps, flips, swaps, transfers, ratios int
}

func (c Config) newSampler(p int, blocks []*block) (*sampler, error) {
	s := &sampler{p: p, blocks: blocks, graph: bitgraph.New(p), probabilities: mat.NewDense(p, p, nil)}
	s.diagonal = !slices.ContainsFunc(blocks, func(b *block) bool { return !linalg.IsDiagonal(b.priorScale, p) })
	var err error
	if s.method, err = c.method(p, s.diagonal); err != nil {
		return nil, err
	}
	ones := func() []float64 { return slices.Repeat([]float64{1}, linalg.Pad(p)+sweep.Slack) }
	s.bound, s.unit, s.upper, s.lower = ones(), ones(), ones(), ones()
	s.priorAgainst, s.against, s.miss, s.mean = ones(), ones(), ones(), ones()
	s.common, s.neighbors, s.ones = make([]int32, p), make([]int, 0, p), ones()
	list := func() []int { return make([]int, 0, p) }
	s.gain, s.rivals, s.rewiring = ones(), list(), rewiring{nodes: list(), sides: [2][]int{list(), list()}}
	for _, b := range blocks {
		for i := range p {
			s.bound[i] *= math.Sqrt(2*math.Pi) * ratioBound(b.priorDF, float64(i))
			s.unit[i] /= math.Sqrt(b.priorScale[i*p+i])
		}
		if s.method == ratioShadow {
			b.shadow = newShadow(p, b.priorDF)
		}
	}
	return s, nil
}

// ratioBound is f(d) = Γ((δ+d)/2) / (2√π Γ((δ+d+1)/2)).
func ratioBound(df, d float64) float64 {
	top, _ := math.Lgamma((df + d) / 2)
	bottom, _ := math.Lgamma((df + d + 1) / 2)
	return math.Exp(top-bottom) / (2 * math.SqrtPi)
}

// sweep visits every node, starting from the graph start and leaving the result in s.graph.
func (s *sampler) sweep(ctx context.Context, rng *rand.Rand, start *bitgraph.Graph, prior graph.Prior) error {
	if !(prior.Edge >= 0 && prior.Edge <= 1) {
		return fmt.Errorf("the edge prior is %g; keep it from 0 to 1", prior.Edge)
	}
	moved := s.sweeps == 0 || !s.graph.Equal(start)
	s.graph.CopyFrom(start)
	for _, b := range s.blocks {
		b.column.BeginSweep()
		if moved && b.shadow != nil {
			if err := b.shadow.settle(ctx, rng, s.graph); err != nil {
				return err
			}
		}
	}
	for i := range s.p {
		s.lower[i] = s.bound[s.graph.Degree(i)]
	}
	rewires := 0
	if first := s.blocks[0]; s.diagonal && first.df-first.priorDF >= leastRows {
		rewires = rewiresPerVisit
	}
	for j := range s.p {
		if j%8 == 7 && ctx.Err() != nil {
			return ctx.Err()
		}
		s.setPrior(j, prior)
		if err := s.visit(ctx, rng, j); err != nil {
			return err
		}
		for n := 0; n < rewires; n++ {
			if err := s.rewire(ctx, rng, j, prior); err != nil {
				return err
			}
		}
	}
	s.sweeps++
	for _, b := range s.blocks {
		if err := b.matrix.EndSweep(ctx); err != nil {
			return err
		}
		if b.shadow != nil {
			if err := b.shadow.matrix.EndSweep(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

// setPrior fills priorAgainst for node j. A diagonal scale multiplies ρ by √(D_ii D_jj).
func (s *sampler) setPrior(j int, prior graph.Prior) {
	against := (1 - prior.Edge) / prior.Edge
	kernel.Combine(s.priorAgainst[:linalg.Pad(s.p)], against*s.unit[j], s.unit, nil, nil, 0)
	if prior.Pairs == nil {
		return
	}
	for i, x := range prior.Pairs.RawRowView(j) {
		if !math.IsNaN(x) {
			s.priorAgainst[i] = (1 - x) / x * s.unit[j] * s.unit[i]
		}
	}
}

func (s *sampler) visit(ctx context.Context, rng *rand.Rand, j int) (err error) {
	s.neighbors = s.graph.Neighbors(s.neighbors[:0], j)
	for _, b := range s.blocks {
		if err := b.column.Open(j, b.scale[j*s.p:(j+1)*s.p], s.neighbors); err != nil {
			return err
		}
	}
	switch {
	case s.method != ratioExact:
		err = s.scan(rng, j)
	case s.diagonal:
		err = s.tossAll(ctx, rng, j)
	default:
		err = s.exchangeAll(ctx, rng, j)
	}
	for n := 0; n < swapsPerVisit && s.diagonal && err == nil; n++ {
		err = s.swap(ctx, rng, j)
	}
	if err != nil {
		return err
	}
	for _, b := range s.blocks {
		b.column.Draw(ctx, rng, b.df)
		if err := b.redrawShadow(ctx, rng, s.graph, j); err != nil {
			return err
		}
	}
	return nil
}

// evidence is the data's share of against: √(cs)·exp(-r²/2cs).
func evidence(c, s, r float64) float64 {
	t := max(c*s, 1e-200)
	return math.Sqrt(t) * math.Exp(max(-r*r/(2*t), -600))
}

// againstEdge is against for the pair of i and the visited node.
func (s *sampler) againstEdge(i int, present bool) float64 {
	against := s.priorAgainst[i]
	for _, b := range s.blocks {
		variance, residual := b.column.S[i], b.column.R[i]
		if present {
			variance, residual = b.column.Without(i)
		}
		against *= evidence(b.column.C, variance, residual)
	}
	return against
}

// smallerDegree is d₁, the smaller of the two degrees without the edge itself.
func (s *sampler) smallerDegree(i, j int, present bool) int {
	d := min(s.graph.Degree(i), s.graph.Degree(j))
	if present {
		d--
	}
	return d
}

// noteDegrees brings lower up to date for two nodes whose degrees have changed.
func (s *sampler) noteDegrees(i, j int) {
	s.lower[i], s.lower[j] = s.bound[s.graph.Degree(i)], s.bound[s.graph.Degree(j)]
}

// flip adds or removes the edge between i and the visited node j.
func (s *sampler) flip(i, j int, present bool) error {
	s.flips++
	s.graph.Set(i, j, present)
	s.noteDegrees(i, j)
	for _, b := range s.blocks {
		if !present {
			b.column.Remove(i)
		} else if err := b.column.Add(i); err != nil {
			return err
		}
	}
	return nil
}

func (s *sampler) save(w *wire.Writer) {
	w.Grow(2 * len(s.blocks) * s.blocks[0].matrix.SavedSize()) // with the shadows
	w.Int(s.sweeps)
	w.Int(s.flips)
	w.Int(s.swaps)
	w.Int(s.transfers)
	w.Int(s.ratios)
	s.graph.Save(w)
	for _, b := range s.blocks {
		b.matrix.Save(w)
		if b.shadow != nil {
			b.shadow.save(w)
		}
	}
}

func (s *sampler) load(r *wire.Reader) {
	s.sweeps, s.flips, s.swaps, s.transfers, s.ratios = r.Int(), r.Int(), r.Int(), r.Int(), r.Int()
	s.graph.Load(r)
	for _, b := range s.blocks {
		b.matrix.Load(r)
		if b.shadow != nil {
			b.shadow.load(r)
		}
	}
}
