package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/floats"
)

const (
	countsTarget = 20

	countsNetwork = `data.counts.file = %q
nodes.G = { type = "graph", edge_prior = 0.2 }
nodes.K = { type = "gwishart", graph = "G" }
`
	countsLayer = `nodes.Z = { type = "counts", precision = "K", observed = "counts" }`
	// Wide normal priors stand in for the flat ones. A product with a row of ones spreads a depth along its row.
	countsInGeneralNodes = `data.ones.file = %q
nodes.mu = { type = "normal", size = %d, mean = 0, sd = 100 }
nodes.depth = { type = "normal", size = [%d, 1], mean = 0, sd = 100 }
nodes.Z = { type = "gaussian", precision = "K", mean = "depth %%*%% ones + mu" }
nodes.y = { type = "poisson", rate = "exp(Z)", observed = "counts" }`
)

// A countTable is a simulated table, with the length of a run of the general nodes. The layer runs five times as long.
type countTable struct{ taxa, rows, meanCount, sweeps int }

// countsCase compares the counts layer with the same model in the nodes of the release, which runs it.
func countsCase(ctx context.Context, w *workbench) error {
	for _, c := range []countTable{{25, 200, 100, 2000}, {25, 500, 1000, 2000}, {25, 500, 5, 1500}} {
		fmt.Fprintf(w.out, "%d rows of %d taxa, with a mean count of %d:\n", c.rows, c.taxa, c.meanCount)
		if err := c.compare(ctx, w); err != nil {
			return err
		}
	}
	return nil
}

// specs simulates the table, and returns the model with the layer and in general nodes.
func (c countTable) specs(ctx context.Context, w *workbench) (layer, general string, err error) {
	dir, err := os.MkdirTemp(w.temp, "counts-")
	if err != nil {
		return "", "", err
	}
	if _, err := output(exec.CommandContext(ctx, "go", "run", "-C", w.root, "./cmd/engine", "simulate", "--layer=counts", "--out", dir,
		"--variables", strconv.Itoa(c.taxa), "--rows", strconv.Itoa(c.rows), "--mean-count", strconv.Itoa(c.meanCount))); err != nil {
		return "", "", err
	}
	file, ones := filepath.Join(dir, "data.csv"), filepath.Join(dir, "ones.csv")
	data, err := readTable(file)
	if err != nil {
		return "", "", err
	}
	network := fmt.Sprintf(countsNetwork, file)
	return network + countsLayer, network + fmt.Sprintf(countsInGeneralNodes, ones, c.taxa, c.rows),
		os.WriteFile(ones, []byte(strings.Join(data.header, ",")+"\n1"+strings.Repeat(",1", c.taxa-1)+"\n"), 0o600)
}

func (c countTable) compare(ctx context.Context, w *workbench) error {
	layer, general, err := c.specs(ctx, w)
	if err != nil {
		return err
	}
	sides, err := w.engineSides(ctx, 2*w.runs, w.runs)
	if err != nil {
		return err
	}
	sizes := map[*side]float64{} // the effective draws of the number of edges, summed over runs
	if err := w.measure(ctx, 1, sides, nil, func(ctx context.Context, s *side, seed int) (engineRun, error) {
		spec := general
		if s.length = w.length(c.sweeps); s.program == w.engine {
			spec, s.length = layer, 5*s.length
		}
		run, err := w.runSpec(ctx, s.program, spec, seed, s.length)
		if err != nil {
			return run, err
		}
		size, err := readEstimates(filepath.Join(run.dir, "draws"), 1, func(column string) bool { return column == "G.edges" })
		sizes[s] += size.leastESS()
		return run, err
	}); err != nil {
		return err
	}
	return printCounts(w, sides, sizes)
}

// printCounts takes the effective draws of the edges to be the independent graphs that would give their probabilities
// the variance that was seen between runs.
func printCounts(w *workbench, sides []*side, sizes map[*side]float64) error {
	mean := sides[0].mean()
	spread := (floats.Sum(mean) - floats.Dot(mean, mean)) / float64(len(mean))
	sizeRate := func(s *side) float64 { return sizes[s] / float64(len(s.trials)) / s.seconds() }
	columns := tabwriter.NewWriter(w.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(columns, "  sampler\truns\titerations\tCPU s/run\texpected edges\teffective draws/s: of the edges\tof their number")
	for _, s := range sides {
		fmt.Fprintf(columns, "  %s\t%d\t%d\t%.2f\t%.1f\t%.1f\t%.1f\n", s.name, len(s.trials), s.length, s.seconds(), floats.Sum(s.mean()), spread/s.cost(), sizeRate(s))
	}
	if err := columns.Flush(); err != nil || len(sides) < 2 {
		return err
	}
	ours, peer := sides[0], sides[1]
	ratio := ratioOf(trials.cost, peer.trials, ours.trials)
	fmt.Fprintf(w.out, "  ours ÷ the release's, of the edges: %v; target %d %s\n", ratio, countsTarget, verdict(ratio.value >= countsTarget))
	fmt.Fprintf(w.out, "  of their number: %.2f\n", sizeRate(ours)/sizeRate(peer))
	printAgreement(w, "edge probabilities", ours.trials, peer.trials)
	return nil
}
