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
	b := &batch{count: count, task: task}
	b.recruit(ctx)
	b.finish()
}

// A batch is numbered tasks, which any core may take.
type batch struct {
	count      int
	task       func(int)
	next, done atomic.Int64
	failure    atomic.Pointer[any]
}

// recruit sets the spare cores to work.
func (b *batch) recruit(ctx context.Context) {
	tokens := tokensOf(ctx)
	for n := 1; n < b.count && borrow(tokens); n++ {
		go func() {
			b.work()
			<-tokens
		}()
	}
}

// work takes tasks until none is left, and reports whether it found any. b may be nil.
func (b *batch) work() (found bool) {
	for b != nil && int(b.next.Load()) < b.count {
		if i := int(b.next.Add(1)); i <= b.count {
			b.call(i - 1)
			found = true
		}
	}
	return found
}

func (b *batch) call(i int) {
	defer func() {
		if value := recover(); value != nil {
			b.failure.Store(new(value))
		}
		b.done.Add(1)
	}()
	b.task(i)
}

func (b *batch) finish() {
	// The last tasks end sooner than a sleeping thread would wake.
	for b.work(); int(b.done.Load()) < b.count; {
		runtime.Gosched()
	}
	if value := b.failure.Load(); value != nil {
		panic(*value) // on the caller's goroutine, where the chain catches it
	}
}

func tokensOf(ctx context.Context) chan struct{} {
	tokens, _ := ctx.Value(key{}).(chan struct{})
	return tokens
}

func borrow(tokens chan struct{}) bool {
	select {
	case tokens <- struct{}{}:
		return true
	default:
		return false
	}
}
