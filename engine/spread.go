package engine

import (
	"context"
	"runtime"
	"sync/atomic"
)

// coresKey finds, in the context of a step, the run's tokens for cores.
type coresKey struct{}

// Spread calls task for each number below count, and returns when all calls have.
// Given the context of a step, it also uses the cores of the run that no chain
// needs; with any other, it is a plain loop. The tasks must not depend on each
// other's order. It pays from about a millisecond of work, in many short tasks.
func Spread(ctx context.Context, count int, task func(int)) {
	cores, _ := ctx.Value(coresKey{}).(chan struct{})
	var next, done atomic.Int64
	var failure atomic.Pointer[error]
	work := func() {
		for i := int(next.Add(1)); i <= count; i = int(next.Add(1)) {
			if err := guard(func() error { task(i - 1); return nil }); err != nil {
				failure.Store(new(err))
			}
			done.Add(1)
		}
	}
	for n := 1; n < count && borrow(cores); n++ {
		go func() {
			work()
			<-cores
		}()
	}
	// The last tasks end sooner than a sleeping thread would wake.
	for work(); int(done.Load()) < count; {
		runtime.Gosched()
	}
	if err := failure.Load(); err != nil {
		panic(*err) // on the caller's goroutine, where the chain catches it
	}
}

func borrow(cores chan struct{}) bool {
	select {
	case cores <- struct{}{}:
		return true
	default:
		return false
	}
}
