package scalar

import (
	"context"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
)

// Censoring marks observations that are only bounds. Each field is a condition on
// data, such as engine.Text("trial.status == 0").
type Censoring struct {
	// CensoredAbove is true where the real value is the observed one or more, as for a subject who outlives a study.
	CensoredAbove engine.Param `toml:"censored_above"`
	// CensoredBelow is true where the real value is the observed one or less, as under a limit of detection.
	CensoredBelow engine.Param `toml:"censored_below"`
}

// side says how the real value of an element stands to the observed one.
type side uint8

const (
	exact side = iota
	atLeast
	atMost
)

var censorKeys = [...]string{atLeast: "censored_above", atMost: "censored_below"}

// censor reads the conditions. It leaves n.censored nil if none holds anywhere.
func (n *node) censor(ctx context.Context, scope engine.Scope, c Censoring, cells expr.Cells) error {
	sides := make([]side, len(cells.Values))
	for s, condition := range [...]engine.Param{atLeast: c.CensoredAbove, atMost: c.CensoredBelow} {
		key := censorKeys[s]
		if condition.IsZero() {
			continue
		} else if cells.Values == nil {
			return engine.KeyErrorf(key, "marks observations, and this node has none; add observed, or use lower and upper to cut its law")
		}
		e, err := expr.Compile(ctx, scope, key, condition)
		if err != nil {
			return err
		}
		if !e.Constant() {
			return engine.KeyErrorf(key, `depends on a node; give a condition on data alone, such as "d.status == 0"`)
		}
		if e, err = fit(key, e, n.value.Shape()); err != nil {
			return err
		}
		for i, x := range cells.Values {
			switch flag := e.At(i); {
			case flag == 0 || math.IsNaN(x):
			case flag != 1:
				return engine.KeyErrorf(key, `must be 0 or 1, but is %g for %s; give a condition, such as "d.status == 0"`, flag, cells.Place(ctx, i))
			case sides[i] != exact:
				return engine.KeyErrorf(key, "and censored_above both hold for %s; a value can be a bound on one side only", cells.Place(ctx, i))
			default:
				sides[i] = side(s)
			}
		}
	}
	if slices.ContainsFunc(sides, func(s side) bool { return s != exact }) {
		n.censored = sides
	}
	return nil
}

// checkBound refuses a censored value past which the law has nothing.
func (n *node) checkBound(ctx context.Context, cells expr.Cells, i int) error {
	x, side := cells.Values[i], n.censored[i]
	lower, upper := n.fixedCut(i)
	if n.family == (binomial{}) && n.args[0].Constant() {
		upper = min(upper, n.args[0].At(i))
	}
	room := upper - x
	if side == atMost {
		room = x - lower
	}
	switch {
	case !finite.has(x) || n.support.whole && !n.support.has(x):
		return engine.KeyErrorf("observed", "%s is %g, but must be %s; mend the data", cells.Place(ctx, i), x, n.support.words)
	case room < 0 || room == 0 && !n.support.whole:
		return engine.KeyErrorf(censorKeys[side], "holds for %s, which is %g, but values run only from %g to %g; "+
			"record the limit itself in a censored cell", cells.Place(ctx, i), x, lower, upper)
	}
	return nil
}

// refuseReaders keeps a child from taking bounds for values.
func (n *node) refuseReaders(children []engine.Child) error {
	if n.censored == nil || len(children) == 0 {
		return nil
	}
	return engine.KeyErrorf(censorKeys[slices.Max(n.censored)], "makes some values mere bounds, which %s would take for real ones; "+
		"let it read the data column if that is meant", children[0].Name)
}
