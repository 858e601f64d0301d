package main

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/internal/output/describe"
	"github.com/wishbone/wishbone/internal/output/graphview"
)

func exportCommand() *cobra.Command {
	var out, format, name string
	var threshold, fdr float64
	var force, draws bool
	cmd := &cobra.Command{
		Use:   "export DIR",
		Short: "Write a run's network as GraphML, DOT, SVG or a matrix, or its draws as CSV",
		Long: "Write a run's network as GraphML, DOT, SVG or a matrix in CSV. The default is the median graph: the edges with probability above 0.5.\n" +
			"With --draws, write the thinned sample of each network's draws as CSV, to compute anything else from it.",
		Example: `  engine export runs/iris --out iris.svg
  engine export runs/genes --fdr 0.05 --format graphml > genes.graphml
  engine export runs/diary --network temporal --out arrows.svg
  engine export runs/iris --format matrix --out weights.csv
  engine export runs/iris --draws --out draws.csv`,
		Args: oneArgument("the run folder"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if draws {
				if format != "" && format != "csv" {
					return badInputf("--draws writes only CSV; leave out --format")
				}
				return exportDraws(cmd, args[0], name, out, force)
			}
			if format == "" && out == "-" {
				format = "graphml"
			} else if format == "" {
				format = strings.ToLower(strings.TrimPrefix(filepath.Ext(out), "."))
			}
			write, ok := map[string]func(graphview.Cut, graphview.Layout) string{
				"graphml": graphview.GraphML, "dot": graphview.DOT, "gv": graphview.DOT, "svg": graphview.SVG, "matrix": graphview.Matrix,
			}[format]
			if !ok {
				return badInputf("there is no format %q; give --format graphml, dot, svg or matrix, or --draws for the draws as CSV", format)
			}
			if !(threshold >= 0 && threshold < 1 && fdr >= 0 && fdr < 1) {
				return badInputf("--threshold and --fdr are proportions, from 0 to below 1")
			}
			findings, err := readFindings(cmd, args[0])
			if err != nil {
				return err
			}
			networks := graphview.Networks(findings)
			at, err := chooseNetwork(networks, name)
			if err != nil {
				return err
			}
			posterior := networks[at].Network
			cut := graphview.Above(posterior, threshold)
			if cmd.Flags().Changed("fdr") {
				cut = graphview.AtFDR(posterior, fdr)
			}
			layout := graphview.Arrange(findings)[at]
			if err := writeOutput(cmd, out, force, writeText(write(cut, layout))); err != nil {
				return err
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "%s: %s, with an expected false discovery rate of %.3f\n", printable(cut.Name), describe.Count(len(cut.Edges), "edge"), cut.FDR())
			return nil
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&out, "out", "-", "the `file` to write, or - for standard output")
	flags.StringVar(&format, "format", "", "graphml, dot, svg or matrix (default: from the name of --out, or else graphml)")
	flags.Float64Var(&threshold, "threshold", 0.5, "keep the edges above this `probability`")
	flags.Float64Var(&fdr, "fdr", 0, "instead keep as many edges as this Bayesian false discovery `rate` allows")
	flags.BoolVar(&force, "force", false, "overwrite the --out file")
	flags.BoolVar(&draws, "draws", false, "write the kept sample of draws as CSV: of every network, or of --network")
	addNetworkFlag(cmd, &name)
	cmd.MarkFlagsMutuallyExclusive("threshold", "fdr")
	cmd.MarkFlagsMutuallyExclusive("draws", "threshold")
	cmd.MarkFlagsMutuallyExclusive("draws", "fdr")
	return cmd
}
