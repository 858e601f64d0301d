package cores

import (
	"context"
	"runtime"
	"sync/atomic"
	"time"
)

const (
	// Backlog is the most jobs that wait in an Aide's queue.
	Backlog = 256
	// patience is how long an idle helper stays awake. It is a few times what waking one takes.
	patience = 300 * time.Microsecond
	// lease is how long a helper keeps its core before it lets a waiting chain have it.
	lease = 2 * time.Millisecond
)

// An Aide keeps a spare core awake for work that comes in pieces too short to wake one for.
// The helper on that core shares in batches, and between them runs a queue of jobs, in order
// and one at a time. Whatever it does not get to, the owner does, so the results are the
// same with a helper or without. The zero Aide is ready for use, by one goroutine and its jobs.
type Aide struct {
	jobs             [Backlog]func()
	posted, finished atomic.Int64
	// running is held by whoever runs a job.
	running, hired atomic.Bool
	// open holds the batches under way: at most the owner's and a job's.
	open    [2]atomic.Pointer[batch]
	failure atomic.Pointer[any]
}

// Post queues a job. When it returns, fewer than Backlog jobs are unfinished.
func (a *Aide) Post(ctx context.Context, job func()) {
	n := a.posted.Load()
	a.jobs[n%Backlog] = job
	a.posted.Store(n + 1)
	a.hire(ctx)
	if n+1-a.finished.Load() == Backlog {
		a.reach(n + 1 - Backlog/2)
	}
}

// Wait returns when all jobs have. If one has panicked, so does Wait.
func (a *Aide) Wait() {
	a.reach(a.posted.Load())
	if value := a.failure.Swap(nil); value != nil {
		panic(*value)
	}
}

// Spread is the function Spread with the helper. If the batch is long enough to wake them for, other spare cores join in.
func (a *Aide) Spread(ctx context.Context, count int, long bool, task func(int)) {
	b := &batch{count: count, task: task}
	for i := range a.open {
		if a.open[i].CompareAndSwap(nil, b) {
			defer a.open[i].Store(nil)
			break
		}
	}
	if a.hire(ctx); long {
		b.recruit(ctx)
	}
	b.finish()
}

// reach works until so many jobs have finished.
func (a *Aide) reach(count int64) {
	for a.finished.Load() < count {
		if !a.step() {
			runtime.Gosched()
		}
	}
}

// step does what there is to do, and reports whether there was anything.
func (a *Aide) step() (found bool) {
	if a.open[0].Load().work() || a.open[1].Load().work() {
		return true
	}
	if a.finished.Load() == a.posted.Load() || !a.running.CompareAndSwap(false, true) {
		return false
	}
	defer a.running.Store(false)
	if n := a.finished.Load(); n < a.posted.Load() {
		defer func() {
			if value := recover(); value != nil {
				a.failure.CompareAndSwap(nil, new(value))
			}
			a.finished.Add(1)
		}()
		a.jobs[n%Backlog]()
	}
	return true
}

// hire starts a helper, if there is none and a core is spare.
func (a *Aide) hire(ctx context.Context) {
	if a.hired.Load() || !a.hired.CompareAndSwap(false, true) {
		return
	}
	if tokens := tokensOf(ctx); ctx.Err() == nil && borrow(tokens) {
		go a.help(ctx, tokens)
	} else {
		a.hired.Store(false)
	}
}

func (a *Aide) help(ctx context.Context, tokens chan struct{}) {
	defer a.hired.Store(false)
	// A chain that waits for a core gets the place as soon as it is free.
	for kept := true; kept; kept = kept && borrow(tokens) {
		kept = a.serve(ctx)
		<-tokens
	}
}

// serve works for one lease. It stops early, and reports false, if work runs out or ctx ends.
func (a *Aide) serve(ctx context.Context) bool {
	start := time.Now()
	for busy, now := time.Duration(0), time.Duration(0); now < lease; {
		found := a.step()
		switch now = time.Since(start); {
		case ctx.Err() != nil, !found && now-busy > patience:
			return false
		case found:
			busy = now
		default:
			runtime.Gosched()
		}
	}
	return true
}
