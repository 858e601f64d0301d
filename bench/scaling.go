package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/wishbone/wishbone"
	"github.com/wishbone/wishbone/engine"
)

// growth shows time and memory against the number of variables.
func growth(ctx context.Context, w *workbench) error {
	if !w.wantOurs() {
		return nil
	}
	for _, c := range []struct{ variables, sweeps int }{{100, 1000}, {250, 200}, {500, 80}, {1000, 20}, {2000, 10}} {
		p, err := w.simulated(ctx, c.variables)
		if err != nil {
			return err
		}
		sweep, megabytes, _, err := w.sweepCost(ctx, p, c.sweeps)
		if err != nil {
			return err
		}
		fmt.Fprintf(w.out, "  %4d variables: %7.2f ms a sweep, %4.0f MB\n", c.variables, 1e3*sweep, megabytes)
	}
	return nil
}

// cores takes wall time, for a second chain on a second core and for a spare core.
func cores(ctx context.Context, w *workbench) error {
	if !w.wantOurs() {
		return nil
	}
	large, err := w.simulated(ctx, 1000)
	if err != nil {
		return err
	}
	speedup := func(p problem, sweeps, chains int) (float64, error) {
		var ratios []float64
		for seed := range w.runs {
			one, err := w.runEngine(ctx, p.spec(), seed, w.length(sweeps))
			if err != nil {
				return 0, err
			}
			two, err := w.runEngine(ctx, p.spec(), seed, w.length(sweeps), "--threads=2", fmt.Sprint("--chains=", chains))
			if err != nil {
				return 0, err
			}
			ratios = append(ratios, float64(chains)*one.wall/two.wall)
		}
		return median(ratios), nil
	}
	chains, err := speedup(problem{w.dataFile("gene_expression.csv"), "rank-normal", 0.2}, 10000, 2)
	if err != nil {
		return err
	}
	fmt.Fprintf(w.out, "  gene100, 2 chains on 2 cores: %.2f times the throughput of one; target 1.8 %s\n", chains, verdict(chains >= 1.8))
	spare, err := speedup(large, 150, 1)
	fmt.Fprintf(w.out, "  1,000 variables, 1 chain on 2 cores: %.2f times as fast as on one\n", spare)
	return err
}

// cancellation finds the longest that a run at 1,000 variables goes on after its context has ended, in any phase.
func cancellation(ctx context.Context, w *workbench) error {
	if !w.wantOurs() {
		return nil
	}
	p, err := w.simulated(ctx, 1000)
	if err != nil {
		return err
	}
	spec, err := engine.Parse(ctx, []byte("run = { warmup = 2, draws = 3 }\n"+p.spec()), ".", wishbone.Registry())
	if err != nil {
		return err
	}
	var longest time.Duration
	for limit, done := 50*time.Millisecond, false; !done; limit += 350 * time.Millisecond {
		start := time.Now()
		brief, cancel := context.WithTimeout(ctx, limit)
		model, err := spec.Compile(brief, wishbone.Registry())
		if err == nil {
			_, err = model.Run(brief, engine.RunOptions{})
		}
		cancel()
		if done = err == nil; !done && !errors.Is(err, context.DeadlineExceeded) {
			return err
		}
		longest = max(longest, time.Since(start)-limit)
	}
	fmt.Fprintf(w.out, "  the longest wait was %.2f s; target 1 %s\n", longest.Seconds(), verdict(longest < time.Second))
	return nil
}
