package main

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/output/describe"
	"github.com/wishbone/wishbone/internal/tools/simulate"
	"github.com/wishbone/wishbone/nodes/graph"
)

//go:embed huge.R
var hugeScript string

// taxaSweeps is the length of each of two chains, of which a quarter is warm-up.
const taxaSweeps = 1600

// A taxaSetting is one simulated table of counts, whose depths vary twentyfold.
type taxaSetting struct {
	graph             string
	taxa, rows        int
	degree, meanCount float64
}

func taxaSettings() []taxaSetting {
	return []taxaSetting{
		{"random", 25, 300, 2, 100}, {"cluster", 50, 300, 3, 100}, {"scale-free", 100, 300, 2, 100}, {"random", 200, 300, 2, 100},
		{"random", 50, 100, 2, 100}, {"random", 50, 300, 2, 1e6}, {"random", 50, 500, 2, 1}, {"random", 50, 300, 0, 100},
	}
}

// A recovery is how well one method found the graph.
type recovery struct {
	method string
	simulate.Score
	seconds float64
}

// taxaCase scores fit --layer counts beside huge, and beside a Gaussian fit that sees the latents themselves.
func taxaCase(ctx context.Context, w *workbench) error {
	fmt.Fprintf(w.out, "  One table for each setting; fit runs 2 chains of %d iterations. F1 and the edges are those of the selected graph.\n", w.length(taxaSweeps))
	columns := tabwriter.NewWriter(w.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(columns, "  graph\ttaxa\trows\tmean count\tzeros\tedges\tmethod\tAUC\tF1\tfound\tfalse\tCPU s")
	for i, s := range taxaSettings() {
		fmt.Fprintf(w.progress, "  setting %d of %d\n", i+1, len(taxaSettings()))
		truth, err := simulate.New(ctx, simulate.Design{Graph: s.graph, Variables: s.taxa, Degree: s.degree, Precision: "bounded", Seed: int64(i + 1)})
		if err != nil {
			return err
		}
		var counts, latents strings.Builder
		zeros, err := truth.WriteCounts(ctx, &counts, &latents, s.rows, simulate.Counts{MeanCount: s.meanCount, DepthRatio: 20})
		if err != nil {
			return err
		}
		recoveries, err := w.recoverTaxa(ctx, counts.String(), latents.String(), truth.Graph)
		if err != nil {
			return err
		}
		setting := fmt.Sprintf("%s\t%d\t%d\t%g\t%.0f%%\t%d", s.graph, s.taxa, s.rows, s.meanCount, 100*zeros, truth.Graph.Size())
		for _, r := range recoveries {
			if truth.Graph.Size() == 0 {
				r.F1 = math.NaN()
			}
			fmt.Fprintf(columns, "  %s\t%s\t%s\t%s\t%d\t%d\t%.1f\n", setting, r.method, describe.Fixed(r.AUC, "%.4f"), describe.Fixed(r.F1, "%.3f"), r.Found, r.False, r.seconds)
			setting = "\t\t\t\t\t"
		}
	}
	return columns.Flush()
}

func (w *workbench) recoverTaxa(ctx context.Context, counts, latents string, truth *graph.Graph) (all []recovery, err error) {
	countsFile, latentsFile := filepath.Join(w.temp, "counts.csv"), filepath.Join(w.temp, "latents.csv")
	if err := errors.Join(os.WriteFile(countsFile, []byte(counts), 0o600), os.WriteFile(latentsFile, []byte(latents), 0o600)); err != nil {
		return nil, err
	}
	data, err := parseTable("the counts", counts)
	if err != nil {
		return nil, err
	}
	if w.wantOurs() {
		// Every taxon stays in, so that all methods are scored on the same pairs.
		ours, errOurs := w.recoverByFit(ctx, "counts", countsFile, data.header, truth, "--layer=counts", "--min-prevalence=0")
		best, errBest := w.recoverByFit(ctx, "true latents", latentsFile, data.header, truth, "--layer=gaussian")
		if err := errors.Join(errOurs, errBest); err != nil {
			return nil, err
		}
		all = append(all, ours, best)
	}
	if !w.wantPeer() {
		return all, nil
	}
	peers, err := w.recoverByHuge(ctx, countsFile, data.header, truth)
	return append(all, peers...), err
}

func (w *workbench) recoverByFit(ctx context.Context, method, file string, names []string, truth *graph.Graph, flags ...string) (recovery, error) {
	sweeps := w.length(taxaSweeps)
	run, err := w.sample(ctx, w.engine, "fit", file, 1, slices.Concat(flags, []string{"--chains=2"}, lengths(sweeps/4, sweeps-sweeps/4)))
	if err != nil {
		return recovery{}, err
	}
	fit, err := run.trial(names)
	if err != nil {
		return recovery{}, err
	}
	return recovery{method, scorePairs(fit.estimates, truth), run.seconds}, os.RemoveAll(run.dir)
}

func (w *workbench) recoverByHuge(ctx context.Context, file string, names []string, truth *graph.Graph) (all []recovery, err error) {
	pairs, err := w.runR(ctx, hugeScript, file)
	if err != nil {
		return nil, err
	}
	ranks, err := pairColumn(pairs, "rank", names)
	if err != nil {
		return nil, err
	}
	for _, rule := range []string{"StARS", "RIC"} {
		selected, errSelected := pairColumn(pairs, strings.ToLower(rule), names)
		seconds, errSeconds := pairs.numbers(strings.ToLower(rule) + "_seconds")
		if err := errors.Join(errSelected, errSeconds); err != nil {
			return nil, err
		}
		score := scorePairs(selected, truth)
		score.AUC = scorePairs(ranks, truth).AUC
		all = append(all, recovery{"CLR + huge, " + rule, score, seconds[0]})
	}
	return all, nil
}

// scorePairs scores probabilities that are in the order of [pairColumn].
func scorePairs(probabilities []float64, truth *graph.Graph) simulate.Score {
	var network engine.Network
	for j := range truth.Order() {
		for i := range j {
			network.Edges = append(network.Edges, engine.Edge{From: i, To: j, Probability: probabilities[j*(j-1)/2+i]})
		}
	}
	return simulate.Compare(network, truth)
}
