package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/internal/base/text"
	"github.com/wishbone/wishbone/internal/output/describe"
	"github.com/wishbone/wishbone/internal/output/graphview"
	"github.com/wishbone/wishbone/internal/tools/simulate"
)

func compareCommand() *cobra.Command {
	var name string
	cmd := &cobra.Command{
		Use:   "compare DIR TRUTH",
		Short: "Score a run against the true graph, or set it beside another run",
		Long: "Score a run against the true graph. TRUTH is a CSV file of edges with the columns from and to, or a folder from engine simulate.\n" +
			"Given a folder of repeated measures, it scores each of the run's networks. Given another run's folder, it shows where the two differ.",
		Example: "  engine compare runs/sim sim/truth.csv\n  engine compare runs/before runs/after",
		Args:    arguments(2, "two arguments, the run folder and the true edges or another run"),
		RunE: func(cmd *cobra.Command, args []string) error {
			findings, err := readFindings(cmd, args[0])
			if err != nil {
				return err
			}
			networks, truth := graphview.Networks(findings), args[1]
			if isRun(truth) {
				other, err := readFindings(cmd, truth)
				if err != nil {
					return err
				}
				return compareRuns(cmd, networks, graphview.Networks(other), name)
			}
			info, err := os.Stat(truth)
			folder := err == nil && info.IsDir()
			if folder && name == "" && withinOf(networks) >= 0 {
				return compareAll(cmd, networks, truth)
			}
			if name == "" && withinOf(networks) >= 0 {
				name = map[string]string{truthFile: within, betweenFile: between, temporalFile: graphview.Temporal}[filepath.Base(truth)]
			}
			at, err := chooseNetwork(networks, name)
			if err != nil {
				return err
			}
			if folder {
				truth = truthOf(networks[at], truth)
			}
			score, err := scoreWithLeftOut(cmd, args[0], networks[at], truth)
			if err == nil {
				printScore(cmd, scoreOf(networks[at].Name, score))
			}
			return err
		},
	}
	addNetworkFlag(cmd, &name)
	return cmd
}

// isRun tells a run's folder from a simulated one. A folder that is both counts as simulated.
func isRun(folder string) bool {
	_, noRun := os.Stat(filepath.Join(folder, "run.json"))
	_, noTruth := os.Stat(filepath.Join(folder, truthFile))
	return noRun == nil && noTruth != nil
}

// truthOf is the file of a simulated folder that has the network's true edges.
func truthOf(n graphview.Network, folder string) string {
	switch {
	case n.Directed:
		return filepath.Join(folder, temporalFile)
	case n.Name == between || strings.HasPrefix(n.Name, between+"_"): // the second is a group's
		return filepath.Join(folder, betweenFile)
	}
	return filepath.Join(folder, truthFile)
}

func compareAll(cmd *cobra.Command, networks []graphview.Network, folder string) (err error) {
	scores := make([]simulate.Score, len(networks))
	for i, n := range networks {
		if scores[i], err = scoreNetwork(n, truthOf(n, folder)); err != nil {
			return err
		}
	}
	for i, n := range networks {
		fmt.Fprintf(cmd.OutOrStdout(), "Network %s, against %s:\n\n", printable(titleOf(networks, i)), truthOf(n, folder))
		printScore(cmd, scoreOf(n.Name, scores[i]))
	}
	return nil
}

func scoreNetwork(n graphview.Network, file string) (simulate.Score, error) {
	raw, err := os.ReadFile(file)
	if err != nil {
		return simulate.Score{}, badInputf("%w", err)
	}
	edges, err := text.Decode(raw)
	if err != nil {
		return simulate.Score{}, badInputf("%s: %w", file, err)
	}
	var truth simulate.Edges
	if n.Directed {
		truth, err = simulate.ReadArrows(edges, n.Variables)
	} else {
		truth, err = simulate.ReadEdges(edges, n.Variables)
	}
	if err != nil {
		return simulate.Score{}, badInputf("%s: %w", file, err)
	}
	return simulate.Compare(n.Network, truth), nil
}

func printScore(cmd *cobra.Command, s scoreEvent) {
	w := cmd.OutOrStdout()
	ratio := func(x figure) string { return describe.Fixed(float64(x), "%.4f") }
	printTable(w, []string{"score", "value", "meaning"}, [][]string{
		{"AUC", ratio(s.AUC), "the chance that a true edge is ranked above a false one"},
		{"F1", ratio(s.F1), fmt.Sprintf("of the median graph: %d found, %d false, %d missed", s.Found, s.False, s.Missed)},
		{"precision", ratio(s.Precision), "the share of its edges that are true"},
		{"recall", ratio(s.Recall), "the share of true edges that it has"},
		{"Brier", ratio(s.Brier), "the mean squared error of the probabilities"},
	})
	fmt.Fprint(w, "Calibration: the last two columns should agree.\n\n")
	var rows [][]string
	for _, bin := range s.Calibration {
		rows = append(rows, []string{
			fmt.Sprintf("%.1f to %.1f", bin.Lower, bin.Upper), strconv.Itoa(bin.Pairs), ratio(bin.MeanProbability), ratio(bin.ShareTrue),
		})
	}
	printTable(w, []string{"probability", "pairs", "mean probability", "share true"}, rows)
	eventsOf(cmd).send(s)
}
