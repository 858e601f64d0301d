package engine

import (
	"context"
	"fmt"
	"log/slog"
	"runtime"
	"slices"
	"time"
)

// RunOptions are the choices that do not change what a chain draws. The zero
// value runs all chains on all cores, in memory.
type RunOptions struct {
	// Threads limits the cores in use (default: all).
	Threads int
	// MaxTime, if positive, stops the chains after about that long. The result is
	// then [Result.Partial], and a run with the same Store goes on from there.
	MaxTime time.Duration
	// Progress is called several times a second for each running chain, and when
	// a chain stops.
	Progress func(Progress)
	// OnDraw is called with every kept draw. An error from it ends the run. Calls
	// of Progress and OnDraw never overlap.
	OnDraw func(Draw) error
	// Logger, if set, is told when chains start and stop, and of warnings.
	Logger *slog.Logger
	// Store receives the draws and checkpoints. A chain that it has a checkpoint
	// for goes on from there. The default keeps them in memory.
	Store Store
	// CheckpointEvery is the time between a chain's checkpoints in Store. By default
	// it grows from a second to a minute, or more if saving is slow. A chain also
	// saves when it stops, and when the context is cancelled.
	CheckpointEvery time.Duration
}

// Progress is how far one chain has come.
type Progress struct {
	Chain int
	// Iteration and Total count iterations, warm-up included. Under
	// [Settings.UntilMCSE], Total grows each time that the precision falls short.
	Iteration, Total int
	Warmup           bool
	// Expected is the number of iterations that the precision so far suggests, for a progress bar.
	// It is at least Total, and may rise or fall.
	Expected int
}

// Run samples all chains and summarises them. If ctx is cancelled, it returns an
// error that wraps ctx.Err(). A failure in a chain is a [*RunError]. If
// [RunOptions.MaxTime] runs out during the warm-up, the error is [ErrNoDraws].
func (m *Model) Run(ctx context.Context, options RunOptions) (*Result, error) {
	if err := m.footprint.admit(m.spec.Run.Chains); err != nil {
		return nil, err
	}
	r := m.newRunner(options)
	for number := 1; number <= m.spec.Run.Chains; number++ {
		r.chains = append(r.chains, &stint{runner: r, number: number})
	}
	least, err := r.leastDraws()
	if err != nil {
		return nil, err
	}
	for {
		draws, onTime, err := r.sampleToLook(ctx, least)
		if err != nil {
			return nil, err
		}
		result, err := m.Summarize(ctx, r.Store)
		if err != nil {
			return nil, err
		}
		if !result.Partial || !onTime || draws == m.spec.Run.Draws {
			for _, warning := range result.Warnings {
				r.Logger.WarnContext(ctx, warning)
			}
			return result, nil
		}
		if err := r.watchSlowest(result, draws); err != nil {
			return nil, err
		}
		least = draws + 1
	}
}

// sampleToLook samples up to the first look, from least draws on, at which the run might
// end, or else until time is up. It leaves the chains saved and closed.
func (r *runner) sampleToLook(ctx context.Context, least int) (draws int, onTime bool, err error) {
	defer func() { err = r.rest(ctx, err) }()
	run := r.model.spec.Run
	for draws = run.nextLook(least); ; draws = run.nextLook(draws + 1) {
		if onTime, err = r.sampleInTime(ctx, draws); err != nil || !onTime || draws == run.Draws || r.crowded() || !r.fallsShort(draws) {
			return draws, onTime, err
		}
	}
}

// RunChain samples one chain into options.Store, for runs whose chains are spread
// over processes. [Model.Summarize] pools them. It returns the number of draws that
// the chain has, which falls short only if [RunOptions.MaxTime] ran out.
func (m *Model) RunChain(ctx context.Context, number int, options RunOptions) (draws int, err error) {
	run := m.spec.Run
	if number < 1 || number > run.Chains {
		return 0, &SpecError{Err: fmt.Errorf("there is no chain %d; choose one from 1 to %d", number, run.Chains)}
	}
	if run.UntilMCSE > 0 {
		return 0, m.spec.blame("run", KeyErrorf("until_mcse", "needs all chains in one process; give a number of draws in its place"))
	}
	r := m.newRunner(options)
	r.chains = []*stint{{runner: r, number: number}}
	kept, err := r.sample(ctx, run.Draws, r.MaxTime)
	return kept[0], r.rest(ctx, err)
}

func (m *Model) newRunner(options RunOptions) *runner {
	r := &runner{model: m, RunOptions: options, start: time.Now(), durable: options.Store != nil}
	if r.Threads <= 0 {
		r.Threads = runtime.GOMAXPROCS(0)
	}
	if r.Logger == nil {
		r.Logger = slog.New(slog.DiscardHandler)
	}
	if r.Store == nil {
		r.Store = newMemoryStore(m.spec.Run.Chains, len(m.plan.Columns))
	}
	r.cores = make(chan struct{}, r.Threads)
	return r
}

// leastDraws is where a run that stops by precision must look first: a chain that
// has passed a look proves that the run did not stop there.
func (r *runner) leastDraws() (least int, err error) {
	if r.model.spec.Run.UntilMCSE == 0 {
		return 0, nil
	}
	for _, s := range r.chains {
		saved, err := r.model.loadCheckpoint(r.Store, s.number)
		if err != nil {
			return 0, fmt.Errorf("chain %d: %w", s.number, err)
		}
		least = max(least, saved.kept)
	}
	return least, nil
}

// sampleInTime is sample under MaxTime. It leaves the last twentieth of the time for
// slow chains to catch up, since many tools read only chains of equal length.
func (r *runner) sampleInTime(ctx context.Context, draws int) (onTime bool, err error) {
	early := r.MaxTime - r.MaxTime/20
	kept, err := r.sample(ctx, draws, early)
	if err == nil && slices.Min(kept) < min(slices.Max(kept), draws) {
		_, err = r.sample(ctx, min(slices.Max(kept), draws), r.MaxTime)
	}
	return !r.late(early), err
}
