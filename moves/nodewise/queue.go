package nodewise

import (
	"context"
	"math/rand/v2"

	"github.com/wishbone/wishbone/internal/base/cores"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
)

// queue holds the redraws that a large shadow has yet to make. The chain needs the shadow only
// for share, so until then they can run on a spare core, or one after another with a warm cache.
// Each has its own copy of the neighbours and its own seed, so when it runs makes no difference.
type queue struct {
	redraws []redraw // a ring, made on first use
	next    int

	// These belong to the redraws until catchUp.
	source rand.PCG
	rng    *rand.Rand
	err    error
}

type redraw struct {
	nodes []int // the node, and then its neighbours
	seed  [2]uint64
	ctx   context.Context // of the sweep
	run   func()
}

// redraw draws column j under g, at once or by the next catchUp.
func (s *shadow) redraw(ctx context.Context, rng *rand.Rand, g *bitgraph.Graph, j int) error {
	aide, q := s.matrix.Aide(), &s.queue
	if aide == nil {
		return s.matrix.Redraw(ctx, rng, g, j, s.df, nil)
	}
	if q.redraws == nil {
		s.makeQueue()
	}
	r := &q.redraws[q.next]
	q.next, r.ctx = (q.next+1)%len(q.redraws), ctx
	r.nodes, r.seed = g.Neighbors(append(r.nodes[:0], j), j), [2]uint64{rng.Uint64(), rng.Uint64()}
	aide.Post(ctx, r.run)
	return nil
}

func (s *shadow) makeQueue() {
	q := &s.queue
	q.redraws, q.rng = make([]redraw, cores.Backlog), rand.New(&q.source)
	for i := range q.redraws {
		r := &q.redraws[i]
		r.run = func() {
			if q.err == nil {
				q.err = r.ctx.Err()
			}
			if q.err == nil {
				q.source.Seed(r.seed[0], r.seed[1])
				q.err = s.matrix.RedrawAmong(r.ctx, q.rng, r.nodes, s.df, nil)
			}
		}
	}
}

// catchUp finishes the queued redraws, and returns the first error among them.
func (s *shadow) catchUp() (err error) {
	if q := &s.queue; q.redraws != nil {
		s.matrix.Aide().Wait()
		err, q.err = q.err, nil
	}
	return err
}

// endSweep brings the shadow up to date.
func (s *shadow) endSweep(ctx context.Context) error {
	if err := s.catchUp(); err != nil {
		return err
	}
	return s.matrix.EndSweep(ctx)
}

// abandonRedraws makes sure that no redraw outlives a sweep that fails.
func (s *sampler) abandonRedraws() {
	for _, b := range s.blocks {
		if b.shadow != nil {
			_ = b.shadow.catchUp() // the sweep has its own error
		}
	}
}
