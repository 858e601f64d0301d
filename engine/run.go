package engine

import (
	"context"
	"errors"
	"log/slog"
	"runtime"
	"sync"
	"time"
)

// RunOptions are the choices that do not change what a chain draws. The zero
// value runs all chains on all cores, in memory.
type RunOptions struct {
	// Threads limits the cores in use (default: all).
	Threads int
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
}

// Progress is how far one chain has come.
type Progress struct {
	Chain int
	// Iteration and Total count iterations, warm-up included.
	Iteration, Total int
	Warmup           bool
}

// turn is how long a chain keeps a core before a waiting chain gets it. Taking
// turns keeps all chains equally far along, whenever the run ends.
const turn = 100 * time.Millisecond

// Run samples all chains and summarises them. If ctx is cancelled, it returns an
// error that wraps ctx.Err(). A failure in a chain is a [*RunError].
func (m *Model) Run(ctx context.Context, options RunOptions) (*Result, error) {
	settings := m.spec.Run
	if options.Threads <= 0 {
		options.Threads = runtime.GOMAXPROCS(0)
	}
	if options.Logger == nil {
		options.Logger = slog.New(slog.DiscardHandler)
	}
	if options.Store == nil {
		options.Store = newMemoryStore(settings.Chains, len(m.plan.Columns))
	}
	r := &runner{model: m, RunOptions: options, cores: make(chan struct{}, options.Threads)}
	if err := r.sample(ctx, settings.Draws); err != nil {
		return nil, err
	}
	result, err := m.Summarize(ctx, options.Store)
	if err != nil {
		return nil, err
	}
	for _, warning := range result.Warnings {
		options.Logger.WarnContext(ctx, warning)
	}
	return result, nil
}

type runner struct {
	RunOptions
	model    *Model
	cores    chan struct{} // holds one token for each chain at work
	callback sync.Mutex
}

// sample brings every chain to the given number of draws. The first failure stops the others.
func (r *runner) sample(ctx context.Context, draws int) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var (
		group   sync.WaitGroup
		mu      sync.Mutex
		failure error
	)
	for number := 1; number <= r.model.spec.Run.Chains; number++ {
		group.Go(func() {
			r.cores <- struct{}{}
			defer func() { <-r.cores }()
			if err := guard(func() error { return r.runChain(ctx, number, draws) }); err != nil {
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
	return failure
}

func (r *runner) runChain(ctx context.Context, number, draws int) (err error) {
	chain, err := r.open(ctx, number)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, chain.Close()) }()
	r.Logger.DebugContext(ctx, "chain started", "chain", number, "iteration", chain.iteration)
	for chain.kept < draws {
		if err := r.takeTurn(ctx, chain, draws); err != nil {
			return err
		}
		<-r.cores
		r.cores <- struct{}{}
	}
	r.report(chain, draws)
	r.Logger.DebugContext(ctx, "chain stopped", "chain", number, "iteration", chain.iteration)
	state, err := chain.Checkpoint()
	if err != nil {
		return err
	}
	return r.Store.Save(number, state)
}

func (r *runner) open(ctx context.Context, number int) (*Chain, error) {
	state, err := r.Store.Load(number)
	if err != nil {
		return nil, err
	}
	if state == nil {
		return r.model.NewChain(ctx, number)
	}
	return r.model.RestoreChain(ctx, state)
}

func (r *runner) takeTurn(ctx context.Context, chain *Chain, draws int) error {
	r.report(chain, draws)
	for start := time.Now(); chain.kept < draws && time.Since(start) < turn; {
		if err := chain.Step(ctx); err != nil {
			return err
		}
		if chain.justKept {
			if err := r.deliver(Draw{Chain: chain.number, Number: chain.kept, Values: chain.Draw()}); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *runner) deliver(draw Draw) error {
	if err := r.Store.Append(draw); err != nil || r.OnDraw == nil {
		return err
	}
	r.callback.Lock()
	defer r.callback.Unlock()
	return r.OnDraw(draw)
}

func (r *runner) report(chain *Chain, draws int) {
	if r.Progress == nil {
		return
	}
	run := r.model.spec.Run
	r.callback.Lock()
	defer r.callback.Unlock()
	r.Progress(Progress{
		Chain: chain.number, Iteration: chain.iteration, Total: *run.Warmup + draws*run.Thin,
		Warmup: chain.iteration < *run.Warmup,
	})
}
