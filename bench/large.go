package main

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/tools/simulate"
)

//go:embed mpl.R
var mplScript string

const (
	// The daily log returns of the package huge (Debian: r-cran-huge).
	stocksScript = `data(stockdata, package = "huge")
x <- diff(log(stockdata$data))
colnames(x) <- stockdata$info[, 1]
write.csv(x, commandArgs(trailingOnly = TRUE)[1], row.names = FALSE)
write.csv(data.frame(rows = nrow(x)))`
	// User time leaves out the page faults of R's new matrices.
	productScript = `options(matprod = "blas")
a <- matrix(rnorm(1e6), 1000)
write.csv(data.frame(seconds = replicate(5, system.time(for (i in 1:10) a %*% a)[["user.self"]] / 10)))`
)

var errBothSides = errors.New("this case sets each side's length by the other's, so it cannot take -only")

// A problem is a table of Gaussian rows, with its edge prior.
type problem struct {
	file, transform string
	prior           float64
}

func (p problem) spec() string {
	return fmt.Sprintf(`data.rows = { file = %q, transform = %q }
nodes.G = { type = "graph", edge_prior = %g }
nodes.K = { type = "gwishart", graph = "G" }
nodes.Z = { type = "gaussian", precision = "K", observed = "rows" }
`, p.file, p.transform, p.prior)
}

func (p problem) mpl(ctx context.Context, w *workbench, iterations int) (edges table, seconds float64, err error) {
	if edges, err = w.runR(ctx, mplScript, p.file, p.transform, fmt.Sprint(p.prior), strconv.Itoa(iterations)); err != nil {
		return edges, 0, err
	}
	times, err := edges.numbers("seconds")
	if err != nil {
		return edges, 0, err
	}
	fmt.Fprintf(w.progress, "  bdgraph.mpl, %d iterations: %.1f s\n", iterations, times[0])
	return edges, times[0], nil
}

// simulated has 2,000 rows from a random graph of mean degree 5, whose truth.csv is beside it.
func (w *workbench) simulated(ctx context.Context, variables int) (problem, error) {
	dir, err := os.MkdirTemp(w.temp, "simulated-")
	if err == nil {
		_, err = output(exec.CommandContext(ctx, w.engine, "simulate", "--graph=random", "--degree=5", "--rows=2000",
			"--variables", strconv.Itoa(variables), "--out", filepath.Join(dir, "out")))
	}
	return problem{filepath.Join(dir, "out", "data.csv"), "standardize", 5 / float64(variables)}, err
}

func (w *workbench) stockReturns(ctx context.Context) (problem, error) {
	p := problem{filepath.Join(w.temp, "stocks.csv"), "rank-normal", 0.02}
	if _, err := w.runR(ctx, stocksScript, p.file); err != nil {
		return p, fmt.Errorf("the stocks come from the R package huge: %w", err)
	}
	return p, nil
}

// stocks gives the engine nine tenths of the time of 20,000 iterations of bdgraph.mpl.
func stocks(ctx context.Context, w *workbench) error {
	if w.only != "" {
		return errBothSides
	}
	p, err := w.stockReturns(ctx)
	if err != nil {
		return err
	}
	_, peer, err := p.mpl(ctx, w, w.length(20000))
	if err != nil {
		return err
	}
	run, err := w.runEngine(ctx, p.spec(), 1, 250, "--draws=1000000", fmt.Sprintf("--max-time=%fs", 0.9*peer/0.95)) // a lone chain stops at 95%
	if err != nil {
		return err
	}
	edges, err := readTable(filepath.Join(run.dir, "edges.csv"))
	if err != nil {
		return err
	}
	mcse, err := edges.numbers("mcse")
	if err != nil {
		return err
	}
	fmt.Fprintf(w.out, "  bdgraph.mpl: %.1f CPU s. Ours: %.1f CPU s, %d draws, largest MCSE %.4f; target 0.05 %s\n",
		peer, run.seconds, run.draws, slices.Max(mcse), verdict(slices.Max(mcse) < 0.05 && run.seconds < peer))
	return nil
}

// plainSweeps are the flags for a warm-up so short that nodewise learns no schedule,
// under which an iteration would visit some nodes many times.
func plainSweeps(warmup, draws int) []string {
	return lengths(min(warmup, 40), draws)
}

// sweepCost returns the CPU seconds of a plain sweep, with its share of checkpoints, as the difference
// between two runs. It also returns the shorter run, and the greater peak of memory.
func (w *workbench) sweepCost(ctx context.Context, p problem, sweeps int) (seconds, megabytes float64, short engineRun, err error) {
	sweeps = w.length(sweeps)
	if short, err = w.runEngine(ctx, p.spec(), 1, sweeps, plainSweeps(sweeps/5, sweeps-sweeps/5)...); err != nil {
		return 0, 0, short, err
	}
	long, err := w.runEngine(ctx, p.spec(), 1, 4*sweeps, plainSweeps(sweeps/5, 4*sweeps-sweeps/5)...)
	return (long.seconds - short.seconds) / float64(3*sweeps), max(short.megabytes, long.megabytes), short, err
}

func thousand(ctx context.Context, w *workbench) error {
	if w.only != "" {
		return errBothSides
	}
	p, err := w.simulated(ctx, 1000)
	if err != nil {
		return err
	}
	sweep, megabytes, run, err := w.sweepCost(ctx, p, 40)
	if err != nil {
		return err
	}
	products, err := w.runR(ctx, productScript)
	if err != nil {
		return err
	}
	seconds, err := products.numbers("seconds")
	if err != nil {
		return err
	}
	product := slices.Min(seconds)
	fmt.Fprintf(w.out, "  a sweep takes %.0f ms, and an OpenBLAS product %.1f ms: %.1f products; target 3 %s\n", 1e3*sweep, 1e3*product, sweep/product, verdict(sweep <= 3*product))
	fmt.Fprintf(w.out, "  peak memory %.0f MB; target 140 %s\n", megabytes, verdict(megabytes > 0 && megabytes <= 140))
	return p.compareAUC(ctx, w, run)
}

// compareAUC lengthens the peer's run until it has had ten times the CPU time of ours.
func (p problem) compareAUC(ctx context.Context, w *workbench, run engineRun) error {
	ours, err := readTable(filepath.Join(run.dir, "edges.csv"))
	if err != nil {
		return err
	}
	var peer table
	iterations, seconds, before, spent := 250, 0.0, 0, 0.0
	for {
		if peer, seconds, err = p.mpl(ctx, w, iterations); err != nil {
			return err
		} else if seconds >= 10*run.seconds {
			break
		}
		next := 4 * iterations
		if before > 0 && seconds > spent {
			next = iterations + int((11*run.seconds-seconds)*float64(iterations-before)/(seconds-spent))
		}
		before, spent, iterations = iterations, seconds, next
	}
	a, errOurs := p.auc(ours)
	b, errPeer := p.auc(peer)
	fmt.Fprintf(w.out, "  AUC: ours %.5f in %.1f CPU s; bdgraph.mpl %.5f in %.1f CPU s (%d iterations); target %s\n", a, run.seconds, b, seconds, iterations, verdict(a >= b))
	return errors.Join(errOurs, errPeer)
}

// auc takes a pair that the table lacks to have probability 0.
func (p problem) auc(edges table) (float64, error) {
	data, errData := readTable(p.file)
	text, errText := os.ReadFile(filepath.Join(filepath.Dir(p.file), "truth.csv"))
	values, errValues := edges.numbers("probability")
	from, errFrom := edges.column("from")
	to, errTo := edges.column("to")
	truth, errTruth := simulate.ReadEdges(string(text), data.header)
	if err := errors.Join(errData, errText, errValues, errFrom, errTo, errTruth); err != nil {
		return 0, err
	}
	probability := map[[2]string]float64{}
	for row, value := range values {
		probability[[2]string{from[row], to[row]}] = value
	}
	var network engine.Network
	for j, second := range data.header {
		for i, first := range data.header[:j] {
			network.Edges = append(network.Edges, engine.Edge{From: i, To: j, Probability: probability[[2]string{first, second}]})
		}
	}
	return simulate.Compare(network, truth).AUC, nil
}
