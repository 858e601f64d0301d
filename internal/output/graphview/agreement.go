package graphview

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/wishbone/wishbone/engine"
)

// Agreement compares two networks on the variables that both have.
type Agreement struct {
	Variables int
	// Both, OnlyFirst and OnlySecond count the edges of the median graphs.
	Both, OnlyFirst, OnlySecond int
	// Correlation is that of the weights.
	Correlation float64
	// Pairs has each pair's figures in both. The ends are numbered as in the first network.
	Pairs [][2]engine.Edge
}

// Agree matches variables by name. A pair that only one network lists has probability 0 in the other.
func Agree(first, second Network) (a Agreement) {
	place := map[string]int{}
	for i, name := range first.Variables {
		if slices.Contains(second.Variables, name) {
			place[name] = i
		}
	}
	a.Variables = len(place)
	pairs := map[int][2]engine.Edge{}
	for side, n := range []Network{first, second} {
		for _, e := range n.Edges {
			from, hasFrom := place[n.Variables[e.From]]
			to, hasTo := place[n.Variables[e.To]]
			if !hasFrom || !hasTo {
				continue
			}
			if !first.Directed && from > to {
				from, to = to, from
			}
			key := from*len(first.Variables) + to
			pair := pairs[key]
			pair[side] = e
			pair[0].From, pair[0].To, pair[1].From, pair[1].To = from, to, from, to
			pairs[key] = pair
		}
	}
	var x, y []float64
	for _, key := range slices.Sorted(maps.Keys(pairs)) {
		pair := pairs[key]
		a.Pairs, x, y = append(a.Pairs, pair), append(x, pair[0].PartialCorrelation), append(y, pair[1].PartialCorrelation)
		switch inFirst, inSecond := pair[0].Probability > 0.5, pair[1].Probability > 0.5; {
		case inFirst && inSecond:
			a.Both++
		case inFirst:
			a.OnlyFirst++
		case inSecond:
			a.OnlySecond++
		}
	}
	if a.Correlation = math.NaN(); len(x) > 2 {
		a.Correlation = stat.Correlation(x, y, nil)
	}
	return a
}
