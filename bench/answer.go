package main

import (
	"context"
	"fmt"
	"math"
	"text/tabwriter"
)

// honestyTarget is the most that the true error of the slowest edges may be, over the reported one.
const honestyTarget = 1.25

// An answerCase compares the CPU time that engine fit takes to reach its stopping rule with the release's.
type answerCase struct {
	file   string
	target float64 // for the release's time over ours
}

func (a answerCase) compare(ctx context.Context, w *workbench) error {
	sides, err := w.engineSides(ctx, 4*w.runs, w.runs)
	if err != nil {
		return err
	}
	flags := []string{"--max-time=24h"} // in place of fit's five minutes
	if w.scale < 1 {
		// A stopping rule has no length to scale, so a quick trial gets a limit.
		flags = append(lengths(w.length(1000), w.length(20000)), "--until-mcse=0.01")
	}
	err = w.measure(ctx, w.jobs, sides, nil, func(ctx context.Context, s *side, seed int) (engineRun, error) {
		return w.sample(ctx, s.program, "fit", w.dataFile(a.file), seed, flags)
	})
	if err != nil {
		return err
	}
	return printAnswer(w, sides, "CPU time", trials.seconds, a.target)
}

// answerStocks gives one chain of each side about a minute, and compares what that buys on its slowest edges.
func answerStocks(ctx context.Context, w *workbench) error {
	// leastWarmup is enough for nodewise to learn its schedule.
	const seconds, leastWarmup, target = 60, 96, 4
	p, err := w.stockReturns(ctx)
	if err != nil {
		return err
	}
	sides, err := w.engineSides(ctx, w.runs, w.runs)
	if err != nil {
		return err
	}
	// Iterations differ in cost between the sides, so a pilot sets the length of each.
	err = inParallel(ctx, w.jobs, len(sides), func(ctx context.Context, i int) error {
		sweeps := w.length(5 * leastWarmup)
		pilot, err := w.runSpec(ctx, sides[i].program, p.spec(), 0, sweeps)
		if err == nil {
			sides[i].length = int(float64(sweeps) * seconds * w.scale / pilot.seconds)
		}
		return err
	})
	if err != nil {
		return err
	}
	err = w.measure(ctx, w.jobs, sides, nil, func(ctx context.Context, s *side, seed int) (engineRun, error) {
		warmup := max(s.length/5, w.length(leastWarmup))
		return w.runSpec(ctx, s.program, p.spec(), seed, s.length, lengths(warmup, max(s.length-warmup, warmup))...)
	})
	if err != nil {
		return err
	}
	return printAnswer(w, sides, fmt.Sprintf("CPU × variance of the %d slowest edges", slowEdges), trials.slowCost, target)
}

// printAnswer reports the sides measured, ours first, and compares them by a measure.
func printAnswer(w *workbench, sides []*side, what string, m measure, target float64) error {
	columns := tabwriter.NewWriter(w.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(columns, "  program\truns\tconverged\tdraws/chain\tCPU s/run\tslowest: true error\treported\tlargest sd of any edge\tversion")
	for _, s := range sides {
		between, reported := s.slowVariances()
		fmt.Fprintf(columns, "  %s\t%d\t%d\t%d\t%.2f\t%.4f\t%.4f\t%.4f\t%s\n", s.name, len(s.trials), s.converged,
			s.draws/len(s.trials), s.seconds(), math.Sqrt(between), math.Sqrt(reported), s.widestScatter(), s.version)
	}
	if err := columns.Flush(); err != nil {
		return err
	}
	for _, s := range sides {
		honesty := s.interval(trials.understatement)
		fmt.Fprintf(w.out, "  %s, true ÷ reported error of the %d slowest edges: %v; target %g %s\n",
			s.name, slowEdges, honesty, honestyTarget, verdict(honesty.value <= honestyTarget))
	}
	if len(sides) < 2 {
		return nil
	}
	ours, release := sides[0].trials, sides[1].trials
	ratio, slow := ratioOf(m, release, ours), release.slowest()
	fmt.Fprintf(w.out, "  %s, the release ÷ ours: %v; target %g %s\n", what, ratio, target, verdict(ratio.value >= target))
	printAgreement(w, "edge probabilities", ours, release)
	printAgreement(w, "those of the release's slowest edges", ours.at(slow), release.at(slow))
	return nil
}
