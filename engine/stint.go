package engine

import (
	"cmp"
	"context"
	"errors"
	"time"
)

// stint is one chain's part in a run. The chain stays open from one call of sample to the next.
type stint struct {
	*runner
	number int

	// These belong to the current call of sample.
	draws   int
	limit   time.Duration
	stopped func() error // says that the chain should stop

	chain   *Chain
	sound   bool // the chain is between two iterations, and the store has all its draws
	saved   int  // the iteration of the checkpoint in the store
	saveDue time.Time
}

func (s *stint) run(ctx context.Context) error {
	if s.chain == nil {
		if err := s.open(ctx); err != nil {
			return err
		}
	}
	s.sound = false
	for s.chain.kept < s.draws && s.stopped() == nil && !s.late(s.limit) {
		if err := s.takeTurn(ctx); err != nil {
			return err
		}
		<-s.cores
		s.cores <- struct{}{}
	}
	s.report()
	if s.stopped() != nil && s.durable { // at once, since another chain may be slow to stop
		return cmp.Or(s.save(), s.stopped())
	}
	s.sound = true
	return s.stopped()
}

func (s *stint) open(ctx context.Context) error {
	if err := s.stopped(); err != nil {
		return err
	}
	state, err := s.Store.Load(s.number)
	switch {
	case err != nil:
	case state == nil:
		s.chain, err = s.model.NewChain(ctx, s.number)
	default:
		s.chain, err = s.model.RestoreChain(ctx, state)
	}
	if err != nil {
		return err
	}
	s.Logger.DebugContext(ctx, "chain started", "chain", s.number, "iteration", s.chain.iteration)
	s.saved = s.chain.iteration
	s.planSave(0)
	return nil
}

func (s *stint) close(ctx context.Context, save bool) (err error) {
	if s.chain == nil {
		return nil
	}
	defer func() { err, s.chain = errors.Join(err, s.chain.Close()), nil }()
	s.Logger.DebugContext(ctx, "chain stopped", "chain", s.number, "iteration", s.chain.iteration)
	if save && s.sound {
		return s.save()
	}
	return nil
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
	parts, err := s.chain.checkpointParts()
	if err == nil {
		err = saveParts(s.Store, s.number, parts)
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
	r.watch.add(draw)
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
		Warmup: s.chain.iteration < *run.Warmup, Expected: *run.Warmup + max(s.draws, s.expected)*run.Thin,
	})
}
