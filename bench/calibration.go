package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/floats"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/sweep"
	"github.com/wishbone/wishbone/internal/tools/simulate"
)

const (
	calibrationVariables, calibrationRows = 50, 50
	calibrationPrior                      = 0.2
	// A fifth of calibrationSweeps is a warm-up in which nodewise learns its schedule.
	calibrationSweeps = 500
	// priorSweeps of exact column updates follow the direct sampler, which alone has the wrong joint law.
	priorSweeps = 100

	// The model is just that of the simulation: nothing is scaled or centred.
	calibrationSpec = `data.rows = { file = %q, transform = "none" }
nodes.G = { type = "graph", edge_prior = %g }
nodes.K = { type = "gwishart", graph = "G", df = 3, scale = 1 }
nodes.Z = { type = "gaussian", precision = "K", observed = "rows", mean = 0 }
moves = [{ type = "nodewise", target = "G", ratio = %q }]
`
)

// calibration fits data sets that are drawn from the prior. Under the exact posterior, the pairs that
// get a probability q are edges with frequency q, so any gap measures the approximation of the prior ratio.
// Its -scale changes the number of data sets, and not the length of a run.
func calibration(ctx context.Context, w *workbench) error {
	if !w.wantOurs() {
		return nil
	}
	ratios, sets := []string{"shadow", "closed-form"}, w.length(15*w.runs)
	scores := [][]simulate.Score{make([]simulate.Score, sets), make([]simulate.Score, sets)}
	err := inParallel(ctx, w.jobs, sets, func(ctx context.Context, set int) error {
		truth, err := drawFromPrior(ctx, calibrationVariables, calibrationPrior, set+1)
		if err != nil {
			return err
		}
		var rows strings.Builder
		file := filepath.Join(w.temp, fmt.Sprintf("calibration-%d.csv", set))
		if err := errors.Join(truth.WriteData(ctx, &rows, calibrationRows), os.WriteFile(file, []byte(rows.String()), 0o600)); err != nil {
			return err
		}
		for i, ratio := range ratios {
			if scores[i][set], err = w.scoreFit(ctx, file, ratio, sets+set+1, truth); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	fmt.Fprintf(w.out, "  %d data sets of %d variables and %d rows, edge prior %g; ± is one standard error\n",
		sets, calibrationVariables, calibrationRows, calibrationPrior)
	columns := tabwriter.NewWriter(w.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(columns, "  ratio\tprobabilities\tpairs\ttheir mean\tshare of true edges\tprobability - truth")
	for i, ratio := range ratios {
		row := func(label string, first, last int) {
			r := reliabilityOf(scores[i], first, last)
			fmt.Fprintf(columns, "  %s\t%s\t%.0f\t%.4f\t%.4f\t%+.4f ± %.4f\n", ratio, label, r.pairs, r.probability, r.truth, r.probability-r.truth, r.stdErr)
		}
		bins := len(simulate.Score{}.Calibration)
		row("all", 0, bins)
		for bin := range bins {
			row(fmt.Sprintf("%.1f to %.1f", float64(bin)/float64(bins), float64(bin+1)/float64(bins)), bin, bin+1)
		}
	}
	return columns.Flush()
}

// drawFromPrior draws a graph with independent edges, and K from W_G(3, I).
func drawFromPrior(ctx context.Context, p int, edgePrior float64, seed int) (*simulate.Truth, error) {
	truth, err := simulate.New(ctx, simulate.Design{
		Graph: "random", Variables: p, Degree: edgePrior * float64(p-1), Precision: "gwishart", DF: 3, Scale: 1, Seed: int64(seed),
	})
	if err != nil {
		return nil, err
	}
	identity := make([]float64, p*p)
	for i := range p {
		identity[i*p+i] = 1
	}
	matrix, rng := sweep.New(truth.Precision.RawSymmetric().Data, p), rand.New(rand.NewPCG(uint64(seed), math.MaxUint64))
	err = matrix.Rebuild()
	for i := 0; i < priorSweeps && err == nil; i++ {
		err = matrix.Sweep(ctx, rng, (*bitgraph.Graph)(truth.Graph), 3, identity)
	}
	return truth, err
}

func (w *workbench) scoreFit(ctx context.Context, file, ratio string, seed int, truth *simulate.Truth) (simulate.Score, error) {
	data, errData := readTable(file)
	run, errRun := w.runEngine(ctx, fmt.Sprintf(calibrationSpec, file, calibrationPrior, ratio), seed, calibrationSweeps)
	if err := errors.Join(errData, errRun); err != nil {
		return simulate.Score{}, err
	}
	fit, err := run.trial(data.header)
	if err != nil {
		return simulate.Score{}, err
	}
	return scorePairs(fit.estimates, truth.Graph), os.RemoveAll(run.dir)
}

// A reliability pools the pairs whose probabilities fall in some range, over data sets.
type reliability struct {
	pairs, probability, truth float64
	// stdErr is that of probability - truth.
	stdErr float64
}

// reliabilityOf pools the bins from first to before last. The pairs of one data set are not
// independent, so the error is that of a ratio estimator with data sets as its units.
func reliabilityOf(scores []simulate.Score, first, last int) reliability {
	n := len(scores)
	pairs, expected, found := make([]float64, n), make([]float64, n), make([]float64, n)
	for set, score := range scores {
		for _, bin := range score.Calibration[first:last] {
			pairs[set] += float64(bin.Pairs)
			expected[set] += bin.Expected
			found[set] += float64(bin.True)
		}
	}
	total := floats.Sum(pairs)
	r := reliability{pairs: total, probability: floats.Sum(expected) / total, truth: floats.Sum(found) / total}
	var squares float64
	for set := range n {
		residual := expected[set] - found[set] - pairs[set]*(r.probability-r.truth)
		squares += residual * residual
	}
	r.stdErr = math.Sqrt(squares*float64(n)/float64(n-1)) / total
	return r
}
