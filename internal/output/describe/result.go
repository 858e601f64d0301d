package describe

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wishbone/wishbone/engine"
)

// Count gives a number with its noun, such as "3 chains".
func Count(n int, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}

// Fixed formats x, or gives a dash for NaN.
func Fixed(x float64, format string) string {
	if math.IsNaN(x) {
		return "-"
	}
	return fmt.Sprintf(format, x)
}

// Length says how many draws a result rests on.
func Length(result *engine.Result) string {
	draws, chains := 0, 0
	for _, n := range result.Draws {
		draws, chains = draws+n, chains+min(n, 1)
	}
	return Count(draws, "draw") + " from " + Count(chains, "chain")
}

// Variables tabulates the columns of the draws. It leaves out replicated data, and the
// elements of precision matrices, which the networks describe.
func Variables(result *engine.Result) (header []string, rows [][]string) {
	for _, v := range result.Variables {
		node, _, _ := strings.Cut(v.Name, "[")
		if strings.HasSuffix(node, ".rep") || slices.ContainsFunc(result.Networks, func(n engine.Network) bool { return n.PrecisionName == node || n.Name == node }) {
			continue
		}
		rows = append(rows, []string{
			v.Name, Number(v.Mean, 4), Number(v.SD, 3), Number(v.Q5, 4), Number(v.Q95, 4), Fixed(v.ESSBulk, "%.0f"), Fixed(v.Rhat, "%.3f"),
		})
	}
	return []string{"variable", "mean", "sd", "q5", "q95", "ESS", "R-hat"}, rows
}
