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
	// Up to fullRank coordinates, "auto" searches all directions. Up to mostSearched, it
	// searches lowRank of them, and above that none.
	fullRank, lowRank, mostSearched = 100, 48, 2000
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
	if c.Metric == "dense" && n > mostSearched {
		return nil, engine.KeyErrorf("metric", `"dense" serves up to %d coordinates, and there are %d; use "auto"`, mostSearched, n)
	}
	var values targets
	for _, t := range engine.TargetsOf(target) {
		values = append(values, t.Node().Value())
	}
	rank, worth := c.search(n)
	in := &integrator{model: model, metric: newMetric(n, rank)}
	return &move{
		config: c, name: target.Name(), tree: newTree(in, values, c.MaxDepth),
		warmup: newWarmup(n, rank, worth),
	}, nil
}

// search gives the number of directions among which the metric is sought, and the factor in
// variance that pays for one. Each costs 8n operations in every leapfrog step.
func (c Config) search(n int) (rank int, worth float64) {
	switch {
	case c.Metric == "diagonal" || n == 1 || n > mostSearched:
		return 0, 0
	case c.Metric == "dense":
		return n, 1
	case n <= 32:
		return n, 1.25
	case n <= fullRank:
		return n, 1.7
	}
	return lowRank, 2
}
