package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/wishbone/wishbone"
	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/plugins"
)

// pluginCase measures what a child process costs. It takes wall time, because waiting
// for the other process is most of that cost.
func pluginCase(ctx context.Context, w *workbench) error {
	if !w.wantOurs() {
		fmt.Fprintln(w.out, "This case has no peer.")
		return nil
	}
	const target = 1.25
	sweeps := w.length(2000)
	spec := fmt.Sprintf(`data.bfi = { file = %q, exclude = ["gender", "education", "age"] }
nodes.G = { type = "graph", edge_prior = 0.2 }
nodes.K = { type = "gwishart", graph = "G" }
nodes.Z = { type = "copula", precision = "K", observed = "bfi" }
`, w.dataFile("bfi.csv"))
	var seconds [2][]float64
	for seed := range w.runs {
		for side, table := range []string{"", "[plugins.copula]\n"} {
			fmt.Fprintf(w.progress, "plugin: run %d of %d\n", 2*seed+side+1, 2*w.runs)
			start := time.Now()
			if _, err := w.runEngine(ctx, spec+table, seed+1, sweeps); err != nil {
				return err
			}
			seconds[side] = append(seconds[side], time.Since(start).Seconds())
		}
	}
	local, child := median(seconds[0]), median(seconds[1])
	call, err := w.callCost(ctx)
	if err != nil {
		return err
	}
	fmt.Fprintf(w.out, "One call with a small message: %.0f µs.\n", 1e6*call)
	fmt.Fprintf(w.out, "Copula on bfi, %d iterations, median wall time of %d runs: %.2f s in process, %.2f s as a child.\n", sweeps, w.runs, local, child)
	fmt.Fprintf(w.out, "Child ÷ in process: %.2f (target: at most %g, %s).\n", child/local, target, verdict(child/local <= target))
	return nil
}

// callCost is the median number of seconds in a round trip that does next to no
// work: saving the state of a copula on six numbers.
func (w *workbench) callCost(ctx context.Context) (_ float64, err error) {
	const spec = `data.x.file = "tiny.csv"
nodes.G = { type = "graph" }
nodes.K = { type = "gwishart", graph = "G" }
nodes.Z = { type = "copula", precision = "K", observed = "x" }
[plugins.copula]
`
	for name, text := range map[string]string{"tiny.toml": spec, "tiny.csv": "a,b\n4,2\n7,1\n5,3\n"} {
		if err := os.WriteFile(filepath.Join(w.temp, name), []byte(text), 0o600); err != nil {
			return 0, err
		}
	}
	registry := wishbone.RegistryWith(plugins.Host{Commands: map[string][]string{"copula": {w.engine, "plugin", "serve", "copula"}}})
	loaded, err := engine.LoadFile(ctx, filepath.Join(w.temp, "tiny.toml"), registry)
	if err != nil {
		return 0, err
	}
	model, err := loaded.Compile(ctx, registry)
	if err != nil {
		return 0, err
	}
	chain, err := model.NewChain(ctx, 1)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, chain.Close()) }()
	node, ok := chain.Node("Z").(engine.Stateful)
	if !ok {
		return 0, errors.New("the copula has no state to ask for")
	}
	seconds := make([]float64, w.length(20000))
	for i := range seconds {
		start := time.Now()
		if _, err := node.SaveState(); err != nil {
			return 0, err
		}
		seconds[i] = time.Since(start).Seconds()
	}
	return median(seconds), nil
}

// median sorts x.
func median(x []float64) float64 {
	slices.Sort(x)
	return (x[(len(x)-1)/2] + x[len(x)/2]) / 2
}
