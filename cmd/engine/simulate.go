package main

import (
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/internal/output/describe"
	"github.com/wishbone/wishbone/internal/tools/simulate"
)

func simulateCommand() *cobra.Command {
	var design simulate.Design
	var out string
	var rows int
	var series seriesFlags
	var counts countFlags
	var force bool
	cmd := &cobra.Command{
		Use:   "simulate",
		Short: "Make data from a known graph",
		Long:  "Make normal rows, counts or repeated measures from a known graph. The folder gets data.csv, and the graph's edges in truth.csv.",
		Example: `  engine simulate --graph scale-free --variables 50 --rows 300 --out sim
  engine fit sim/data.csv --out runs/sim
  engine compare runs/sim sim/truth.csv`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if rows < 1 {
				return badInputf("--rows must be at least 1, not %d", rows)
			}
			if flags := cmd.Flags(); flags.Changed("df") || flags.Changed("scale") {
				if !flags.Changed("precision") {
					design.Precision = "gwishart"
				} else if design.Precision == "bounded" {
					return badInputf("--df and --scale set a G-Wishart law, which --precision bounded does not use; leave out one or the other")
				}
			}
			if err := counts.check(cmd); err != nil {
				return err
			}
			if series.given(cmd) {
				return series.simulate(cmd, design, out, force)
			}
			truth, err := simulate.New(cmd.Context(), design)
			if err != nil {
				return badInputf("%w", err)
			}
			if counts.layer == "counts" {
				return counts.write(cmd, truth, rows, out, force)
			}
			data, edges := filepath.Join(out, "data.csv"), filepath.Join(out, truthFile)
			if err := writeOutput(cmd, data, force, func(w io.Writer) error { return truth.WriteData(cmd.Context(), w, rows) }); err != nil {
				return err
			}
			if err := writeOutput(cmd, edges, force, truth.WriteEdges); err != nil {
				return err
			}
			fmt.Fprintf(cmd.OutOrStdout(), "%s has %s of %d variables.\n%s has the %s of their %s graph.\n",
				data, describe.Count(rows, "row"), design.Variables, edges, describe.Count(truth.Graph.Size(), "edge"), design.Graph)
			return nil
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&design.Graph, "graph", "random", "the `kind` of graph: random, scale-free, cluster, cycle or lattice")
	flags.IntVar(&design.Variables, "variables", 20, "the number of variables")
	flags.IntVar(&rows, "rows", 200, "the number of rows")
	flags.Float64Var(&design.Degree, "degree", 3, "the mean number of neighbours, in the first three kinds")
	flags.StringVar(&design.Precision, "precision", "bounded", "the `kind` of matrix: bounded, with no edge near zero, or gwishart, from that prior")
	flags.Float64Var(&design.DF, "df", 3, "the degrees of freedom of the G-Wishart law, above 2; implies --precision gwishart")
	flags.Float64Var(&design.Scale, "scale", 1, "its scale, as a multiple of the identity; implies --precision gwishart")
	flags.Int64Var(&design.Seed, "seed", 1, "the random seed")
	flags.StringVar(&out, "out", "simulated", "the `folder` to write to")
	flags.BoolVar(&force, "force", false, "overwrite its files")
	counts.add(cmd)
	series.add(cmd)
	return cmd
}
