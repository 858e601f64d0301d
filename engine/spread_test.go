package engine

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/wishbone/wishbone/internal/base/cores"
)

func TestSpreadCallsEachTaskOnceAndPassesPanicsOn(t *testing.T) {
	for _, ctx := range []context.Context{t.Context(), cores.With(t.Context(), make(chan struct{}, 3))} {
		calls, fault := make([]int, 1000), errors.New("out of cheese")
		err := guard(func() error {
			Spread(ctx, len(calls), func(i int) {
				if calls[i]++; i == 700 {
					panic(fault)
				}
			})
			return nil
		})
		if slices.Min(calls) != 1 || slices.Max(calls) != 1 || !errors.Is(err, fault) {
			t.Errorf("from %d to %d calls of a task, and the error %v", slices.Min(calls), slices.Max(calls), err)
		}
	}
}
