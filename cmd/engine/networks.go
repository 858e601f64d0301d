package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/internal/output/graphview"
	"github.com/wishbone/wishbone/internal/output/runfolder"
)

// The undirected networks of repeated measures. The graph of the first has another name, which is G in fit.
const within, between = "within", "between"

func addNetworkFlag(cmd *cobra.Command, name *string) {
	cmd.Flags().StringVar(name, "network", "", "the network's `name`, where the run has several; for repeated measures, temporal, within or between")
}

// readFindings reads a folder's networks, and the tables that add to them.
func readFindings(cmd *cobra.Command, dir string) (*engine.Findings, error) {
	networks, cautions, err := runfolder.ReadNetworks(dir)
	if err != nil {
		return nil, err
	}
	warn(cmd, cautions...)
	tables, err := runfolder.ReadNodeTables(dir)
	return &engine.Findings{Networks: networks, Tables: tables}, err
}

// withinOf is the place of the only network beside a temporal or a between one, or -1.
func withinOf(networks []graphview.Network) int {
	var others []int
	for i, n := range networks {
		if !n.Directed && n.Name != between {
			others = append(others, i)
		}
	}
	if len(others) != 1 || len(networks) == 1 {
		return -1
	}
	return others[0]
}

func titleOf(networks []graphview.Network, i int) string {
	if name := networks[i].Name; i != withinOf(networks) || name == within {
		return name
	}
	return networks[i].Name + " (within)"
}

// headingsOf names the columns of an edge's end and of its weight.
func headingsOf(n graphview.Network) (to, weight string) {
	if n.Directed {
		return "to (next time)", "coefficient"
	}
	return "to", "partial correlation"
}

// chooseNetwork returns the place of the network of that name, or of the only one.
func chooseNetwork(networks []graphview.Network, name string) (int, error) {
	var names []string
	for _, n := range networks {
		names = append(names, n.Name)
	}
	switch i := slices.Index(names, name); {
	case i >= 0 || name == "" && len(names) == 1:
		return max(i, 0), nil
	case name == within && withinOf(networks) >= 0:
		return withinOf(networks), nil
	case name == "":
		for i := range names {
			names[i] = titleOf(networks, i)
		}
		return 0, badInputf("the run has the networks %s; choose one with --network", strings.Join(names, ", "))
	}
	return 0, badInputf("the run has no network %q; %s", name, suggest.Hint(name, names))
}
