// Package cores lends the idle cores of a run to work that can be split.
package cores

import (
	"context"
	"runtime"
	"sync/atomic"
)

type key struct{}

// With returns a context that offers the free places of tokens, which holds one token
// for each core at work.
func With(parent context.Context, tokens chan struct{}) context.Context {
	return context.WithValue(parent, key{}, tokens)
}

// Spread calls task for each number below count, on this core and on any that ctx has
// to spare, and returns when all calls have. If a task panics, so does Spread.
func Spread(ctx context.Context, count int, task func(int)) {
	tokens, _ := ctx.Value(key{}).(chan struct{})
	var next, done atomic.Int64
	var failure atomic.Pointer[any]
	call := func(i int) {
		defer func() {
			if value := recover(); value != nil {
				failure.Store(new(value))
			}
			done.Add(1)
		}()
		task(i)
	}
	work := func() {
		for i := int(next.Add(1)); i <= count; i = int(next.Add(1)) {
			call(i - 1)
		}
	}
	for n := 1; n < count && borrow(tokens); n++ {
		go func() {
			work()
			<-tokens
		}()
	}
	// The last tasks end sooner than a sleeping thread would wake.
	for work(); int(done.Load()) < count; {
		runtime.Gosched()
	}
	if value := failure.Load(); value != nil {
		panic(*value) // on the caller's goroutine, where the chain catches it
	}
}

func borrow(tokens chan struct{}) bool {
	select {
	case tokens <- struct{}{}:
		return true
	default:
		return false
	}
}
