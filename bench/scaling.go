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
	for _, c := range []struct {
		variables, sweeps int
		megabytes         float64 // the target, if there is one
	}{{100, 1000, 0}, {250, 200, 0}, {500, 80, 0}, {1000, 20, 140}, {2000, 10, 445}} {
		p, err := w.simulated(ctx, c.variables)
		if err != nil {
			return err
		}
		sweep, megabytes, _, err := w.sweepCost(ctx, p, c.sweeps)
		if err != nil {
			return err
		}
		fmt.Fprintf(w.out, "  %4d variables: %7.2f ms a sweep, %4.0f MB", c.variables, 1e3*sweep, megabytes)
		if c.megabytes > 0 {
			fmt.Fprintf(w.out, "; target %.0f MB %s", c.megabytes, verdict(megabytes > 0 && megabytes <= c.megabytes))
		}
		fmt.Fprintln(w.out)
	}
	return nil
}

// cores takes wall time for a second chain on a second core. Two separate processes show
// what the machine allows, since its cores may be shared.
func cores(ctx context.Context, w *workbench) error {
	if !w.wantOurs() {
		return nil
	}
	spec, sweeps := problem{w.dataFile("gene_expression.csv"), "rank-normal", 0.2}.spec(), w.length(5000)
	var together, apart []float64
	for seed := range 2 * w.runs {
		one, errOne := w.runEngine(ctx, spec, seed, sweeps)
		two, errTwo := w.runEngine(ctx, spec, seed, sweeps, "--threads=2", "--chains=2")
		start, errs := time.Now(), make(chan error)
		for range 2 {
			go func() {
				_, err := w.runEngine(ctx, spec, seed, sweeps)
				errs <- err
			}()
		}
		if err := errors.Join(errOne, errTwo, <-errs, <-errs); err != nil {
			return err
		}
		together, apart = append(together, 2*one.wall/two.wall), append(apart, 2*one.wall/time.Since(start).Seconds())
	}
	ratio := median(together)
	fmt.Fprintf(w.out, "  2 chains have %.2f times the throughput of one (%.2f to %.2f); target 1.8 %s. Two processes have %.2f\n",
		ratio, together[0], together[len(together)-1], verdict(ratio >= 1.8), median(apart))
	return nil
}

// spareCore takes wall time too, with reading and writing included.
func spareCore(ctx context.Context, w *workbench) error {
	if !w.wantOurs() {
		return nil
	}
	p, err := w.simulated(ctx, 1000)
	if err != nil {
		return err
	}
	var ratios []float64
	sweeps := w.length(150)
	plain := plainSweeps(sweeps/5, sweeps-sweeps/5)
	for seed := range w.runs {
		one, errOne := w.runEngine(ctx, p.spec(), seed, sweeps, plain...)
		two, errTwo := w.runEngine(ctx, p.spec(), seed, sweeps, append(plain, "--threads=2")...)
		if err := errors.Join(errOne, errTwo); err != nil {
			return err
		}
		ratios = append(ratios, one.wall/two.wall)
	}
	ratio := median(ratios)
	fmt.Fprintf(w.out, "  %.2f times as fast as on one core; target 1.6 %s\n", ratio, verdict(ratio >= 1.6))
	return nil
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
