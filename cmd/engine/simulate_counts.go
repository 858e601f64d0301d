package main

import (
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/internal/output/describe"
	"github.com/wishbone/wishbone/internal/tools/simulate"
)

// countFlags are those with which simulate makes counts.
type countFlags struct {
	simulate.Counts
	layer string
}

func (f *countFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.layer, "layer", "gaussian", "the `model` of the rows: gaussian, or counts, which also writes latents.csv")
	flags.Float64Var(&f.MeanCount, "mean-count", 100, "the mean of the counts; at 1, about two thirds are zero")
	flags.Float64Var(&f.DepthRatio, "depth-ratio", 20, "the depth of the deepest rows of counts over that of the shallowest")
}

func (f *countFlags) check(cmd *cobra.Command) error {
	switch given := cmd.Flags().Changed; {
	case f.layer != "gaussian" && f.layer != "counts":
		return badInputf("unknown --layer %q; %s", f.layer, suggest.Hint(f.layer, []string{"gaussian", "counts"}))
	case f.layer != "counts" && (given("mean-count") || given("depth-ratio")):
		return badInputf("--mean-count and --depth-ratio describe counts; add --layer counts")
	}
	if err := f.Check(); err != nil {
		return badInputf("%w", err)
	}
	return nil
}

func (f *countFlags) write(cmd *cobra.Command, truth *simulate.Truth, rows int, out string, force bool) error {
	data, latents, edges := filepath.Join(out, "data.csv"), filepath.Join(out, "latents.csv"), filepath.Join(out, truthFile)
	var zeros float64
	err := writeOutput(cmd, data, force, func(counts io.Writer) error {
		return writeOutput(cmd, latents, force, func(w io.Writer) (err error) {
			zeros, err = truth.WriteCounts(cmd.Context(), counts, w, rows, f.Counts)
			return err
		})
	})
	if err != nil {
		return err
	}
	if err := writeOutput(cmd, edges, force, truth.WriteEdges); err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%s has %s of %d counts, of which %.0f%% are zero; fit it with --layer counts.\n%s has the normal rows behind them.\n%s has the %s of their graph.\n",
		data, describe.Count(rows, "row"), truth.Graph.Order(), 100*zeros, latents, edges, describe.Count(truth.Graph.Size(), "edge"))
	return nil
}
