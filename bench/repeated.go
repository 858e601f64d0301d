package main

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
)

func seriesFlags() []string { return []string{"--subject=id", "--time=time"} }

// repeatedCase measures what repeated measures cost beside pooled rows, and how a sweep grows with the series.
func repeatedCase(ctx context.Context, w *workbench) error {
	if !w.wantOurs() {
		fmt.Fprintln(w.out, "This case has no peer.")
		return nil
	}
	short, err := w.simulatedSeries(ctx, 100)
	if err != nil {
		return err
	}
	if err := w.besidePooled(ctx, short); err != nil {
		return err
	}
	long, err := w.simulatedSeries(ctx, 1000)
	if err != nil {
		return err
	}
	var micros [2]float64
	for i, file := range []string{short, long} {
		if micros[i], err = w.seriesSweep(ctx, file); err != nil {
			return err
		}
	}
	fmt.Fprintf(w.out, "One sweep: %.0f CPU µs at 100 times, and %.0f at 1,000. Ten times the rows cost %.2f times as much.\n",
		micros[0], micros[1], micros[1]/micros[0])
	return nil
}

// simulatedSeries returns a file of 100 subjects and 10 variables.
func (w *workbench) simulatedSeries(ctx context.Context, times int) (string, error) {
	dir := filepath.Join(w.temp, "series-"+strconv.Itoa(times))
	_, err := output(exec.CommandContext(ctx, w.engine, "simulate", "--subjects=100", "--times", strconv.Itoa(times), "--variables=10", "--seed=1", "--out", dir))
	return filepath.Join(dir, "data.csv"), err
}

// besidePooled times fit as a user runs it, with its own length, and with reading and the report included.
func (w *workbench) besidePooled(ctx context.Context, file string) error {
	const target = 10.0
	var seconds [2]float64
	for side, flags := range [][]string{seriesFlags(), {"--exclude=id,time", "--layer=gaussian"}} {
		var times, draws []float64
		converged := 0
		for seed := range w.runs {
			fmt.Fprintf(w.progress, "repeated: fit %d of %d\n", side*w.runs+seed+1, 2*w.runs)
			run, err := w.sample(ctx, w.engine, "fit", file, seed+1, flags)
			if err != nil {
				return err
			}
			if times, draws = append(times, run.seconds), append(draws, float64(run.draws)); run.converged {
				converged++
			}
		}
		seconds[side] = median(times)
		fmt.Fprintf(w.out, "%-16s %.2f CPU s and %.0f draws a chain (medians); %d of %d runs converged.\n",
			[]string{"Three networks:", "Pooled rows:"}[side], seconds[side], median(draws), converged, w.runs)
	}
	ratio := seconds[0] / seconds[1]
	fmt.Fprintf(w.out, "Three networks ÷ pooled rows: %.1f (target: at most %g, %s).\n", ratio, target, verdict(ratio <= target))
	return nil
}

// seriesSweep is the CPU microseconds of a sweep. Reading and summaries cost about the same in runs of two lengths, so they cancel.
func (w *workbench) seriesSweep(ctx context.Context, file string) (float64, error) {
	base, more := w.length(4000), w.length(20000)
	var micros []float64
	for seed := range w.runs {
		fmt.Fprintf(w.progress, "repeated: sweeps, run %d of %d\n", seed+1, w.runs)
		var seconds [2]float64
		for i, draws := range []int{base, base + more} {
			run, err := w.sample(ctx, w.engine, "fit", file, seed+1, slices.Concat(seriesFlags(), plainSweeps(40, draws), []string{"--chains=1"}))
			if err != nil {
				return 0, err
			}
			seconds[i] = run.seconds
		}
		micros = append(micros, 1e6*(seconds[1]-seconds[0])/float64(more))
	}
	return median(micros), nil
}
