package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/output/describe"
	"github.com/wishbone/wishbone/internal/output/graphview"
	"github.com/wishbone/wishbone/internal/output/runfolder"
)

// exportDraws writes the sample of the network of that name, or of every network.
func exportDraws(cmd *cobra.Command, dir, name, out string, force bool) error {
	folder, err := openFolder(cmd, dir, func(*engine.Settings) error { return nil })
	if err != nil {
		return err
	}
	result, err := folder.Result(cmd.Context())
	if err != nil {
		return err
	}
	networks := result.Networks
	if name != "" {
		all := graphview.Networks(&result.Findings)
		at, err := chooseNetwork(all, name)
		if err != nil {
			return err
		}
		if all[at].Directed {
			return exportArrows(cmd, result.Table("temporal_draws"), all[at].Node, out, force)
		}
		networks = []engine.Network{all[at].Network}
	}
	var caveat string
	networks = slices.DeleteFunc(networks, func(n engine.Network) bool {
		if n.Sample == nil {
			return true
		}
		caveat = cmp.Or(caveat, n.Sample.Caveat())
		for range n.Sample.Draws() {
			return false
		}
		return true
	})
	if len(networks) == 0 {
		return badInputf("%s has no draws to export: %s", dir, cmp.Or(caveat, "only a network with a precision matrix keeps them, and a plugin's may not"))
	}
	warn(cmd, result.Warnings...)
	var draws int
	if err := writeOutput(cmd, out, force, func(w io.Writer) (err error) {
		draws, err = runfolder.WriteSamples(cmd.Context(), w, networks)
		return err
	}); err != nil {
		return err
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "%s of %s\n", describe.Count(draws, "draw"), describe.Count(len(networks), "network"))
	return nil
}

// exportArrows writes one node's rows of the temporal draws.
func exportArrows(cmd *cobra.Command, draws *engine.Table, node, out string, force bool) error {
	nodes := describe.Texts(draws, "node")
	first := slices.Index(nodes, node)
	if first < 0 {
		return badInputf("no kept draw of %s has an arrow; its probabilities are in temporal.csv", node)
	}
	end := first
	for end < len(nodes) && nodes[end] == node {
		end++
	}
	own := engine.Table{Columns: slices.Clone(draws.Columns)}
	for k, c := range own.Columns {
		if c.Text != nil {
			own.Columns[k].Text = c.Text[first:end]
		} else {
			own.Columns[k].Numbers = c.Numbers[first:end]
		}
	}
	return writeOutput(cmd, out, force, func(w io.Writer) error { return runfolder.WriteTable(w, own) })
}
