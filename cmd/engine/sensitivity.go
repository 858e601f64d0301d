package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/output/describe"
	"github.com/wishbone/wishbone/internal/output/graphview"
	"github.com/wishbone/wishbone/internal/tools/sensitivity"
)

// A refit need only place each edge on one side of 0.5, so it is shorter than a fit.
const (
	refitMCSE = 0.025
	refitTime = time.Minute
)

func sensitivityCommand() *cobra.Command {
	var flags runFlags
	var edges, scales []string
	cmd := &cobra.Command{
		Use:   "sensitivity DIR",
		Short: "Refit a run under other priors, and say which conclusions change",
		Long: "Refit a run under a grid of edge priors and scales, and write sensitivity.csv to its folder.\n" +
			"Unless --draws is given, each refit samples as with --until-mcse 0.025 --max-time 1m.",
		Example: `  engine sensitivity runs/survey
  engine sensitivity runs/survey --edge-prior 0.1,0.5 --scale learn`,
		Args: oneArgument("the run folder"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return runSensitivity(cmd, args[0], edges, scales, &flags)
		},
	}
	set := cmd.Flags()
	set.StringSliceVar(&edges, "edge-prior", nil, "the `probabilities` to try (default: a quarter of the run's odds, and four times)")
	set.StringSliceVar(&scales, "scale", nil, "the `scales` to try (default: a quarter of the run's, four times, and learn)")
	flags.addDraws(cmd)
	set.Float64Var(&flags.untilMCSE, "until-mcse", 0, "sample each refit until every edge has at most this Monte Carlo `error`")
	set.DurationVar(&flags.maxTime, "max-time", 0, "the most `time` for each refit, such as 90s or 10m")
	set.IntVar(&flags.threads, "threads", 0, "cores to use (default: all)")
	set.BoolVar(&flags.quiet, "quiet", false, "show no progress")
	return cmd
}

func runSensitivity(cmd *cobra.Command, dir string, edges, scales []string, flags *runFlags) error {
	folder, err := openFolder(cmd, dir, func(*engine.Settings) error { return nil })
	if err != nil {
		return err
	}
	spec := *folder.Model().Spec()
	own, err := sensitivity.Own(&spec)
	if err != nil {
		return badInputf("%s: %w", dir, err)
	}
	spec.Run.UntilMCSE, spec.Run.Draws = refitMCSE, 0
	if err := flags.apply(cmd, &spec.Run); err != nil {
		return err
	}
	if given := cmd.Flags().Changed; !given("draws") && !given("max-time") {
		flags.maxTime = refitTime
	}
	result, err := folder.Result(cmd.Context())
	if errors.Is(err, engine.ErrNoDraws) {
		return badInputf("%s has no draws yet; go on with %s", dir, followUp(cmd, "resume", dir))
	} else if err != nil {
		return err
	}
	var study sensitivity.Study
	study.Add(own, result)
	if scales == nil && !sensitivity.ScaleMatters(&spec) {
		scales = []string{}
		fmt.Fprintln(cmd.OutOrStdout(), "The scale has no effect under a copula, so only the edge prior is varied.")
	}
	if result.Table(graphview.Temporal) != nil {
		fmt.Fprintln(cmd.OutOrStdout(), "The prior odds of a lagged effect move with those of an edge. The counts are over all the networks.")
	}
	grid, err := sensitivity.Grid(own, study.Density(), edges, scales)
	if err != nil {
		return badInputf("%w", err)
	}
	for i, prior := range grid {
		label := fmt.Sprintf("refit %d of %d (edge prior %s, scale %s)", i+1, len(grid), prior.Edge, prior.Scale)
		if !flags.quiet {
			fmt.Fprintln(cmd.ErrOrStderr(), printable(label))
		}
		changed, err := sensitivity.With(&spec, own, prior)
		if err != nil {
			return fmt.Errorf("%s: %w", label, err)
		}
		if result, err = refit(cmd, changed, flags, i+1, len(grid)); errors.Is(err, engine.ErrNoDraws) {
			return badInputf("%s was still in its warm-up at the time limit; raise --max-time", label)
		} else if err != nil {
			return fmt.Errorf("%s: %w", label, err)
		}
		study.Add(prior, result)
	}
	printStudy(cmd.OutOrStdout(), &study)
	path, err := folder.SaveSensitivity(study.WriteTable)
	if err == nil {
		fmt.Fprintf(cmd.OutOrStdout(), "Every pair under every prior is in %s\n", printable(path))
	}
	return err
}

func refit(cmd *cobra.Command, spec *engine.Spec, flags *runFlags, number, of int) (*engine.Result, error) {
	model, err := spec.Compile(cmd.Context(), registry(cmd))
	if err != nil {
		return nil, err
	}
	options := engine.RunOptions{Threads: flags.threads, MaxTime: flags.maxTime}
	if e := eventsOf(cmd); e != nil && !flags.quiet {
		options.Progress = e.progress(progressEvent{Chains: model.Spec().Run.Chains, Refit: number, Refits: of})
	}
	return model.Run(cmd.Context(), options)
}

func printStudy(w io.Writer, study *sensitivity.Study) {
	header := []string{"edge prior", "scale", "edges expected", "above 0.5", "gained", "lost", "strongest variable"}
	if study.Fits[0].Contrasts >= 0 {
		header = append(header, "contrasts above 0.95")
	}
	var rows [][]string
	var approximations []string
	for i, f := range study.Fits {
		row := []string{
			f.Edge, f.Scale, describe.Fixed(f.Expected, "%.1f"), strconv.Itoa(f.Found), strconv.Itoa(f.Gained), strconv.Itoa(f.Lost),
			strings.Join(f.Central, ", "), strconv.Itoa(f.Contrasts),
		}
		var remarks []string
		if i == 0 {
			remarks = append(remarks, "the run")
		}
		if f.Partial {
			remarks = append(remarks, "stopped early: raise --max-time")
		} else if !f.Converged {
			remarks = append(remarks, "not converged")
		}
		rows, approximations = append(rows, append(row[:len(header)], strings.Join(remarks, "; "))), append(approximations, f.Approximations...)
	}
	printTable(w, append(header, ""), rows)
	changes, robust := study.Changes()
	fmt.Fprintf(w, "Of the run's %s with probability above 0.5, %d hold under every prior. The verdict changes for %s.\n\n",
		describe.Count(study.Fits[0].Found, "edge"), robust, describe.Count(len(changes), "pair"))
	rows = nil
	for _, c := range changes[:min(len(changes), shownEdges)] {
		rows = append(rows, []string{c.Network, c.From, c.To, describe.Fixed(c.Own, "%.2f"), fmt.Sprintf("%.2f to %.2f", c.Lowest, c.Highest)})
	}
	printTable(w, []string{"network", "from", "to", "probability in the run", "over the priors"}, rows)
	printExactness(w, slices.Compact(slices.Sorted(slices.Values(approximations))))
}
