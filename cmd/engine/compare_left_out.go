package main

import (
	"errors"
	"slices"
	"strconv"
	"sync"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/internal/output/graphview"
	"github.com/wishbone/wishbone/internal/tools/simulate"
)

// scoreWithLeftOut is scoreNetwork where the truth may name columns that the run's file has and its model
// has not, such as rare taxa. They join the network with no edges. Any other unknown name is an error.
func scoreWithLeftOut(cmd *cobra.Command, dir string, n graphview.Network, file string) (simulate.Score, error) {
	data := sync.OnceValue(func() []*engine.Data {
		folder, err := openFolder(cmd, dir, func(*engine.Settings) error { return nil })
		if err != nil {
			return nil // the unknown name is then the fault to report
		}
		return folder.Model().Plan().Data
	})
	var leftOut []string
	for {
		score, err := scoreNetwork(n, file)
		unknown, ok := errors.AsType[*simulate.UnknownError](err)
		if !ok || n.Directed || !slices.ContainsFunc(data(), func(d *engine.Data) bool {
			_, _, err := d.Factor(cmd.Context(), unknown.Name)
			return err == nil
		}) {
			if err == nil && leftOut != nil {
				warn(cmd, "the run left out "+suggest.List(leftOut)+", whose true edges count as missed")
			}
			return score, err
		}
		n.Variables, n.EdgesOnly = append(slices.Clip(n.Variables), unknown.Name), true
		leftOut = append(leftOut, strconv.Quote(unknown.Name))
	}
}
