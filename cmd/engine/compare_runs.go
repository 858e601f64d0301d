package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/output/describe"
	"github.com/wishbone/wishbone/internal/output/graphview"
)

// compareRuns sets networks of two runs side by side: that of a name, or else all that both have.
func compareRuns(cmd *cobra.Command, first, second []graphview.Network, name string) error {
	w, compared := cmd.OutOrStdout(), 0
	chosen, err := chooseNetwork(first, name)
	if name != "" && err != nil {
		return err
	}
	for i, n := range first {
		if name != "" && i != chosen {
			continue
		}
		k := counterpart(first, second, i, name != "")
		if k < 0 {
			fmt.Fprintf(w, "Network %s is only in the first run.\n\n", printable(titleOf(first, i)))
			continue
		}
		agreement := graphview.Agree(n, second[k])
		if agreement.Variables < 2 {
			return badInputf("the runs have fewer than two variables of the network %s in common; variables are matched by name", n.Name)
		}
		compared++
		printAgreement(w, titleOf(first, i), n, second[k], agreement)
		if e := eventsOf(cmd); e != nil {
			e.send(agreementOf(n, agreement))
		}
	}
	if compared == 0 {
		return badInputf("the runs have no network in common; networks are matched by name")
	}
	for k, n := range second {
		if name == "" && counterpart(second, first, k, false) < 0 {
			fmt.Fprintf(w, "Network %s is only in the second run.\n\n", printable(n.Name))
		}
	}
	fmt.Fprintln(w, "This describes two posteriors, and is no test. To ask whether groups differ, fit them together with --group.")
	return nil
}

// counterpart is the place among others of the network to set beside networks[i], or -1. A run's only network
// serves under any name, if the other is alone too or was chosen.
func counterpart(networks, others []graphview.Network, i int, chosen bool) int {
	n := networks[i]
	if len(others) == 1 && (chosen || len(networks) == 1) && others[0].Directed == n.Directed {
		return 0
	}
	if i == withinOf(networks) && withinOf(others) >= 0 {
		return withinOf(others)
	}
	return slices.IndexFunc(others, func(other graphview.Network) bool { return other.Name == n.Name && other.Directed == n.Directed })
}

func printAgreement(w io.Writer, title string, first, second graphview.Network, a graphview.Agreement) {
	fmt.Fprintf(w, "Network %s: %s above 0.5 in both runs, %d only in the first, and %d only in the second.\n",
		printable(title), describe.Count(a.Both, "edge"), a.OnlyFirst, a.OnlySecond)
	if a.Variables < max(len(first.Variables), len(second.Variables)) {
		fmt.Fprintf(w, "Only the %d variables of both runs count. Each run's edges are given its own other variables.\n", a.Variables)
	}
	to, weights := headingsOf(first)
	fmt.Fprintf(w, "The %ss correlate by %s. The probabilities differ most here:\n\n", weights, describe.Fixed(a.Correlation, "%.3f"))
	both := func(pair [2]engine.Edge, format string, figure func(engine.Edge) float64) string {
		return describe.Fixed(figure(pair[0]), format) + " and " + describe.Fixed(figure(pair[1]), format)
	}
	gap := func(i int) float64 { return math.Abs(a.Pairs[i][0].Probability - a.Pairs[i][1].Probability) }
	var rows [][]string
	for _, i := range leadingRows(len(a.Pairs), func(i, j int) int { return cmp.Compare(gap(j), gap(i)) }) {
		pair := a.Pairs[i]
		rows = append(rows, []string{
			first.Variables[pair[0].From], first.Variables[pair[0].To],
			both(pair, "%.3f", func(e engine.Edge) float64 { return e.Probability }),
			describe.Fixed(math.Hypot(pair[0].MCSE, pair[1].MCSE), "%.4f"),
			both(pair, "%+.3f", func(e engine.Edge) float64 { return e.PartialCorrelation }),
		})
	}
	printTable(w, []string{"from", to, "probability", "mcse of the gap", weights}, rows)
}
