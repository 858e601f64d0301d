package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/output/describe"
)

// columnsOf returns a table's columns, or nil unless it has so many of text followed by so many of numbers.
// A plugin may publish any table under any name.
func columnsOf(t *engine.Table, text, numbers int) []engine.Column {
	if t == nil || len(t.Columns) < text+numbers {
		return nil
	}
	for k, c := range t.Columns[:text+numbers] {
		if (c.Text != nil) != (k < text) {
			return nil
		}
	}
	return t.Columns
}

// leadingRows returns the first few of n rows in some order.
func leadingRows(n int, compare func(a, b int) int) []int {
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, compare)
	return order[:min(n, shownEdges)]
}

// printContrasts shows the partial correlations that most probably differ between groups, and overall strength.
func printContrasts(w io.Writer, result *engine.Result) {
	edges, overall := columnsOf(result.Table("contrasts"), 4, 5), columnsOf(result.Table("overall_contrasts"), 2, 8)
	if edges == nil || overall == nil {
		return
	}
	// estimate gives the cells of a row from the columns difference, sd, q5, q95 and probability.
	estimate := func(c []engine.Column, i int) []string {
		return []string{
			describe.Fixed(c[0].Numbers[i], "%+.3f"), fmt.Sprintf("%+.3f to %+.3f", c[2].Numbers[i], c[3].Numbers[i]), describe.Fixed(c[4].Numbers[i], "%.3f"),
		}
	}
	difference, probability, threshold := edges[4].Numbers, edges[8].Numbers, overall[9].Numbers[0]
	likely := len(slices.DeleteFunc(slices.Clone(probability), func(p float64) bool { return p <= 0.95 }))
	fmt.Fprintf(w, "Contrasts between the groups: %d of %s of partial correlations above %g in size, with probability above 0.95.\n\n",
		likely, describe.Count(len(probability), "difference"), threshold)
	if caution := describe.ContrastCaution(result); caution != "" && likely > 0 {
		fmt.Fprint(w, caution, "\n\n")
	}
	var rows [][]string
	for _, i := range leadingRows(len(probability), func(a, b int) int {
		return cmp.Or(cmp.Compare(probability[b], probability[a]), cmp.Compare(math.Abs(difference[b]), math.Abs(difference[a])))
	}) {
		rows = append(rows, append([]string{edges[0].Text[i], edges[1].Text[i], edges[2].Text[i], edges[3].Text[i]}, estimate(edges[4:], i)...))
	}
	printTable(w, []string{"first", "second", "from", "to", "first less second", "90% interval", fmt.Sprintf("P(size > %g)", threshold)}, rows)
	rows = nil
	certainty := func(i int) float64 { return math.Abs(overall[8].Numbers[i] - 0.5) }
	for _, i := range leadingRows(len(overall[0].Text), func(a, b int) int { return cmp.Compare(certainty(b), certainty(a)) }) {
		strengths := fmt.Sprintf("%.2f and %.2f", overall[2].Numbers[i], overall[3].Numbers[i])
		rows = append(rows, append([]string{overall[0].Text[i], overall[1].Text[i], strengths}, estimate(overall[4:], i)...))
	}
	printTable(w, []string{"first", "second", "overall strength", "first less second", "90% interval", "P(first is stronger)"}, rows)
}

// printDifferences shows the pairs that are most probably an edge in only some of the graphs.
func printDifferences(w io.Writer, t *engine.Table) {
	c := columnsOf(t, 3, 1)
	if c == nil {
		return
	}
	var rows [][]string
	for _, i := range leadingRows(t.Rows(), func(a, b int) int { return cmp.Compare(c[3].Numbers[b], c[3].Numbers[a]) }) {
		rows = append(rows, []string{c[0].Text[i], c[1].Text[i], c[2].Text[i], describe.Fixed(c[3].Numbers[i], "%.3f")})
	}
	fmt.Fprint(w, "Presence alone, whatever an edge's sign or size:\n\n")
	printTable(w, []string{"comparison", "from", "to", "P(an edge in only some groups)"}, rows)
}
