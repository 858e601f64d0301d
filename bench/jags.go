package main

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"
)

//go:embed jags.R
var jagsScript string

// A hierarchy is a model with no graph, written once for each side. The measure is the smallest bulk
// effective sample size of the monitored nodes for each CPU second. Our time is that of the whole process,
// with its diagnostics and files; JAGS's is that of compiling and sampling alone.
type hierarchy struct {
	data    func(*workbench) (path string, err error)
	nodes   string // of our spec, in which the data set is d
	jags    string
	monitor []string
	sweeps  int
}

func shipped(name string) func(*workbench) (string, error) {
	return func(w *workbench) (string, error) { return w.dataFile(name), nil }
}

func pumps() hierarchy {
	return hierarchy{shipped("pumps.csv"), `
nodes.alpha = { type = "exponential", rate = 1 }
nodes.beta = { type = "gamma", shape = 0.1, rate = 1 }
nodes.lambda = { type = "gamma", size = 10, shape = "alpha", rate = "beta" }
nodes.y = { type = "poisson", rate = "lambda * d.hours", observed = "d.failures" }`,
		`model { alpha ~ dexp(1); beta ~ dgamma(0.1, 1);
		for (i in 1:N) { lambda[i] ~ dgamma(alpha, beta); failures[i] ~ dpois(lambda[i] * hours[i]) } }`,
		[]string{"alpha", "beta", "lambda"}, 100000}
}

func eightSchools() hierarchy {
	return hierarchy{shipped("eight_schools.csv"), `
nodes.mu = { type = "normal", mean = 0, sd = 5 }
nodes.tau = { type = "half-cauchy", scale = 5 }
nodes.eta = { type = "normal", size = 8, mean = 0, sd = 1 }
nodes.y = { type = "normal", mean = "mu + tau * eta", sd = "d.se", observed = "d.effect" }`,
		`model { mu ~ dnorm(0, 1 / 25); tau ~ dt(0, 1 / 25, 1) T(0, );
		for (i in 1:N) { eta[i] ~ dnorm(0, 1); effect[i] ~ dnorm(mu + tau * eta[i], 1 / se[i]^2) } }`,
		[]string{"mu", "tau", "eta"}, 100000}
}

// randomEffects has three counts in each of so many groups.
func randomEffects(groups int) hierarchy {
	simulate := func(w *workbench) (string, error) {
		rng := rand.New(rand.NewPCG(1, uint64(groups)))
		var text strings.Builder
		text.WriteString("group,count\n")
		for group := 1; group <= groups; group++ {
			counts := distuv.Poisson{Lambda: math.Exp(1 + 0.5*rng.NormFloat64()), Src: rng}
			for range 3 {
				fmt.Fprintf(&text, "%d,%g\n", group, counts.Rand())
			}
		}
		path := filepath.Join(w.temp, "counts.csv")
		return path, os.WriteFile(path, []byte(text.String()), 0o600)
	}
	return hierarchy{simulate, fmt.Sprintf(`
nodes.mu = { type = "normal", mean = 0, sd = 5 }
nodes.tau = { type = "half-normal", sd = 1 }
nodes.a = { type = "normal", size = %d, mean = "mu", sd = "tau" }
nodes.y = { type = "poisson", rate = "exp(a[d.group])", observed = "d.count" }`, groups),
		fmt.Sprintf(`model { mu ~ dnorm(0, 1 / 25); tau ~ dnorm(0, 1) T(0, );
		for (j in 1:%d) { a[j] ~ dnorm(mu, 1 / tau^2) }
		for (i in 1:N) { count[i] ~ dpois(exp(a[group[i]])) } }`, groups),
		[]string{"mu", "tau"}, 5000}
}

func (h hierarchy) spec(data string) string {
	return fmt.Sprintf("data.d.file = %q%s\n", data, h.nodes)
}

func (h hierarchy) compare(ctx context.Context, w *workbench) error {
	data, err := h.data(w)
	if err != nil {
		return err
	}
	var rates []float64
	for _, side := range []struct {
		name    string
		wanted  bool
		measure func(context.Context, *workbench, string, int) (ess, seconds float64, err error)
	}{{"Wishbone", w.wantOurs(), h.measureEngine}, {"JAGS", w.wantPeer(), h.measureJAGS}} {
		if !side.wanted {
			continue
		}
		var ess, seconds float64
		for seed := 1; seed <= w.runs; seed++ {
			e, s, err := side.measure(ctx, w, data, seed)
			if err != nil {
				return err
			}
			ess, seconds = ess+e, seconds+s
		}
		rates = append(rates, ess/seconds)
		fmt.Fprintf(w.out, "  %-8s  %.2f CPU s/run, smallest ESS %.0f, %.0f a second\n",
			side.name, seconds/float64(w.runs), ess/float64(w.runs), ess/seconds)
	}
	if len(rates) == 2 {
		fmt.Fprintf(w.out, "  ours ÷ JAGS's: %.2f; target 1 %s\n", rates[0]/rates[1], verdict(rates[0] >= rates[1]))
	}
	return nil
}

func (h hierarchy) measureEngine(ctx context.Context, w *workbench, data string, seed int) (ess, seconds float64, err error) {
	run, err := w.runEngine(ctx, h.spec(data), seed, w.length(h.sweeps))
	if err != nil {
		return 0, 0, err
	}
	summary, err := readTable(filepath.Join(run.dir, "summary.csv"))
	if err != nil {
		return 0, 0, err
	}
	summary.rows = slices.DeleteFunc(summary.rows, func(row []string) bool {
		node, _, _ := strings.Cut(row[0], "[")
		return !slices.Contains(h.monitor, node)
	})
	sizes, err := summary.numbers("ess_bulk")
	if err != nil {
		return 0, 0, err
	}
	return slices.Min(sizes), run.seconds, nil
}

func (h hierarchy) measureJAGS(ctx context.Context, w *workbench, data string, seed int) (ess, seconds float64, err error) {
	model := strings.Join(strings.Fields(h.jags), " ")
	args := append([]string{model, data, strconv.Itoa(w.length(h.sweeps)), strconv.Itoa(seed)}, h.monitor...)
	result, err := w.runR(ctx, jagsScript, args...)
	if err != nil {
		return 0, 0, err
	}
	sizes, errSizes := result.numbers("ess")
	times, errTimes := result.numbers("seconds")
	if err := errors.Join(errSizes, errTimes); err != nil {
		return 0, 0, err
	}
	return sizes[0], times[0], nil
}

// effectsScaling shows that updating one element does not evaluate the terms of the others.
func effectsScaling(ctx context.Context, w *workbench) error {
	if !w.wantOurs() {
		return nil
	}
	var seconds [2]float64
	for i, groups := range []int{1000, 10000} {
		h := randomEffects(groups)
		data, err := h.data(w)
		if err != nil {
			return err
		}
		run, err := w.runEngine(ctx, h.spec(data), 1, w.length(1000))
		if err != nil {
			return err
		}
		seconds[i] = run.seconds
	}
	fmt.Fprintf(w.out, "  %.2f and %.2f CPU s: a ratio of %.1f\n", seconds[0], seconds[1], seconds[1]/seconds[0])
	return nil
}
