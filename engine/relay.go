package engine

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"time"
)

// crowded reports whether memory is too short to have all chains open.
func (r *runner) crowded() bool { return r.model.footprint.seats(len(r.chains)) < len(r.chains) }

// sample brings each chain to the given number of draws, or as far as the time limit allows,
// and returns the numbers reached. Chains that do not fit in memory together run in
// batches, each of which gets an equal share of the time that is left.
func (r *runner) sample(ctx context.Context, draws int, limit time.Duration) ([]int, error) {
	if !r.crowded() {
		return r.sampleTogether(ctx, r.chains, draws, limit)
	}
	batches := slices.Collect(slices.Chunk(r.chains, r.model.footprint.seats(len(r.chains))))
	for {
		var kept []int
		for i, batch := range batches {
			share := limit
			if spent := time.Since(r.start); spent < limit {
				share = spent + (limit-spent)/time.Duration(len(batches)-i)
			}
			reached, err := r.sampleTogether(ctx, batch, draws, share)
			if err = cmp.Or(r.rest(ctx, err), ctx.Err()); err != nil {
				return nil, err
			}
			kept = append(kept, reached...)
			runtime.GC() // the next batch needs this one's memory
		}
		if slices.Min(kept) >= draws || r.late(limit) {
			return kept, nil
		}
	}
}
