package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/output/describe"
)

// printPartition shows the largest communities or blocks, as kind says, of a table that gives each variable one.
func printPartition(w io.Writer, t *engine.Table, kind string) {
	type part struct{ node, number string }
	var parts []part
	members, numbers, variables := map[part][]string{}, describe.Texts(t, kind), describe.Texts(t, "variable")
	for i, node := range describe.Texts(t, "node") {
		p := part{node, numbers[i]}
		if members[p] = append(members[p], variables[i]); len(members[p]) == 2 {
			parts = append(parts, p)
		}
	}
	shown := leadingRows(len(parts), func(a, b int) int { return cmp.Compare(len(members[parts[b]]), len(members[parts[a]])) })
	slices.Sort(shown)
	var rows [][]string
	for _, i := range shown {
		rows = append(rows, []string{parts[i].node, parts[i].number, clipped(strings.Join(members[parts[i]], " "))})
	}
	printTable(w, []string{"node", kind, "variables"}, rows)
}

// printCoefficients shows the effects of covariates that lie furthest from 0.
func printCoefficients(w io.Writer, t *engine.Table) {
	c := columnsOf(t, 3, 4)
	if c == nil {
		return
	}
	score := func(i int) float64 { return math.Abs(c[3].Numbers[i]) / c[4].Numbers[i] }
	var rows [][]string
	for _, i := range leadingRows(t.Rows(), func(a, b int) int { return cmp.Compare(score(b), score(a)) }) {
		interval := fmt.Sprintf("%s to %s", describe.Number(c[5].Numbers[i], 3), describe.Number(c[6].Numbers[i], 3))
		rows = append(rows, []string{c[0].Text[i], c[1].Text[i], c[2].Text[i], describe.Number(c[3].Numbers[i], 3), interval})
	}
	printTable(w, []string{"node", "variable", "covariate", "coefficient", "90% interval"}, rows)
}
