package nodewise

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/internal/numeric/sweep"
	"github.com/wishbone/wishbone/nodes/graph"
)

// sampler is the algorithm, apart from any model. A sweep visits each node. A visit opens the
// node's column, redraws its edges (scan, tossAll or exchangeAll), tries swaps, and draws the
// column. Rewiring follows it. Then come the extra visits of the schedule, which a warm-up learns.
type sampler struct {
	p        int
	method   string
	diagonal bool // every prior scale is
	blocks   []*block
	graph    *bitgraph.Graph
	odds     odds
	// probabilities[j,i] is an unbiased estimate, from the last visit to j, of the
	// conditional probability of the edge.
	probabilities *mat.Dense
	counts        *counts

	schedule schedule
	learning *learning     // during a warm-up
	parts    map[int]*part // by size
	// within is the part that this sampler serves, or nil for the whole. unseen counts each
	// node's edges that graph lacks for that reason.
	within *part
	unseen []int

	// The work space of each part.
	neighbors []int // of the visited node, at the start of the visit
	scanning  scanning
	swapping  swapping
	rewiring  rewiring
	pairing   pairing // for the method "exact"
}

// counts are the events of a chain so far.
type counts struct{ sweeps, flips, swaps, transfers, ratios, extraVisits int }

// all lists the counts of format 1, in the order in which they are saved.
func (c *counts) all() []*int { return []*int{&c.sweeps, &c.flips, &c.swaps, &c.transfers, &c.ratios} }

func (c Config) newSampler(p int, blocks []*block) (*sampler, error) {
	diagonal := !slices.ContainsFunc(blocks, func(b *block) bool { return !linalg.IsDiagonal(b.priorScale, p) })
	method, err := c.method(p, diagonal)
	if err != nil {
		return nil, err
	}
	for _, b := range blocks {
		if method == ratioShadow {
			b.shadow = newShadow(p, b.priorDF)
		}
	}
	shareAide(blocks)
	return assemble(p, blocks, method, diagonal), nil
}

func assemble(p int, blocks []*block, method string, diagonal bool) *sampler {
	return &sampler{
		counts: &counts{}, parts: map[int]*part{}, unseen: make([]int, p),
		p: p, method: method, diagonal: diagonal, blocks: blocks, graph: bitgraph.New(p),
		odds: newOdds(p, blocks), probabilities: mat.NewDense(p, p, nil), neighbors: nodeList(p),
		scanning: newScanning(p), swapping: swapping{gain: vector(p), rivals: nodeList(p)},
		rewiring: rewiring{nodes: nodeList(p), sides: [2][]int{nodeList(p), nodeList(p)}},
	}
}

// vector returns a 1 for each node, with room for the kernels to read past the last.
func vector(p int) []float64 { return slices.Repeat([]float64{1}, linalg.Pad(p)+sweep.Slack) }

// nodeList returns an empty list that never needs to grow.
func nodeList(p int) []int { return make([]int, 0, p+1) }

// sweep visits every node, starting from the graph start and leaving the result in s.graph.
func (s *sampler) sweep(ctx context.Context, rng *rand.Rand, start *bitgraph.Graph, prior graph.Prior) error {
	if !(prior.Edge >= 0 && prior.Edge <= 1) {
		return fmt.Errorf("the edge prior is %g; keep it from 0 to 1", prior.Edge)
	}
	defer s.abandonRedraws()
	moved := s.counts.sweeps == 0 || !s.graph.Equal(start)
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
		s.noteDegree(i)
	}
	rewires := s.diagonal && s.blocks[0].df-s.blocks[0].priorDF >= leastRows
	for j := range s.p {
		if j%8 == 7 && ctx.Err() != nil {
			return ctx.Err()
		}
		s.setPrior(j, prior)
		if err := s.visit(ctx, rng, j); err != nil {
			return err
		}
		if rewires {
			if err := s.rewire(ctx, rng, j, prior); err != nil {
				return err
			}
		}
	}
	for k := range s.schedule.groups {
		if err := cmp.Or(ctx.Err(), s.focus(ctx, rng, &s.schedule.groups[k], prior)); err != nil {
			return err
		}
	}
	s.schedule.average(s.probabilities.RawMatrix().Data, s.p)
	s.counts.sweeps++
	for _, b := range s.blocks {
		if err := b.matrix.EndSweep(ctx); err != nil {
			return err
		}
		if b.shadow != nil {
			if err := b.shadow.endSweep(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *sampler) visit(ctx context.Context, rng *rand.Rand, j int) (err error) {
	s.neighbors = s.graph.Neighbors(s.neighbors[:0], j)
	flips := s.counts.flips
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
	// A shadow's column is still a draw from its law if the edges are as they were.
	stale := s.counts.flips != flips || (s.counts.sweeps+j)%shadowLife == 0
	for _, b := range s.blocks {
		if b.column.Draw(ctx, rng, b.df); !stale {
			continue
		}
		if err := b.redrawShadow(ctx, rng, s.graph, j); err != nil {
			return err
		}
	}
	return nil
}

func (s *sampler) degree(i int) int { return s.graph.Degree(i) + s.unseen[i] }

// smallerDegree is d₁, the smaller of the two degrees without the edge itself.
func (s *sampler) smallerDegree(i, j int, present bool) int {
	d := min(s.degree(i), s.degree(j))
	if present {
		d--
	}
	return d
}

// flip adds or removes the edge between i and the visited node j.
func (s *sampler) flip(i, j int, present bool) error {
	s.counts.flips++
	s.graph.Set(i, j, present)
	s.noteDegree(i)
	s.noteDegree(j)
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
	for _, count := range s.counts.all() {
		w.Int(*count)
	}
	s.graph.Save(w)
	for _, b := range s.blocks {
		b.matrix.Save(w)
		if b.shadow != nil {
			b.shadow.save(w)
		}
	}
	w.Int(s.counts.extraVisits)
	s.schedule.save(w)
	if w.Bool(s.learning != nil); s.learning != nil {
		s.learning.save(w)
	}
}

func (s *sampler) load(r *wire.Reader) {
	for _, count := range s.counts.all() {
		*count = r.Int()
	}
	s.graph.Load(r)
	for _, b := range s.blocks {
		b.matrix.Load(r)
		if b.shadow != nil {
			b.shadow.load(r)
		}
	}
	s.schedule, s.learning = schedule{}, nil
	if r.AtEnd() {
		return // a state of format 1, which goes on with plain sweeps
	}
	s.counts.extraVisits = r.Int()
	s.schedule = loadSchedule(r, s.p)
	if r.Bool() {
		s.learning = newLearning(s.p, len(s.blocks))
		s.learning.load(r)
	}
}
