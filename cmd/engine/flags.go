package main

import (
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/output/runfolder"
)

// runFlags are the flags of the commands that start or continue a run. Each takes some of them.
type runFlags struct {
	out                                         string
	seed                                        int64
	chains, warmup, draws, thin, threads, chain int
	untilMCSE                                   float64
	maxTime, checkpointEvery                    time.Duration
	quiet, force                                bool
}

// addSettings adds the flags that only a new run can take.
func (f *runFlags) addSettings(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.out, "out", "", "the run `folder` (default: a new one under runs/)")
	flags.Int64Var(&f.seed, "seed", 0, "the random seed")
	flags.IntVar(&f.chains, "chains", 0, "the number of chains")
	flags.IntVar(&f.warmup, "warmup", 0, "iterations to discard at the start of each chain")
	flags.IntVar(&f.thin, "thin", 0, "iterations for each draw that is kept")
	flags.BoolVar(&f.force, "force", false, "overwrite the run in the --out folder")
}

func (f *runFlags) addDraws(cmd *cobra.Command) {
	cmd.Flags().IntVar(&f.draws, "draws", 0, "the number of draws that each chain has in the end")
}

// addSampling adds the flags of a command that samples in this process.
func (f *runFlags) addSampling(cmd *cobra.Command) {
	f.addDraws(cmd)
	flags := cmd.Flags()
	flags.Float64Var(&f.untilMCSE, "until-mcse", 0, "sample until every edge has at most this Monte Carlo `error`; --draws is then a limit")
	flags.DurationVar(&f.maxTime, "max-time", 0, "stop after this `time`, such as 90s, 10m or 2h; the run can be resumed")
	flags.DurationVar(&f.checkpointEvery, "checkpoint-every", 0, "the `time` between checkpoints (default: growing from 1s to 1m)")
	flags.IntVar(&f.threads, "threads", 0, "cores to use (default: all); results do not depend on it")
	flags.BoolVar(&f.quiet, "quiet", false, "show no progress")
}

func (f *runFlags) addChain(cmd *cobra.Command) {
	cmd.Flags().IntVar(&f.chain, "chain", 0, "run only the chain of this `number`, in a folder that other processes share")
}

// apply overrides the settings with the flags that were given.
func (f *runFlags) apply(cmd *cobra.Command, run *engine.Settings) error {
	given := cmd.Flags().Changed
	if given("seed") {
		run.Seed = f.seed
	}
	if given("warmup") {
		run.Warmup = new(int)
	}
	switch {
	case given("until-mcse") && !(f.untilMCSE > 0 && f.untilMCSE < 1):
		return badInputf("--until-mcse must be between 0 and 1, such as 0.01, not %g", f.untilMCSE)
	case f.maxTime < 0 || f.checkpointEvery < 0:
		return badInputf("--max-time and --checkpoint-every cannot be negative; give a time such as 10m")
	case given("until-mcse") || given("draws"): // the flags replace the spec's way to stop
		run.UntilMCSE, run.Draws = f.untilMCSE, 0
	}
	for _, flag := range []struct {
		name         string
		value, least int
		into         *int
	}{
		{"chains", f.chains, 1, &run.Chains}, {"warmup", f.warmup, 0, run.Warmup}, {"draws", f.draws, 1, &run.Draws},
		{"thin", f.thin, 1, &run.Thin}, {"threads", f.threads, 1, &f.threads}, {"chain", f.chain, 1, &f.chain},
	} {
		if !given(flag.name) {
			continue
		}
		if flag.value < flag.least {
			return badInputf("--%s must be at least %d, not %d", flag.name, flag.least, flag.value)
		}
		*flag.into = flag.value
	}
	return nil
}

// checkChain refuses a --chain that the model cannot run, before any file is touched.
func (f *runFlags) checkChain(model *engine.Model) error {
	run := model.Spec().Run
	if f.chain > run.Chains {
		return badInputf("there is no chain %d; choose one from 1 to %d", f.chain, run.Chains)
	}
	if f.chain > 0 {
		return checkApart(run)
	}
	return nil
}

// checkApart refuses settings under which the chains cannot run in processes of their own.
func checkApart(run engine.Settings) error {
	if run.UntilMCSE > 0 {
		return badInputf("stopping at a precision (until_mcse) needs all chains in one process; give --draws in its place")
	}
	return nil
}

// folder is --out, or else a folder named after the input.
func (f *runFlags) folder(input string) string {
	switch {
	case f.out != "":
		return f.out
	case f.force:
		return filepath.Join("runs", stem(input))
	}
	return runfolder.Unused(filepath.Join("runs", stem(input)))
}

func (f *runFlags) existing() runfolder.Existing {
	if f.force {
		return runfolder.Replace
	}
	return runfolder.Refuse
}
