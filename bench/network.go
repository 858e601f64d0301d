package main

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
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

func (n network) compare(ctx context.Context, w *workbench) error {
	data, err := readTable(w.dataFile(n.file))
	if err != nil {
		return err
	}
	names := data.header[:n.variables]
	sides, err := n.measureEngines(ctx, w, names)
	if err != nil {
		return err
	}
	if w.peer == "release" {
		n.target = 1
	} else if w.wantPeer() {
		peer, err := n.measureBDgraph(ctx, w, names)
		if err != nil {
			return err
		}
		sides = append(sides, peer)
	}
	return n.print(w, sides)
}

// measureEngines measures our side and, if it is the peer, the release.
func (n network) measureEngines(ctx context.Context, w *workbench, names []string) ([]*side, error) {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = strconv.Quote(name)
	}
	spec := fmt.Sprintf(networkSpec, w.dataFile(n.file), strings.Join(quoted, ", "), n.missing, n.transform, n.layer)
	jobs, releaseRuns := 1, 0 // BDgraph has the machine to itself, and so must we
	if w.peer == "release" {
		jobs, releaseRuns = w.jobs, 2*w.runs
	}
	sides, err := w.engineSides(ctx, 2*w.runs, releaseRuns)
	if err != nil {
		return nil, err
	}
	for _, s := range sides {
		s.length = w.length(n.sweeps)
	}
	return sides, w.measure(ctx, jobs, sides, names, func(ctx context.Context, s *side, seed int) (engineRun, error) {
		return w.runSpec(ctx, s.program, spec, seed, s.length)
	})
}

func (n network) measureBDgraph(ctx context.Context, w *workbench, names []string) (*side, error) {
	s := &side{name: "BDgraph", length: w.length(n.iterations)}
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
		probabilities, err := pairColumn(edges, "probability", names)
		if err != nil {
			return s, err
		}
		s.trials = append(s.trials, trial{seconds: seconds[0], estimates: probabilities})
		fmt.Fprintf(w.progress, "  %s, run %d: %.2f s\n", s.name, seed, seconds[0])
	}
	return s, nil
}

// print reports the sides measured, ours first.
func (n network) print(w *workbench, sides []*side) error {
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
	ratio := ratioOf(trials.cost, peer, ours)
	fmt.Fprintf(w.out, "  %s's cost ÷ ours: %v; target %g %s\n", sides[1].name, ratio, n.target, verdict(ratio.value >= n.target))
	printAgreement(w, "edge probabilities", ours, peer)
	return nil
}
