package main

import (
	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/engine"
)

// runFlags are the flags of every command that starts a run.
type runFlags struct {
	out                                  string
	seed                                 int64
	chains, warmup, draws, thin, threads int
	quiet, force                         bool
}

func (f *runFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.out, "out", "", "the run `folder` (default: a new one under runs/)")
	flags.Int64Var(&f.seed, "seed", 0, "the random seed")
	flags.IntVar(&f.chains, "chains", 0, "the number of chains")
	flags.IntVar(&f.warmup, "warmup", 0, "iterations to discard at the start of each chain")
	flags.IntVar(&f.draws, "draws", 0, "draws to keep from each chain")
	flags.IntVar(&f.thin, "thin", 0, "iterations for each draw that is kept")
	flags.IntVar(&f.threads, "threads", 0, "cores to use (default: all); results do not depend on it")
	flags.BoolVar(&f.quiet, "quiet", false, "show no progress")
	flags.BoolVar(&f.force, "force", false, "overwrite the run in the --out folder")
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
	for _, flag := range []struct {
		name         string
		value, least int
		into         *int
	}{
		{"chains", f.chains, 1, &run.Chains}, {"warmup", f.warmup, 0, run.Warmup},
		{"draws", f.draws, 1, &run.Draws}, {"thin", f.thin, 1, &run.Thin}, {"threads", f.threads, 1, &f.threads},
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
