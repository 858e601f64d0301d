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
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"
)

//go:embed stan.R
var stanScript string

const posteriorWarmup = 1000

// A posterior has a spec of its name in bench/posteriors, and a task in stan.R.
type posterior struct {
	name  string
	draws int // of each chain, on both sides

	// A public posterior has a reference, which is worth so many independent draws.
	referenceSize float64

	// A simulated one is checked against Stan's draws of these nodes.
	simulate func() string
	nodes    []string
}

func posteriors() []posterior {
	const long, short = 5000, 2000
	public := func(name string, draws int) posterior {
		return posterior{name: name, draws: draws, referenceSize: 10000}
	}
	simulated := func(name string, simulate func() string, effects ...string) posterior {
		return posterior{name: name, draws: short, simulate: simulate, nodes: append(effects, "beta", "phi", "cut", "tau", "rho", "sigma")}
	}
	return []posterior{
		public("arK", long), public("arma11", long), public("diamonds", short), public("earn_height", long),
		public("eight_schools", long), public("garch11", long), public("gp_pois_regr", short), public("gp_regr", long),
		public("kidiq", long), public("kilpisjarvi", long),
		{name: "lip_cancer", draws: short, referenceSize: 2000}, // 16,000 draws of Stan, not thinned
		public("logearn_interaction", long), public("logmesquite", long), public("low_dim_gauss_mix", short),
		public("nes2000", long), public("sblrc", long), public("sblri", long),
		simulated("logistic", patients(logistic)), simulated("probit", patients(probit)),
		simulated("overdispersed", patients(overdispersed)), simulated("ordinal", patients(ordinal)),
		simulated("shares", patients(share)), simulated("survival", patients(survived)), simulated("tobit", patients(tobit)),
		simulated("poisson_mixed", grouped(0.5, 0, counted), "u"),
		simulated("mixed_centred", grouped(1, 0, scored), "u"), simulated("mixed_noncentred", grouped(1, 0, scored), "u"),
		simulated("correlated_slopes", grouped(1, 0.4, scored)), simulated("student_effects", grouped(0.3, 0, logistic)),
	}
}

func (p posterior) public() bool { return p.simulate == nil }

func checkPosteriorNames(names []string) error {
	var known []string
	for _, p := range posteriors() {
		known = append(known, p.name)
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return fmt.Errorf("no posterior is called %q; there are %s", name, strings.Join(known, ", "))
		}
	}
	return nil
}

// posteriorsCase goes on past a posterior that fails, so that one fault does not cost the whole measurement.
func posteriorsCase(ctx context.Context, w *workbench) error {
	fmt.Fprintf(w.out, "  %-19s  %-32s  %-32s\n  %-19s", "", "Wishbone", "Stan", "")
	for range 2 {
		fmt.Fprintf(w.out, "  %7s %7s %9s %6s", "CPU s", "ESS", "ESS/s", "max z")
	}
	fmt.Fprintln(w.out, "    ratio")
	var public, simulated []float64
	var faults []error
	for _, p := range posteriors() {
		named := slices.Contains(w.models, p.name)
		if !named && (len(w.models) > 0 || p.public() && w.data == "") {
			continue
		}
		ratio, err := p.compare(ctx, w)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			faults = append(faults, fmt.Errorf("%s: %w", p.name, err))
		}
		if ratio > 0 && p.public() {
			public = append(public, ratio)
		} else if ratio > 0 {
			simulated = append(simulated, ratio)
		}
	}
	if len(public) > 0 {
		least, mean := slices.Min(public), stat.GeometricMean(public, nil)
		fmt.Fprintf(w.out, "  %d public: least ratio %.2f, target 1 %s; geometric mean %.2f, target 3 %s\n",
			len(public), least, verdict(least >= 1), mean, verdict(mean >= 3))
	}
	if len(simulated) > 0 {
		least := slices.Min(simulated)
		fmt.Fprintf(w.out, "  %d simulated: least ratio %.2f, target 2 %s; geometric mean %.2f\n",
			len(simulated), least, verdict(least >= 2), stat.GeometricMean(simulated, nil))
	}
	if w.data == "" && len(w.models) == 0 {
		fmt.Fprintln(w.out, "  The public posteriors are left out: they need -data, which docs/posteriors.md describes.")
	}
	return errors.Join(faults...)
}

// compare prints the posterior's line, and returns our rate over Stan's, or 0 without both.
func (p posterior) compare(ctx context.Context, w *workbench) (ratio float64, err error) {
	dir, err := p.layOut(w)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	var reference estimates
	wanted := func(column string) bool {
		node, _, _ := strings.Cut(column, "[")
		return slices.Contains(p.nodes, node)
	}
	if p.public() {
		if reference, err = readReference(filepath.Join(w.data, p.name, "reference.csv"), p.referenceSize); err != nil {
			return 0, err
		}
		wanted = func(column string) bool { _, ok := reference[column]; return ok }
	}
	var ours, stan outcome
	if w.wantOurs() {
		if ours, err = p.sampleEngine(ctx, w, dir, wanted); err != nil {
			return 0, err
		}
	}
	if w.wantPeer() {
		if stan, err = p.sampleStan(ctx, w, dir, wanted); err != nil {
			return 0, err
		}
	}
	ourGap, stanGap := ours.furthestFrom(reference), stan.furthestFrom(reference)
	if !p.public() {
		ourGap = ours.furthestFrom(stan.estimates)
	}
	fmt.Fprintf(w.out, "  %-19s  %s  %s", p.name, ours.cells(ourGap), stan.cells(stanGap))
	if w.wantOurs() && w.wantPeer() {
		ratio = ours.rate() / stan.rate()
		fmt.Fprintf(w.out, "  %7.2f", ratio)
	}
	fmt.Fprintln(w.out)
	if stanGap.z > gapLimit {
		fmt.Fprintln(w.out, "    in Stan,", stanGap)
	}
	if ourGap.z > gapLimit {
		return ratio, errors.New(ourGap.String())
	}
	return ratio, nil
}

// layOut makes a folder with the spec and, beside it, its data.
func (p posterior) layOut(w *workbench) (dir string, err error) {
	if p.public() && w.data == "" {
		return "", errors.New("its data are not in the repository: give -data, as docs/posteriors.md describes")
	}
	dir = filepath.Join(w.temp, p.name)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", err
	}
	if p.public() {
		err = os.CopyFS(dir, os.DirFS(filepath.Join(w.data, p.name)))
	} else {
		err = os.WriteFile(filepath.Join(dir, "data.csv"), []byte(p.simulate()), 0o600)
	}
	if err != nil {
		return "", fmt.Errorf("laying out its data: %w", err)
	}
	spec, err := os.ReadFile(filepath.Join(w.root, "bench", "posteriors", p.name+".toml"))
	if err != nil {
		return "", err
	}
	return dir, os.WriteFile(filepath.Join(dir, "spec.toml"), spec, 0o600)
}

// sampleEngine counts the whole process: reading, sampling, diagnostics and files.
func (p posterior) sampleEngine(ctx context.Context, w *workbench, dir string, wanted func(string) bool) (outcome, error) {
	flags := append(lengths(posteriorWarmup, w.length(p.draws)), "--chains", strconv.Itoa(w.runs))
	run, err := w.sample(ctx, w.engine, "run", filepath.Join(dir, "spec.toml"), 1, flags)
	if err != nil {
		return outcome{}, err
	}
	found, err := readEstimates(filepath.Join(run.dir, "draws"), w.runs, wanted)
	return outcome{found, run.seconds}, errors.Join(err, os.RemoveAll(run.dir))
}

// sampleStan counts warm-up and sampling alone, by Stan's own clock.
func (p posterior) sampleStan(ctx context.Context, w *workbench, dir string, wanted func(string) bool) (outcome, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return outcome{}, err
	}
	cache = filepath.Join(cache, "wishbone-bench")
	if err := os.MkdirAll(cache, 0o700); err != nil {
		return outcome{}, err
	}
	result, err := w.runR(ctx, stanScript, p.name, dir, filepath.Join(w.root, "bench", "posteriors", "stan"), cache, dir,
		strconv.Itoa(w.runs), strconv.Itoa(posteriorWarmup), strconv.Itoa(w.length(p.draws)))
	if err != nil {
		return outcome{}, err
	}
	seconds, err := result.numbers("seconds")
	if err != nil {
		return outcome{}, err
	}
	found, err := readEstimates(dir, w.runs, wanted)
	return outcome{found, seconds[0]}, err
}

// An outcome is what one side made of a posterior. It is empty for a side that did not run.
type outcome struct {
	estimates
	seconds float64
}

func (o outcome) rate() float64 { return o.leastESS() / o.seconds }

func (o outcome) cells(g gap) string {
	if o.estimates == nil {
		return strings.Repeat(" ", 32)
	}
	z := ""
	if g.parameter != "" {
		z = fmt.Sprintf("%.1f", math.Min(g.z, 999))
	}
	return fmt.Sprintf("%7.3f %7.0f %9.0f %6s", o.seconds, o.leastESS(), o.rate(), z)
}
