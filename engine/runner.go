package engine

import (
	"context"
	"errors"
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
	chains   []int
	start    time.Time
	durable  bool          // the store outlives the run
	cores    chan struct{} // holds one token for each chain at work
	callback sync.Mutex
}

// late reports whether a time limit, of which 0 is none, has passed.
func (r *runner) late(limit time.Duration) bool { return limit > 0 && time.Since(r.start) >= limit }

// sample brings each chain to the given number of draws, or as far as the time limit
// allows, and returns the numbers reached. The first failure stops the others.
func (r *runner) sample(parent context.Context, draws int, limit time.Duration) (kept []int, failure error) {
	ctx, cancel := context.WithCancel(parent)
	defer cancel()
	work := ctx
	if r.durable {
		var abandon context.CancelFunc
		work, abandon = context.WithCancel(context.WithoutCancel(ctx))
		defer abandon()
		defer context.AfterFunc(ctx, func() { time.AfterFunc(grace, abandon) })()
	}
	work = cores.With(work, r.cores)
	var group sync.WaitGroup
	var mu sync.Mutex
	kept = make([]int, len(r.chains))
	for i, number := range r.chains {
		group.Go(func() {
			r.cores <- struct{}{}
			defer func() { <-r.cores }()
			s := stint{runner: r, draws: draws, limit: limit, stopped: ctx.Err}
			err := guard(func() error { return s.run(work, number) })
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

// stint is one chain's part in a call of sample.
type stint struct {
	*runner
	draws   int
	limit   time.Duration
	stopped func() error // says that the chain should save and stop

	chain   *Chain
	saved   int // the iteration of the checkpoint in the store
	saveDue time.Time
}

func (s *stint) run(ctx context.Context, number int) (err error) {
	if err := s.open(ctx, number); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.chain.Close()) }()
	s.Logger.DebugContext(ctx, "chain started", "chain", number, "iteration", s.chain.iteration)
	s.saved = s.chain.iteration
	s.planSave(0)
	for s.chain.kept < s.draws && s.stopped() == nil && !s.late(s.limit) {
		if err := s.takeTurn(ctx); err != nil {
			return err
		}
		<-s.cores
		s.cores <- struct{}{}
	}
	s.report()
	s.Logger.DebugContext(ctx, "chain stopped", "chain", number, "iteration", s.chain.iteration)
	if s.durable || s.stopped() == nil {
		if err := s.save(); err != nil {
			return err
		}
	}
	return s.stopped()
}

func (s *stint) open(ctx context.Context, number int) error {
	if err := s.stopped(); err != nil {
		return err
	}
	state, err := s.Store.Load(number)
	switch {
	case err != nil:
	case state == nil:
		s.chain, err = s.model.NewChain(ctx, number)
	default:
		s.chain, err = s.model.RestoreChain(ctx, state)
	}
	return err
}

func (s *stint) takeTurn(ctx context.Context) error {
	s.report()
	start, length, chain := time.Now(), turn, s.chain
	if s.CheckpointEvery > 0 {
		length = min(length, s.CheckpointEvery)
	}
	for chain.kept < s.draws && s.stopped() == nil {
		if err := chain.Step(ctx); err != nil {
			return err
		}
		if chain.justKept {
			if err := s.deliver(Draw{Chain: chain.number, Number: chain.kept, Values: chain.Draw()}); err != nil {
				return err
			}
		}
		if time.Since(start) >= length {
			break
		}
	}
	if s.durable && time.Now().After(s.saveDue) {
		return s.save()
	}
	return nil
}

func (s *stint) save() error {
	if s.saved == s.chain.iteration {
		return nil
	}
	start := time.Now()
	state, err := s.chain.Checkpoint()
	if err == nil {
		err = s.Store.Save(s.chain.number, state)
	}
	s.saved = s.chain.iteration
	s.planSave(time.Since(start))
	return err
}

func (s *stint) planSave(cost time.Duration) {
	pause := s.CheckpointEvery
	if pause <= 0 {
		pause = max(min(time.Since(s.start), time.Minute), time.Second, savingShare*cost)
	}
	s.saveDue = time.Now().Add(pause)
}

func (r *runner) deliver(draw Draw) error {
	if err := r.Store.Append(draw); err != nil || r.OnDraw == nil {
		return err
	}
	r.callback.Lock()
	defer r.callback.Unlock()
	return r.OnDraw(draw)
}

func (s *stint) report() {
	if s.Progress == nil {
		return
	}
	run := s.model.spec.Run
	s.callback.Lock()
	defer s.callback.Unlock()
	s.Progress(Progress{
		Chain: s.chain.number, Iteration: s.chain.iteration, Total: *run.Warmup + s.draws*run.Thin,
		Warmup: s.chain.iteration < *run.Warmup,
	})
}
