package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"
	"sync"
)

// A side is one sampler's part in a comparison.
type side struct {
	name, version string
	length        int // iterations of a run, where the case sets them
	trials

	// The rest is for a side that is an engine.
	program   string
	firstSeed int
	// converged counts runs, and draws is the sum over them of one chain's draws.
	converged, draws int
}

// engineSides returns this tree's engine and the release, with room for so many runs of
// each, less a side that has none or that -only leaves out. They share no seed, so that
// their errors are independent.
func (w *workbench) engineSides(ctx context.Context, ourRuns, releaseRuns int) (sides []*side, err error) {
	if w.wantOurs() {
		sides = append(sides, &side{name: "Wishbone", program: w.engine, firstSeed: 1, trials: make(trials, ourRuns)})
	}
	if w.wantPeer() && releaseRuns > 0 {
		program, err := w.release(ctx)
		if err != nil {
			return nil, err
		}
		sides = append(sides, &side{name: "the release", program: program, firstSeed: 1 + ourRuns, trials: make(trials, releaseRuns)})
	}
	return sides, nil
}

// measure fills the sides' trials. It spreads each side's runs evenly among the other's,
// so that a change in the machine's speed falls on both.
func (w *workbench) measure(ctx context.Context, jobs int, sides []*side, names []string, run func(context.Context, *side, int) (engineRun, error)) error {
	type turn struct {
		*side
		index int
	}
	var turns []turn
	for _, s := range sides {
		for i := range s.trials {
			turns = append(turns, turn{s, i})
		}
	}
	slices.SortStableFunc(turns, func(a, b turn) int { return cmp.Compare(a.index*len(b.trials), b.index*len(a.trials)) })
	var mu sync.Mutex
	return inParallel(ctx, jobs, len(turns), func(ctx context.Context, i int) error {
		t := turns[i]
		result, err := run(ctx, t.side, t.firstSeed+t.index)
		if err != nil {
			return err
		}
		if t.trials[t.index], err = result.trial(names); err != nil {
			return err
		}
		mu.Lock()
		defer mu.Unlock()
		t.version = result.kernel + " kernel"
		t.draws += result.draws
		if result.converged {
			t.converged++
		}
		fmt.Fprintf(w.progress, "  %s, run %d: %.2f s, %d draws\n", t.name, t.index+1, result.seconds, result.draws)
		return os.RemoveAll(result.dir)
	})
}

// inParallel starts the tasks 0 to n-1 in order, so many at once. The first error cancels the rest.
func inParallel(ctx context.Context, jobs, n int, task func(context.Context, int) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	var group sync.WaitGroup
	slots := make(chan struct{}, jobs)
	for i := range n {
		if slots <- struct{}{}; ctx.Err() != nil {
			break
		}
		group.Go(func() {
			if err := task(ctx, i); err != nil {
				cancel(err)
			}
			<-slots
		})
	}
	group.Wait()
	return context.Cause(ctx)
}

func printAgreement(w *workbench, what string, a, b trials) {
	rms, noise := disagreement(a, b)
	fmt.Fprintf(w.out, "  %s differ by %.4f rms; sampling error alone would give %.4f\n", what, rms, noise)
}
