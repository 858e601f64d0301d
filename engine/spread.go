package engine

import (
	"context"

	"github.com/wishbone/wishbone/internal/base/cores"
)

// Spread calls task for each number below count, and returns when all calls have.
// Given the context of a step, it also uses the cores of the run that no chain
// needs; with any other, it is a plain loop. The tasks must not depend on each
// other's order. It pays from about a millisecond of work, in many short tasks.
func Spread(ctx context.Context, count int, task func(int)) {
	cores.Spread(ctx, count, func(i int) {
		if err := guard(func() error { task(i); return nil }); err != nil {
			panic(err) // with the stack of the task's own goroutine
		}
	})
}
