package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/internal/base/text"
	"github.com/wishbone/wishbone/internal/output/describe"
	"github.com/wishbone/wishbone/internal/tools/simulate"
)

func simulateCommand() *cobra.Command {
	var design simulate.Design
	var out string
	var rows int
	var series seriesFlags
	var force bool
	cmd := &cobra.Command{
		Use:   "simulate",
		Short: "Make normal data from a known graph",
		Long:  "Make normal data from a known graph. The folder gets data.csv, and the graph's edges in truth.csv.",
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
			if series.given(cmd) {
				return series.simulate(cmd, design, out, force)
			}
			truth, err := simulate.New(cmd.Context(), design)
			if err != nil {
				return badInputf("%w", err)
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
	series.add(cmd)
	return cmd
}

func compareCommand() *cobra.Command {
	var name string
	cmd := &cobra.Command{
		Use:     "compare DIR TRUTH",
		Short:   "Score a run against the true graph",
		Long:    "Score a run against the true graph. TRUTH is a CSV file of edges with the columns from and to, or a folder from engine simulate.",
		Example: "  engine compare runs/sim sim/truth.csv",
		Args:    arguments(2, "two arguments, the run folder and the true edges"),
		RunE: func(cmd *cobra.Command, args []string) error {
			posterior, err := readNetwork(cmd, args[0], name)
			if err != nil {
				return err
			}
			file := args[1]
			if info, err := os.Stat(file); err == nil && info.IsDir() {
				file = filepath.Join(file, "truth.csv")
			}
			raw, err := os.ReadFile(file)
			if err != nil {
				return badInputf("%w", err)
			}
			edges, err := text.Decode(raw)
			if err != nil {
				return badInputf("%s: %w", file, err)
			}
			truth, err := simulate.ReadEdges(edges, posterior.Variables)
			if err != nil {
				return badInputf("%s: %w", file, err)
			}
			printScore(cmd.OutOrStdout(), simulate.Compare(posterior, truth))
			return nil
		},
	}
	addNetworkFlag(cmd, &name)
	return cmd
}

func printScore(w io.Writer, s simulate.Score) {
	ratio := func(x float64) string { return describe.Fixed(x, "%.4f") }
	printTable(w, []string{"score", "value", "meaning"}, [][]string{
		{"AUC", ratio(s.AUC), "the chance that a true edge is ranked above a false one"},
		{"F1", ratio(s.F1), fmt.Sprintf("of the median graph: %d found, %d false, %d missed", s.Found, s.False, s.Missed)},
		{"precision", ratio(s.Precision), "the share of its edges that are true"},
		{"recall", ratio(s.Recall), "the share of true edges that it has"},
		{"Brier", ratio(s.Brier), "the mean squared error of the probabilities"},
	})
	fmt.Fprint(w, "Calibration: the last two columns should agree.\n\n")
	var rows [][]string
	for i, bin := range s.Calibration {
		pairs := float64(bin.Pairs)
		rows = append(rows, []string{
			fmt.Sprintf("%.1f to %.1f", float64(i)/5, float64(i+1)/5), strconv.Itoa(bin.Pairs), ratio(bin.Expected / pairs), ratio(float64(bin.True) / pairs),
		})
	}
	printTable(w, []string{"probability", "pairs", "mean probability", "share true"}, rows)
}
