// Package nuts provides the move "nuts", which updates continuous nodes together along
// their gradient: the multinomial no-U-turn sampler (Hoffman and Gelman 2014; Betancourt 2017).
package nuts

import (
	"cmp"
	"context"
	"fmt"

	"github.com/wishbone/wishbone/engine"
)

// Config is the move "nuts". Its zero value has the defaults.
type Config struct {
	// TargetAccept is the mean acceptance to which the step size is tuned (default 0.8).
	TargetAccept float64 `toml:"target_accept,positive"`
	// MaxDepth limits a trajectory to 2^MaxDepth steps (default 10).
	MaxDepth int `toml:"max_depth,positive"`
	// Metric is "diagonal", "dense", or "auto" (the default), which adds to a diagonal
	// metric those directions that the warm-up shows to be worth their cost.
	Metric string `toml:"metric"`
}

// Type returns "nuts".
func (Config) Type() string { return "nuts" }

// Joint marks the move as one that takes several targets.
func (Config) Joint() {}

func (c Config) withDefaults() Config {
	return Config{cmp.Or(c.TargetAccept, 0.8), cmp.Or(c.MaxDepth, 10), cmp.Or(c.Metric, "auto")}
}

const (
	deepest = 20
	// A metric may be dense up to mostDense coordinates, and is diagonal above mostSearched.
	mostDense, mostSearched = 2000, 20000
)

// NewMove builds the move.
func (c Config) NewMove(_ context.Context, target engine.Target) (engine.Move, error) {
	c = c.withDefaults()
	switch {
	case !(c.TargetAccept > 0 && c.TargetAccept < 1):
		return nil, engine.KeyErrorf("target_accept", "must be between 0 and 1, such as 0.95, not %g", c.TargetAccept)
	case c.MaxDepth < 1 || c.MaxDepth > deepest:
		return nil, engine.KeyErrorf("max_depth", "must be from 1 to %d, not %d", deepest, c.MaxDepth)
	case c.Metric != "auto" && c.Metric != "diagonal" && c.Metric != "dense":
		return nil, engine.KeyErrorf("metric", `must be "auto", "diagonal" or "dense", not %q`, c.Metric)
	}
	model, err := engine.GradientOf(target)
	if err != nil {
		return nil, fmt.Errorf("%w; leave that node out of the move to get its default", err)
	}
	n := model.Len()
	if n == 0 {
		return nil, fmt.Errorf("%s has no free coordinate to update; leave the move out to get the default", target.Name())
	}
	if c.Metric == "dense" && n > mostDense {
		return nil, engine.KeyErrorf("metric", `"dense" serves up to %d coordinates, and there are %d; use "auto"`, mostDense, n)
	}
	var values targets
	for _, t := range engine.TargetsOf(target) {
		values = append(values, t.Node().Value())
	}
	search := c.search(n)
	if search.hubs > 0 {
		if search.layout, err = layOut(target, search.hubs); err != nil {
			return nil, err
		}
	}
	in := &integrator{model: model, metric: newMetric(n, search.most(n))}
	return &move{
		config: c, name: target.Name(), tree: newTree(in, values, c.MaxDepth),
		warmup: newWarmup(n, search),
	}, nil
}

// search says among which directions the metric is sought.
type search struct {
	// whole means all of them, once a window has enough pairs. Otherwise there are at most twice as many as hubs, and the blind ones.
	whole       bool
	hubs, blind int
	layout      layout
	// worth is the factor by which a direction's variance must differ from 1 to be kept. Each costs 8n operations in every leapfrog step.
	worth float64
	// room is the number of pairs that a window holds.
	room int
}

func (s search) most(n int) int {
	if s.whole {
		return n
	}
	return 2*s.hubs + s.blind
}

func (c Config) search(n int) search {
	hubs := min(32, n/5)
	switch {
	case c.Metric == "diagonal" || n == 1 || n > mostSearched:
		return search{}
	case c.Metric == "dense":
		return search{whole: true, worth: 1, room: max(400, 3*n)}
	case n <= 32:
		return search{whole: true, worth: 1.25, room: 400}
	case n <= 100:
		return search{whole: true, hubs: hubs, worth: 1.7, room: 400}
	case n <= mostDense:
		return search{hubs: hubs, blind: 48, worth: 2, room: 400}
	}
	return search{hubs: 20, worth: 2, room: 100}
}
