// Bench measures the engine beside other samplers, on the same data and the same machine.
//
// Usage, from anywhere in the repository:
//
//	go run ./bench [case...] [flags]
//
// With no case named it runs them all, which takes a long time; -h lists them. The network cases need R
// with BDgraph and OpenBLAS (Debian: r-cran-bdgraph, r-cran-huge, libopenblas0-pthread), and the hierarchical ones JAGS
// and the posterior package (jags, r-cran-rjags, r-cran-posterior). The posteriors need rstan, and data that
// docs/posteriors.md describes. The answer cases and -peer release
// build the release from git, so they need a clone with its history; answer-stocks takes its data from r-cran-huge.
// The clients need a python3 with pandas on the path, and R with processx and jsonlite.
//
// To add a case, write its function in a new file and enter it in [benchmarks].
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"os/signal"
	"slices"
	"strings"
)

// A benchmark is one case. Its function measures the sides that the options ask for and prints the result.
type benchmark struct {
	name, about string
	run         func(context.Context, *workbench) error
}

func benchmarks() []benchmark {
	return []benchmark{
		{"answer-survey", "time to answer of fit bfi.csv, beside the release", answerCase{"bfi.csv", 6}.compare},
		{"answer-genes", "time to answer of fit gene_expression.csv, beside the release", answerCase{"gene_expression.csv", 4}.compare},
		{"answer-stocks", "the slowest edges of 452 stocks, beside the release", answerStocks},
		{"calibration", "edge probabilities against truths drawn from the prior", calibration},
		{"bfi25", "25 personality items, complete rows, beside BDgraph", bfi25().compare},
		{"gene50", "50 genes of 60 people, beside BDgraph", genes(50, 8000, 10000, 1000).compare},
		{"gene100", "100 genes of 60 people, beside BDgraph", genes(100, 2500, 15000, 2500).compare},
		{"stocks", "452 stocks, beside bdgraph.mpl", stocks},
		{"thousand", "1,000 simulated variables, beside OpenBLAS and bdgraph.mpl", thousand},
		{"growth", "time and memory from 100 to 2,000 variables", growth},
		{"cores", "100 genes, with a second chain on a second core", cores},
		{"spare", "one chain of 1,000 variables on two cores", spareCore},
		{"cancel", "the wait for a cancelled run at 1,000 variables", cancellation},
		{"rgwish", "the direct sampler on 100 nodes, beside BDgraph", directSampler},
		{"copula", "the copula on 25 items with gaps, beside BDgraph", copulaCase},
		{"repeated", "100 subjects × 100 times × 10 variables, beside a plain fit of the same rows", repeatedCase},
		{"counts", "the counts layer, beside the same model in the release's nodes", countsCase},
		{"taxa", "recovery from counts of 25 to 200 taxa, beside centred log-ratios with huge", taxaCase},
		{"pumps", "ten pumps, beside JAGS", pumps().compare},
		{"schools", "eight schools, beside JAGS", eightSchools().compare},
		{"poisson", "Poisson counts with 1,000 random effects, beside JAGS", randomEffects(1000).compare},
		{"posteriors", "17 public posteriors and 12 simulated ones, beside Stan", posteriorsCase},
		{"effects", "a sweep over 10,000 random effects against one over 1,000", effectsScaling},
		{"soak", "1,000 kills at random moments, after which every run must end with the same bytes", soak},
		{"plugin", "one plugin call, and the copula as a child process", pluginCase},
		{"clients", "a fit of 10,000 × 50 from Python and from R, beside the command", clientsCase},
	}
}

type options struct {
	runs, jobs int
	only, peer string
	data       string   // the folder of the public posteriors
	models     []string // those of posteriors to measure; empty for all
	scale      float64
}

func (o options) wantOurs() bool { return o.only != "peer" }
func (o options) wantPeer() bool { return o.only != "ours" }

// length scales the number of iterations of a run, leaving enough for a warm-up.
func (o options) length(n int) int { return max(10, int(float64(n)*o.scale)) }

func main() {
	opts, cases, err := parseArgs(os.Args[1:], os.Stderr)
	if errors.Is(err, flag.ErrHelp) {
		return
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err = runAll(ctx, opts, cases, os.Stdout, os.Stderr)
	interrupted := ctx.Err() != nil
	stop()
	if interrupted {
		os.Exit(130)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func parseArgs(args []string, help io.Writer) (options, []benchmark, error) {
	all := benchmarks()
	var o options
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.IntVar(&o.runs, "runs", 4, "independent runs of the peer; the engine gets as many or more. In posteriors, the chains of each side")
	flags.IntVar(&o.jobs, "jobs", 1, "single-threaded runs at once, in answer, calibration and under -peer release")
	flags.StringVar(&o.peer, "peer", "bdgraph", "the `program` beside bfi25, gene50, gene100 and copula: bdgraph or release")
	flags.StringVar(&o.only, "only", "", "measure one `side`: ours or peer")
	flags.Float64Var(&o.scale, "scale", 1, "multiply every run's length, for a quick trial")
	flags.StringVar(&o.data, "data", "", "the `folder` with the data and references of the public posteriors")
	flags.Func("models", "the posteriors to measure, as `names` with commas between (default all)", func(list string) error {
		o.models = strings.Split(list, ",")
		return checkPosteriorNames(o.models)
	})
	var names []string
	err := flags.Parse(args)
	for err == nil && flags.NArg() > 0 {
		names = append(names, flags.Arg(0))
		err = flags.Parse(flags.Args()[1:])
	}
	switch {
	case errors.Is(err, flag.ErrHelp):
		fmt.Fprintln(help, "Usage: go run ./bench [case...] [flags]\n\nCases (answer stands for its three parts):")
		for _, b := range all {
			fmt.Fprintf(help, "  %-14s %s\n", b.name, b.about)
		}
		fmt.Fprintln(help, "\nFlags:")
		flags.SetOutput(help)
		flags.PrintDefaults()
		return o, nil, err
	case err != nil:
		return o, nil, fmt.Errorf("%w; -h lists the flags", err)
	case o.runs < 2:
		return o, nil, errors.New("-runs must be 2 or more: the variance is taken between runs")
	case o.jobs < 1:
		return o, nil, errors.New("-jobs must be 1 or more")
	case o.peer != "bdgraph" && o.peer != "release":
		return o, nil, fmt.Errorf("-peer must be bdgraph or release, not %q", o.peer)
	case o.only != "" && o.only != "ours" && o.only != "peer":
		return o, nil, fmt.Errorf("-only must be ours or peer, not %q", o.only)
	case !(o.scale > 0) || math.IsInf(o.scale, 0):
		return o, nil, errors.New("-scale must be a positive number")
	case len(names) == 0:
		return o, all, nil
	}
	var chosen []benchmark
	for _, name := range names {
		named := slices.DeleteFunc(slices.Clone(all), func(b benchmark) bool { return b.name != name && !strings.HasPrefix(b.name, name+"-") })
		if len(named) == 0 {
			return o, nil, fmt.Errorf("no case is called %q; -h lists them", name)
		}
		chosen = append(chosen, named...)
	}
	return o, chosen, nil
}

func runAll(ctx context.Context, opts options, cases []benchmark, out, progress io.Writer) (err error) {
	w, err := newWorkbench(ctx, opts, out, progress)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, w.close()) }()
	w.describe(ctx)
	for _, b := range cases {
		fmt.Fprintf(out, "\n%s: %s\n", b.name, b.about)
		if err := b.run(ctx, w); err != nil {
			return fmt.Errorf("%s: %w", b.name, err)
		}
	}
	return nil
}
