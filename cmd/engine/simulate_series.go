package main

import (
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/internal/output/describe"
	"github.com/wishbone/wishbone/internal/tools/simulate"
)

// The files of a simulated folder that list true edges. For repeated measures, the first has the within graph.
const (
	truthFile    = "truth.csv"
	betweenFile  = "truth_between.csv"
	temporalFile = "truth_temporal.csv"
)

// seriesFlags are those with which simulate makes repeated measures.
type seriesFlags struct{ subjects, times int }

func (s *seriesFlags) add(cmd *cobra.Command) {
	cmd.Flags().IntVar(&s.subjects, "subjects", 50, "make repeated measures of this many subjects")
	cmd.Flags().IntVar(&s.times, "times", 50, "make repeated measures, with this many rows for each subject")
}

func (*seriesFlags) given(cmd *cobra.Command) bool {
	return cmd.Flags().Changed("subjects") || cmd.Flags().Changed("times")
}

func (s *seriesFlags) simulate(cmd *cobra.Command, design simulate.Design, out string, force bool) error {
	switch {
	case cmd.Flags().Changed("rows"):
		return badInputf("repeated measures have --subjects × --times rows; leave out --rows")
	case cmd.Flags().Changed("layer"):
		return badInputf("repeated measures are simulated only as normal data; leave out --layer, or --subjects and --times")
	case s.subjects < 1 || s.times < 2:
		return badInputf("--subjects must be at least 1 and --times at least 2, not %d and %d", s.subjects, s.times)
	}
	truth, err := simulate.NewSeries(cmd.Context(), design)
	if err != nil {
		return badInputf("%w", err)
	}
	for _, file := range []struct {
		name, holds string
		write       func(io.Writer) error
	}{
		{
			"data.csv", fmt.Sprintf("%s × %d times of %d variables", describe.Count(s.subjects, "subject"), s.times, design.Variables),
			func(w io.Writer) error { return truth.WriteData(cmd.Context(), w, s.subjects, s.times) },
		},
		{temporalFile, "the " + describe.Count(truth.Arrows(), "edge") + " of the temporal network", truth.WriteArrows},
		{truthFile, "the " + describe.Count(truth.Within.Graph.Size(), "edge") + " of the within network", truth.Within.WriteEdges},
		{betweenFile, "the " + describe.Count(truth.Between.Graph.Size(), "edge") + " of the between network", truth.Between.WriteEdges},
	} {
		if file.name == betweenFile && s.subjects == 1 {
			continue
		}
		path := filepath.Join(out, file.name)
		if err := writeOutput(cmd, path, force, file.write); err != nil {
			return err
		}
		fmt.Fprintf(cmd.OutOrStdout(), "%s has %s.\n", path, file.holds)
	}
	flags := "--subject id --time time"
	if s.subjects == 1 {
		flags = "--exclude id --time time"
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Fit it with: engine fit %s %s\n", filepath.Join(out, "data.csv"), flags)
	return nil
}
