package main

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/floats"
)

//go:embed bdgraph.R
var bdgraphScript string

const networkSpec = `[data.rows]
file = %q
columns = [%s]
missing = %q
transform = %q

[nodes.G]
type = "graph"
edge_prior = 0.2

[nodes.K]
type = "gwishart"
graph = "G"
df = 3
scale = 1

[nodes.Z]
type = %q
precision = "K"
observed = "rows"
`

// A network case compares the cost of edge probabilities with BDgraph's, under δ = 3, D = I and an edge
// prior of 0.2.
type network struct {
	likelihood
	file       string
	variables  int // the first so many columns
	transform  string
	sweeps     int     // of the engine, warm-up included
	iterations int     // of BDgraph, likewise
	target     float64 // for BDgraph's cost over ours
}

// A likelihood says how both sides model the rows.
type likelihood struct {
	layer, missing string // in the engine's spec
	method         string // of BDgraph
}

// gaussianRows models the complete rows, with the mean integrated out.
func gaussianRows() likelihood { return likelihood{"gaussian", "drop", "ggm"} }

func bfi25() network { return network{gaussianRows(), "bfi.csv", 25, "standardize", 30000, 30000, 80} }

func genes(variables, sweeps, iterations int, target float64) network {
	return network{gaussianRows(), "gene_expression.csv", variables, "rank-normal", sweeps, iterations, target}
}

// A side is one sampler's part in a comparison.
type side struct {
	name, version string
	length        int
	trials
}

func (n network) compare(ctx context.Context, w *workbench) error {
	data, err := readTable(w.dataFile(n.file))
	if err != nil {
		return err
	}
	names := data.header[:n.variables]
	var sides []side
	if w.wantOurs() {
		ours, err := n.measureEngine(ctx, w, names)
		if err != nil {
			return err
		}
		sides = append(sides, ours)
	}
	if w.wantPeer() {
		peer, err := n.measureBDgraph(ctx, w, names)
		if err != nil {
			return err
		}
		sides = append(sides, peer)
	}
	return n.print(w, sides)
}

func (n network) measureEngine(ctx context.Context, w *workbench, names []string) (side, error) {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = strconv.Quote(name)
	}
	spec := fmt.Sprintf(networkSpec, w.dataFile(n.file), strings.Join(quoted, ", "), n.missing, n.transform, n.layer)
	s := side{name: "Wishbone", length: w.length(n.sweeps)}
	for seed := 1; seed <= 2*w.runs; seed++ {
		run, err := w.runEngine(ctx, spec, seed, s.length)
		if err != nil {
			return s, err
		}
		edges, err := readTable(filepath.Join(run.dir, "edges.csv"))
		if err != nil {
			return s, err
		}
		s.version = run.kernel + " kernel"
		if err := s.add(w, run.seconds, edges, names); err != nil {
			return s, err
		}
	}
	return s, nil
}

func (n network) measureBDgraph(ctx context.Context, w *workbench, names []string) (side, error) {
	s := side{name: "BDgraph", length: w.length(n.iterations)}
	for seed := 1; seed <= w.runs; seed++ {
		edges, err := w.runR(ctx, bdgraphScript,
			w.dataFile(n.file), strconv.Itoa(n.variables), n.transform, strconv.Itoa(s.length), strconv.Itoa(seed), n.method)
		if err != nil {
			return s, err
		}
		seconds, errSeconds := edges.numbers("seconds")
		version, errVersion := edges.column("version")
		if err := errors.Join(errSeconds, errVersion); err != nil {
			return s, err
		}
		s.version = version[0]
		if err := s.add(w, seconds[0], edges, names); err != nil {
			return s, err
		}
	}
	return s, nil
}

func (s *side) add(w *workbench, seconds float64, edges table, names []string) error {
	probabilities, err := edgeProbabilities(edges, names)
	if err != nil {
		return err
	}
	s.trials = append(s.trials, trial{seconds, probabilities})
	fmt.Fprintf(w.progress, "  %s, run %d: %.2f s\n", s.name, len(s.trials), seconds)
	return nil
}

// edgeProbabilities returns the probability of every pair of names, in one order whatever the table's.
func edgeProbabilities(edges table, names []string) ([]float64, error) {
	from, errFrom := edges.column("from")
	to, errTo := edges.column("to")
	values, errValues := edges.numbers("probability")
	if err := errors.Join(errFrom, errTo, errValues); err != nil {
		return nil, err
	}
	ordered := slices.Repeat([]float64{math.NaN()}, len(names)*(len(names)-1)/2)
	for row, value := range values {
		i, j := slices.Index(names, from[row]), slices.Index(names, to[row])
		i, j = min(i, j), max(i, j)
		if i < 0 || i == j {
			return nil, fmt.Errorf("%s: %s and %s are not a pair of the data", edges.source, from[row], to[row])
		}
		ordered[j*(j-1)/2+i] = value
	}
	if len(values) != len(ordered) || floats.HasNaN(ordered) {
		return nil, fmt.Errorf("%s does not give one probability for each of %d pairs", edges.source, len(ordered))
	}
	return ordered, nil
}

// print reports the sides measured, ours first.
func (n network) print(w *workbench, sides []side) error {
	columns := tabwriter.NewWriter(w.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(columns, "  sampler\truns\titerations\tCPU s/run\tvariance\tcost\texpected edges\tversion")
	for _, s := range sides {
		fmt.Fprintf(columns, "  %s\t%d\t%d\t%.2f\t%.2e\t%.2e\t%.1f\t%s\n",
			s.name, len(s.trials), s.length, s.seconds(), s.variance(), s.cost(), floats.Sum(s.mean()), s.version)
	}
	if err := columns.Flush(); err != nil || len(sides) < 2 {
		return err
	}
	ours, peer := sides[0].trials, sides[1].trials
	ratio, low, high := costRatio(peer, ours)
	interval := fmt.Sprintf("rough 95%% interval %.1f to %.1f", low, high)
	if math.IsNaN(low) {
		interval = "an interval needs -runs 3 or more"
	}
	fmt.Fprintf(w.out, "  BDgraph's cost ÷ ours: %.1f (%s); target %g %s\n", ratio, interval, n.target, verdict(ratio >= n.target))
	rms, noise := disagreement(ours, peer)
	fmt.Fprintf(w.out, "  edge probabilities differ by %.4f rms; sampling error alone would give %.4f\n", rms, noise)
	return nil
}
