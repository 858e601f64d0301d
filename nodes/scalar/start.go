package scalar

import (
	"context"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
)

// Init leaves an element whose parameters are not yet valid at a plain value, from which its moves recover.
func (n *node) Init(_ context.Context, rng *engine.Rand) error {
	start := n.family.draw
	if f, ok := n.family.(starter); ok {
		start = f.start
	}
	data := n.value.Edit()
	lower, upper := n.ranges(n.rangeAt)
	for i := range data {
		if !n.unknown(i) {
			continue
		}
		x := math.NaN()
		if n.evaluate(i, len(n.args)) {
			if x = start(rng, &n.current); lower != nil && !(x > lower[i] && x < upper[i]) {
				x = n.startBetween(rng, x, lower[i], upper[i])
			}
		}
		if !n.support.has(x) {
			x = n.plainAt(i)
		}
		data[i] = x
	}
	if n.ordered {
		slices.Sort(data)
	}
	return nil
}

// rangeAt is cutAt, but for a uniform node its parameters.
func (n *node) rangeAt(i int) (lower, upper float64) {
	if n.family == (uniform{}) {
		return n.args[0].At(i), n.args[1].At(i)
	}
	return n.cutAt(i)
}

// ranges lists the bounds of each element, or is nil if there is no cut or order. Under an order
// both lists are tightened until they rise, so that values within them stay so when sorted.
func (n *node) ranges(at func(i int) (lower, upper float64)) (lower, upper []float64) {
	if !n.isCut() && !n.ordered {
		return nil, nil
	}
	lower, upper = make([]float64, n.Terms()), make([]float64, n.Terms())
	for i := range lower {
		if lower[i], upper[i] = at(i); n.ordered && i > 0 {
			lower[i] = max(lower[i], lower[i-1])
		}
	}
	for i := len(upper) - 2; n.ordered && i >= 0; i-- {
		upper[i] = min(upper[i], upper[i+1])
	}
	return lower, upper
}

// startBetween replaces a start that missed the bounds by a draw, held near the bound that it missed.
func (n *node) startBetween(rng *engine.Rand, missed, lower, upper float64) float64 {
	x := n.drawBetween(rng, &n.current, lower, upper)
	if n.support.whole || !(lower < upper) {
		return x
	}
	bound, inward := lower, 1.0
	if missed >= upper {
		bound, inward = upper, -1
	}
	gap := min(near(rng, 1)*max(1, 1e-6*math.Abs(bound)), (upper-lower)*(0.25+rng.Float64()/2))
	if drawn := math.Abs(x - bound); drawn > 0 && drawn < gap {
		return x
	}
	return bound + inward*gap
}

// plainAt is a plain value for one element, within its constant bounds and above the plain values before it.
func (n *node) plainAt(i int) float64 {
	if !n.isCut() && !n.ordered {
		return n.plain()
	}
	lower, upper := n.fixedCut(i)
	return n.plainBetween(i, lower, upper)
}

func (n *node) plainBetween(i int, lower, upper float64) float64 {
	share := 0.5
	if n.support.whole {
		return min(max(1, lower), upper)
	} else if n.ordered {
		share = float64(i+1) / float64(n.Terms()+1)
	}
	// The unit interval, moved and then shrunk to fit.
	from := max(lower, min(0, upper-1))
	return from + share*min(1, upper-from)
}

// fill gives the node valid values until Init is called.
func (n *node) fill() {
	data := n.value.Edit()
	lower, upper := n.ranges(n.fixedCut)
	for i := range data {
		if data[i] = n.plain(); lower != nil {
			data[i] = n.plainBetween(i, lower[i], upper[i])
		}
	}
	if n.ordered {
		slices.Sort(data)
	}
}
