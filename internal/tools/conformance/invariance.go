package conformance

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wishbone/wishbone/engine"
)

// A start is an exact draw from a trial's law, followed by a few steps. If the move
// keeps that law, the change d in any statistic has mean zero, and the starts are
// independent, so z = Σd / √Σd² is standard normal whatever the move's mixing.
// The statistics are bounded, which keeps the tails of z close to normal.
const (
	// Few steps give the most power for the work. The second step meets whatever
	// the first has cached.
	stepsPerStart = 2
	// While some |z| is above suspicious, the number of starts doubles, up to
	// looks - 1 times. So a right move is cheap, and a slight bias is still pursued.
	suspicious = 2.3
	looks      = 4
	// falseAlarm is the chance that a right move fails on any trial.
	falseAlarm = 1e-4
)

// trial is a model whose unknowns can be drawn exactly.
type trial struct {
	name   string
	nodes  map[string]engine.NodeConfig
	target string
	// unknown lists the nodes that are not fixed, the target among them.
	unknown []string
	// starts is their number before the first look.
	starts     int
	draw       func(context.Context, *engine.Chain, *engine.Rand) error
	statistics []statistic
}

type statistic struct {
	name string
	of   func(*engine.Chain) float64
}

// spec applies only the move under test, so that no other move hides its faults.
func (t trial) spec(run engine.Settings, move engine.MoveConfig) *engine.Spec {
	spec := &engine.Spec{Run: run, Nodes: t.nodes}
	for _, name := range t.unknown {
		spec.Moves = append(spec.Moves, engine.MoveSpec{Target: name, Move: hold{}})
	}
	spec.Moves = append(spec.Moves, engine.MoveSpec{Target: t.target, Move: move})
	return spec
}

// hold is a move that does nothing. It keeps default moves away, and after it the
// engine brings derived nodes up to date with a new start.
type hold struct{}

func (hold) Type() string                                                  { return "hold" }
func (h hold) NewMove(context.Context, engine.Target) (engine.Move, error) { return h, nil }
func (hold) Step(context.Context, *engine.Rand) error                      { return nil }
func (hold) Info() engine.MoveInfo                                         { return engine.MoveInfo{} }

// threshold is the Bonferroni limit on |z| over all statistics, trials and looks.
func threshold(all []trial) float64 {
	tests := 0
	for _, t := range all {
		tests += looks * len(t.statistics)
	}
	return -distuv.UnitNormal.Quantile(falseAlarm / float64(2*tests))
}

// evidence holds the statistic whose mean has changed most.
type evidence struct {
	starts, moved int
	statistic     string
	z, limit      float64
}

// biased is also true of a statistic that is not a number.
func (e evidence) biased() bool { return !(math.Abs(e.z) <= e.limit) }

func (t trial) measure(ctx context.Context, chain *engine.Chain, rng *engine.Rand, limit float64) (evidence, error) {
	e := evidence{limit: limit}
	n := len(t.statistics)
	change, sums, squares := make([]float64, n), make([]float64, n), make([]float64, n)
	for look := range looks {
		for ; e.starts < t.starts<<look; e.starts++ {
			moved, err := t.start(ctx, chain, rng, change)
			if err != nil {
				return e, err
			}
			if moved {
				e.moved++
			}
			for i, d := range change {
				sums[i] += d
				squares[i] += d * d
			}
		}
		e.z = 0
		for i, s := range t.statistics {
			if squares[i] == 0 {
				continue // the move never changes it
			}
			if z := sums[i] / math.Sqrt(squares[i]); math.IsNaN(z) || math.Abs(z) > math.Abs(e.z) {
				e.z, e.statistic = z, s.name
			}
		}
		if math.Abs(e.z) < suspicious || e.biased() {
			break
		}
	}
	return e, nil
}

// start stores the change in each statistic, and reports whether the target changed.
func (t trial) start(ctx context.Context, chain *engine.Chain, rng *engine.Rand, change []float64) (moved bool, err error) {
	if err := t.draw(ctx, chain, rng); err != nil {
		return false, err
	}
	target := chain.Node(t.target).Value()
	before := slices.Clone(target.Data())
	for i, s := range t.statistics {
		change[i] = -s.of(chain)
	}
	for range stepsPerStart {
		if err := chain.Step(ctx); err != nil {
			return false, err
		}
		for _, name := range t.unknown {
			if node := chain.Node(name); !finite(node.LogDensity()) {
				return false, fmt.Errorf("it left %s at %.4g, outside its support; reject such values, or decline nodes of this domain",
					name, node.Value().Data())
			}
		}
		moved = moved || !slices.Equal(before, target.Data())
	}
	for i, s := range t.statistics {
		change[i] += s.of(chain)
	}
	return moved, nil
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
