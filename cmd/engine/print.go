package main

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/output/describe"
	"github.com/wishbone/wishbone/internal/output/graphview"
	"github.com/wishbone/wishbone/internal/output/runfolder"
)

// How many rows the terminal shows; the run folder has them all.
const (
	shownEdges     = 15
	shownVariables = 24
	shownRunes     = 100 // of a list in one cell
)

// printResult ends with the folder that the result was written to, unless dir is empty.
func printResult(w io.Writer, result *engine.Result, dir string) {
	printContrasts(w, result)
	networks := graphview.Networks(&result.Findings)
	for i, n := range networks {
		n.Name = titleOf(networks, i)
		printNetwork(w, n)
	}
	printGraphs(w, result.Table("graphs"), 3, 0.01)
	printDifferences(w, result.Table("differences"))
	printPartition(w, result.Table("communities"), "community")
	printPartition(w, result.Table("blocks"), "block")
	printCoefficients(w, result.Table("coefficients"))
	printVariables(w, result)
	if c := result.WAIC; c != nil {
		fmt.Fprintf(w, "WAIC %.1f: elpd %.1f ± %.1f over %s, with %.1f effective parameters.\n", -2*c.ELPD, c.ELPD, c.SE, describe.Count(c.Points, "point"), c.Parameters)
	}
	printExactness(w, result.Approximations)
	for _, doubt := range result.DataWarnings {
		fmt.Fprintf(w, "Doubt about the data (%s): %s\n", doubt.Code, printable(doubt.Message))
	}
	fmt.Fprintln(w, verdictOf(result))
	if dir != "" {
		fmt.Fprintf(w, "Results are in %s; open %s\n", dir, filepath.Join(dir, runfolder.ReportName))
	}
}

func verdictOf(result *engine.Result) string {
	verdict := describe.Judge(result).Line
	var codes []string
	for _, doubt := range result.DataWarnings {
		codes = append(codes, doubt.Code)
	}
	if codes != nil {
		verdict = fmt.Sprintf("DOUBTFUL DATA (%s): the results may be wrong. %s", strings.Join(slices.Compact(codes), ", "), verdict)
	}
	return fmt.Sprintf("%s: %s.", verdict, describe.Length(result))
}

func printNetwork(w io.Writer, n graphview.Network) {
	var strongest []engine.Edge
	var loops []float64
	expected, likely := 0.0, 0
	for _, e := range n.Edges {
		expected += e.Probability
		if e.Probability > 0.5 {
			likely++
		}
		// Loops are nearly always the strongest, and would fill the table.
		if e.From == e.To && e.Probability > 0.5 {
			loops = append(loops, e.PartialCorrelation)
		}
		if e.Probability == 0 || e.From == e.To {
			continue
		}
		if at, _ := slices.BinarySearchFunc(strongest, e, graphview.Stronger); at < shownEdges {
			strongest = slices.Insert(strongest, at, e)[:min(len(strongest)+1, shownEdges)]
		}
	}
	fmt.Fprintf(w, "Network %s: %s, %.1f edges expected, %d with probability above 0.5.",
		n.Name, describe.Count(len(n.Variables), "variable"), expected, likely)
	if loops != nil {
		fmt.Fprintf(w, "\nLoops, by which a variable predicts itself, are %d of these, with coefficients from %+.3f to %+.3f.", len(loops), slices.Min(loops), slices.Max(loops))
	}
	if n.Directed {
		fmt.Fprint(w, " The strongest between variables:")
	} else if len(strongest) == shownEdges && len(n.Edges) > shownEdges {
		fmt.Fprint(w, " The strongest:")
	}
	fmt.Fprint(w, "\n\n")
	var rows [][]string
	for _, e := range strongest {
		rows = append(rows, []string{
			n.Variables[e.From], n.Variables[e.To], describe.Fixed(e.Probability, "%.3f"), describe.Fixed(e.MCSE, "%.4f"),
			describe.BayesFactor(e), describe.Fixed(e.PartialCorrelation, "%+.3f"),
		})
	}
	to, size := headingsOf(n)
	printTable(w, []string{"from", to, "probability", "mcse", "Bayes factor", size}, rows)
}

// printGraphs shows the graphs up to a rank whose probability is at least least.
func printGraphs(w io.Writer, graphs *engine.Table, rank, least float64) {
	if graphs == nil || len(graphs.Columns) < 6 {
		return
	}
	var rows [][]string
	for i, node := range graphs.Columns[0].Text {
		if probability := graphs.Columns[2].Numbers[i]; graphs.Columns[1].Numbers[i] <= rank && probability >= least {
			rows = append(rows, []string{node, describe.Fixed(probability, "%.3f"), clipped(cmp.Or(graphs.Columns[5].Text[i], "(none)"))})
		}
	}
	printTable(w, []string{"graph", "probability", "edges"}, rows)
}

func clipped(list string) string {
	if runes := []rune(list); len(runes) > shownRunes {
		return string(runes[:shownRunes]) + "…"
	}
	return list
}

func printVariables(w io.Writer, result *engine.Result) {
	header, rows := describe.Variables(result)
	if hidden := len(rows) - shownVariables; hidden > 0 {
		rows = append(rows[:shownVariables], []string{fmt.Sprintf("and %d more in summary.csv", hidden)})
	}
	printTable(w, header, rows)
}

func printExactness(w io.Writer, approximations []string) {
	if len(approximations) == 0 {
		fmt.Fprintln(w, "Exact: every move leaves the posterior invariant.")
	}
	for _, what := range approximations {
		fmt.Fprintf(w, "Approximate: %s.\n", printable(what))
	}
}

// printTable prints aligned columns and a blank line, or nothing if there are no rows.
func printTable(w io.Writer, header []string, rows [][]string) {
	if len(rows) == 0 {
		return
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, row := range append([][]string{header}, rows...) {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = printable(cell)
		}
		fmt.Fprintf(table, "  %s\n", strings.Join(cells, "\t"))
	}
	_ = table.Flush() // as with Fprint, there is nowhere to report a broken terminal
	fmt.Fprintln(w)
}

// printable keeps names from data files from steering the terminal.
func printable(s string) string { return printableLines(strings.ReplaceAll(s, "\n", " ")) }

func printableLines(s string) string {
	return strings.Map(func(r rune) rune {
		if r != '\n' && unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}
