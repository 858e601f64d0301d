package nodewise

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/nodes/graph"
)

// In a part of more than cheapPart nodes, only every other visit tries rewiring.
const cheapPart = 96

// part is a sampler for one group of a schedule at a time, on the few nodes that matter to it.
// A visit there costs what it would in a small model, however large the whole is.
//
// Its nodes are the group's members, then the group's candidates, and then any other neighbours that
// the members happen to have. Edges to the last are held as they are, so the part stays the same
// while it is at work, and its visits leave the posterior invariant.
type part struct {
	*sampler
	whole *sampler
	nodes []int // their numbers in the whole
	place []int // for each node of the whole, its place in nodes from 1, or 0
	free  int   // how many are members
	// against holds priorAgainst, and sums the estimates of edges, in a row for each member.
	against, sums []float64
	// synced is the part's graph as the whole last saw it, and moved marks members whose edges changed.
	synced *bitgraph.Graph
	moved  []bool
}

// partOf returns the part with room for so many nodes.
func (s *sampler) partOf(nodes int) *part {
	size := linalg.Pad(nodes)
	if t, ok := s.parts[size]; ok {
		return t
	}
	var blocks []*block
	for _, b := range s.blocks {
		small := newBlock(make([]float64, size*size), b.priorDF, mat.NewSymDense(size, nil))
		small.scale = small.priorScale // of which only the whole has need
		blocks = append(blocks, small)
	}
	t := &part{
		sampler: assemble(size, blocks, s.method, true), whole: s, place: make([]int, s.p), nodes: nodeList(size),
		against: make([]float64, min(size, maxMembers)*len(vector(size))), sums: make([]float64, min(size, maxMembers)*size),
		synced: bitgraph.New(size), moved: make([]bool, size),
	}
	t.within, t.odds.bound, t.counts = t, s.odds.bound, s.counts
	s.parts[size] = t
	return t
}

// focus makes a group's extra visits, and adds their estimates to s.probabilities.
func (s *sampler) focus(ctx context.Context, rng *rand.Rand, g *group, prior graph.Prior) error {
	nodes := append(s.rewiring.nodes[:0], g.nodes...)
	for _, j := range g.members() {
		s.neighbors = s.graph.Neighbors(s.neighbors[:0], j)
		for _, i := range s.neighbors {
			if !g.holds[i] && !slices.Contains(nodes[len(g.nodes):], i) {
				nodes = append(nodes, i)
			}
		}
	}
	t := s.partOf(len(nodes))
	t.cutGraph(nodes, len(g.visits))
	t.cutPrior(len(g.nodes), prior)
	t.cutBlocks()
	for _, a := range g.order {
		if err := t.visitMember(ctx, rng, a); err != nil {
			return err
		}
	}
	s.counts.extraVisits += len(g.order)
	for a, j := range g.members() {
		row := s.probabilities.RawRowView(j)
		for b, i := range g.nodes {
			row[i] += t.sums[a*t.p+b]
		}
	}
	return t.paste(ctx, rng)
}

func (t *part) cutGraph(nodes []int, free int) {
	t.nodes, t.free = append(t.nodes[:0], nodes...), free
	t.graph.Clear()
	clear(t.place)
	for a, j := range t.nodes {
		t.place[j] = a + 1
		t.whole.neighbors = t.whole.graph.Neighbors(t.whole.neighbors[:0], j)
		for _, i := range t.whole.neighbors {
			if t.place[i] > 0 {
				t.graph.Set(a, t.place[i]-1, true)
			}
		}
	}
	t.synced.CopyFrom(t.graph)
	clear(t.moved)
	clear(t.unseen)
	for b, i := range t.nodes {
		t.unseen[b] = t.whole.graph.Degree(i) - t.graph.Degree(b)
	}
	for b := range t.p {
		t.noteDegree(b)
	}
}

// cutPrior leaves the pairs with the first open nodes to the prior, and requires or forbids the others.
func (t *part) cutPrior(open int, prior graph.Prior) {
	for a, j := range t.nodes[:t.free] {
		row := t.priorRow(a)
		for b := range row {
			switch {
			case b < open:
				row[b] = t.whole.pairAgainst(j, t.nodes[b], prior)
			case b < t.p && t.graph.Has(a, b):
				row[b] = 0
			default:
				row[b] = math.Inf(1)
			}
		}
	}
}

func (t *part) priorRow(member int) []float64 {
	width := len(t.odds.unit)
	return t.against[member*width : (member+1)*width]
}

func (t *part) cutBlocks() {
	clear(t.sums)
	for k, b := range t.blocks {
		from := t.whole.blocks[k]
		b.matrix.Cut(from.matrix, t.nodes, t.free)
		b.column.BeginSweep()
		b.df = from.df
		for a, j := range t.nodes[:t.free] {
			row, wide := b.scale[a*t.p:(a+1)*t.p], from.scale[j*t.whole.p:]
			clear(row)
			for c, i := range t.nodes {
				row[c] = wide[i]
			}
		}
		for c, i := range t.nodes {
			b.scale[c*t.p+c] = from.scale[i*t.whole.p+i]
		}
	}
}

func (t *part) visitMember(ctx context.Context, rng *rand.Rand, a int) error {
	t.odds.priorAgainst = t.priorRow(a)
	if err := t.visit(ctx, rng, a); err != nil {
		return err
	}
	kernel.Axpy(t.sums[a*t.p:(a+1)*t.p], 1, t.probabilities.RawRowView(a))
	if t.p > cheapPart && rng.IntN(2) == 0 {
		return nil
	}
	return t.rewire(ctx, rng, a, graph.Prior{}) // the part has its own prior
}

// sync brings the whole's graph up to date.
func (t *part) sync() {
	var changed [64]int
	for a, j := range t.nodes[:t.free] {
		for w, word := range t.graph.Row(a) {
			for _, b := range bitgraph.AppendBits(changed[:0], w, word^t.synced.Row(a)[w]) {
				present := t.graph.Has(a, b)
				t.synced.Set(a, b, present)
				t.whole.graph.Set(j, t.nodes[b], present)
				t.moved[a] = true
			}
		}
	}
}

// inWhole returns the sampler that knows the whole graph, which ρ depends on, and a pair's numbers there.
func (s *sampler) inWhole(i, j int) (*sampler, int, int) {
	t := s.within
	if t == nil {
		return s, i, j
	}
	t.sync()
	return t.whole, t.nodes[i], t.nodes[j]
}

// paste hands the result back to the whole, whose shadows catch up only now.
func (t *part) paste(ctx context.Context, rng *rand.Rand) error {
	t.sync()
	for k, b := range t.whole.blocks {
		if err := b.matrix.Paste(ctx, t.blocks[k].matrix, t.nodes, t.free); err != nil {
			return err
		}
		for a, j := range t.nodes[:t.free] {
			if !t.moved[a] {
				continue
			}
			if err := b.redrawShadow(ctx, rng, t.whole.graph, j); err != nil {
				return err
			}
		}
	}
	return nil
}
