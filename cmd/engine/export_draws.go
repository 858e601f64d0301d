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
			return badInputf("the temporal network keeps no draws; its figures are in temporal.csv, and its measures in nodes.csv")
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
