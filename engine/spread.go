package engine

import (
	"context"
	"sync"
	"sync/atomic"
)

// coresKey finds, in the context of a step, the run's tokens for cores.
type coresKey struct{}

// Spread calls task for each number below count, and returns when all calls have.
// Given the context of a step, it also uses the cores of the run that no chain
// needs; with any other, it is a plain loop. The tasks must not depend on each
// other's order. It pays from about 100 microseconds of work in all.
func Spread(ctx context.Context, count int, task func(int)) {
	cores, _ := ctx.Value(coresKey{}).(chan struct{})
	var next atomic.Int64
	var failure atomic.Pointer[error]
	work := func() {
		err := guard(func() error {
			for i := int(next.Add(1)); i <= count; i = int(next.Add(1)) {
				task(i - 1)
			}
			return nil
		})
		if err != nil {
			failure.Store(&err)
		}
	}
	var helpers sync.WaitGroup
	for n := 1; n < count && borrow(cores); n++ {
		helpers.Go(func() {
			work()
			<-cores
		})
	}
	work()
	helpers.Wait()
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
