package main

import (
	"context"
	"time"
)

// tidyTime is how long interrupted work gets to remove its temporary files.
const tidyTime = 700 * time.Millisecond

// promptly returns soon after ctx ends, even if work is stuck in a stalled pipe or a long
// calculation. The work is then left to end with the process, so it must write nothing that lasts.
func promptly[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var result, none T
	var err error
	done := make(chan struct{})
	go func() {
		defer close(done)
		result, err = work()
	}()
	select {
	case <-done:
		if ctx.Err() == nil {
			return result, err
		}
	case <-ctx.Done():
		select {
		case <-done:
		case <-time.After(tidyTime):
		}
	}
	return none, ctx.Err()
}
