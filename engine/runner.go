package engine

import (
	"cmp"
	"context"
	"sync"
	"time"

	"github.com/wishbone/wishbone/internal/base/cores"
)

const (
	// turn is how long a chain keeps a core before a waiting chain gets it. Taking
	// turns keeps all chains equally far along, whenever the run ends.
	turn = 100 * time.Millisecond
	// grace is how long a cancelled iteration may go on, so that its chain can be saved.
	grace = 500 * time.Millisecond
	// savingShare is the least ratio of sampling time to the time spent on checkpoints.
	savingShare = 20
)

// runner shares the cores among some chains of a model.
type runner struct {
	RunOptions
	model    *Model
	chains   []*stint
	shift    *shift // nil while the chains are closed
	watch    *watch // may be nil
	expected int    // the draws that each chain seems to need, or 0
	start    time.Time
	durable  bool          // the store outlives the run
	cores    chan struct{} // holds one token for each chain at work
	callback sync.Mutex
}

// late reports whether a time limit, of which 0 is none, has passed.
func (r *runner) late(limit time.Duration) bool { return limit > 0 && time.Since(r.start) >= limit }

// shift holds the contexts of the open chains, whose nodes may keep them until they are closed.
type shift struct {
	// ctx stops the chains between two iterations, and work within one.
	ctx, work       context.Context
	cancel, release func()
}

func (r *runner) newShift(parent context.Context) *shift {
	ctx, cancel := context.WithCancel(parent)
	s := &shift{ctx: ctx, work: ctx, cancel: cancel, release: cancel}
	if r.durable {
		work, abandon := context.WithCancel(context.WithoutCancel(ctx))
		stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, abandon) })
		s.work, s.release = work, func() { stop(); abandon(); cancel() }
	}
	s.work = cores.With(s.work, r.cores)
	return s
}

// sampleTogether is sample for chains that are open at once. The first failure stops the others.
func (r *runner) sampleTogether(parent context.Context, chains []*stint, draws int, limit time.Duration) (kept []int, failure error) {
	if r.shift == nil {
		r.shift = r.newShift(parent)
	}
	ctx, work, cancel := r.shift.ctx, r.shift.work, r.shift.cancel
	var group sync.WaitGroup
	var mu sync.Mutex
	kept = make([]int, len(chains))
	for i, s := range chains {
		group.Go(func() {
			r.cores <- struct{}{}
			defer func() { <-r.cores }()
			s.draws, s.limit, s.stopped = draws, limit, ctx.Err
			err := guard(func() error { return s.run(work) })
			if s.chain != nil {
				kept[i] = s.chain.kept
			}
			if err != nil {
				mu.Lock()
				defer mu.Unlock()
				if failure == nil || interrupted(failure) && !interrupted(err) {
					failure = err
				}
				cancel()
			}
		})
	}
	group.Wait()
	if interrupted(failure) && parent.Err() != nil {
		failure = parent.Err()
	}
	return kept, failure
}

// rest saves and closes the chains that are open, after sampling has ended with that failure or none.
func (r *runner) rest(ctx context.Context, failure error) error {
	if r.shift == nil {
		return failure
	}
	var group sync.WaitGroup
	errs := make([]error, len(r.chains))
	for i, s := range r.chains {
		group.Go(func() {
			r.cores <- struct{}{}
			defer func() { <-r.cores }()
			errs[i] = guard(func() error { return s.close(ctx, r.durable || failure == nil) })
		})
	}
	group.Wait()
	r.shift.release()
	r.shift = nil
	if err := cmp.Or(errs...); err != nil && (failure == nil || interrupted(failure)) {
		return err
	}
	return failure
}
