package measure

import (
	"context"
	"math"
	"slices"

	"github.com/wishbone/wishbone/internal/model/tally"
)

// heldValues is the most values of one measure that are held for its quantiles.
const heldValues = 300_000

// A reading computes one measure of each variable in a draw, into zeros.
type reading func(dst []float64, d tally.Draw)

// sumOf reads the sum of term(w) over each variable's edges, or if communities are given, over those that leave its own.
func sumOf(term func(w float64) float64, communities []int32) reading {
	return func(dst []float64, d tally.Draw) {
		for _, l := range d.Links {
			if communities == nil || communities[l.From] != communities[l.To] {
				x := term(float64(l.Weight))
				dst[l.From] += x
				dst[l.To] += x
			}
		}
	}
}

func predictability(dst []float64, d tally.Draw) {
	for i, x := range d.Predictability {
		dst[i] = float64(x)
	}
}

// named is a measure that is yet to be read.
type named struct {
	name string
	read reading
}

// sums returns the measures that need no search. Without communities it leaves out the bridge forms.
func (s *sample) sums(ctx context.Context, communities []int32) ([]measure, error) {
	limit := min(max(heldValues/s.p, 100), 4000)
	held := []series{s.newSeries(limit), s.newSeries(limit), s.newSeries(limit)}
	signed := func(w float64) float64 { return w }
	own, err := s.read(ctx, held, named{"degree", sumOf(func(float64) float64 { return 1 }, nil)},
		named{"expected_influence", sumOf(signed, nil)}, named{"predictability", predictability})
	if err != nil {
		return nil, err
	}
	for at, kind := range []tally.Measure{tally.Degree, tally.ExpectedInfluence, tally.Predictability} {
		for i := range s.p {
			own[at].of[i].mean, own[at].of[i].sd = s.pool.Moments(kind, i)
		}
	}
	own = slices.Insert(own, 1, s.strength())
	if communities == nil {
		return own, nil
	}
	bridges, err := s.read(ctx, held, named{"bridge_strength", sumOf(math.Abs, communities)},
		named{"bridge_expected_influence", sumOf(signed, communities)})
	if err != nil {
		return nil, err
	}
	return append(own, bridges...), s.bridgeMeans(ctx, bridges[0].of, bridges[1].of, communities)
}

// read summarises several measures in one pass, over as many draws as held has room for.
func (s *sample) read(ctx context.Context, held []series, wanted ...named) (measures []measure, err error) {
	values := make([]float64, s.p)
	err = s.each(ctx, cap(held[0][0]), func(d tally.Draw) {
		for at, m := range wanted {
			clear(values)
			m.read(values, d)
			held[at].add(values)
		}
	})
	for at, m := range wanted {
		measures = append(measures, held[at].drain(m.name))
	}
	return measures, err
}

// strength repeats the network's own figures, so that the two tables agree.
func (s *sample) strength() measure {
	m := measure{"strength", make([]summary, s.p)}
	for i, x := range s.network.Strength {
		_, sd := s.pool.Moments(tally.Strength, i)
		m.of[i] = summary{x.Mean, sd, x.Q5, x.Q95}
	}
	return m
}

// bridgeMeans replaces the sample's means by ones that rest on every draw. That keeps
// |bridge influence| ≤ bridge strength ≤ strength, which means from different draws need not.
//
// E|w| is |E w| plus twice the mean size of w where it has the rarer sign. The edges give the first
// part, and the strength gives each variable's total of the second. So all that is taken from the
// sample is the share of that total which leaves the community.
func (s *sample) bridgeMeans(ctx context.Context, strength, influence []summary, communities []int32) error {
	rest, contrary, leaving := make([]float64, s.p), make([]float64, s.p), make([]float64, s.p)
	for i := range rest {
		rest[i], strength[i].mean, influence[i].mean = s.network.Strength[i].Mean, 0, 0
	}
	for _, e := range s.network.Edges {
		for _, i := range [2]int{e.From, e.To} {
			rest[i] -= math.Abs(e.PartialCorrelation)
			if communities[e.From] != communities[e.To] {
				strength[i].mean += math.Abs(e.PartialCorrelation)
				influence[i].mean += e.PartialCorrelation
			}
		}
	}
	err := s.each(ctx, 2000, func(d tally.Draw) {
		for _, l := range d.Links {
			from, to, w := int(l.From), int(l.To), float64(l.Weight)
			if w*s.meanWeight(from, to) >= 0 {
				continue
			}
			for _, i := range [2]int{from, to} {
				contrary[i] += math.Abs(w)
				if communities[from] != communities[to] {
					leaving[i] += math.Abs(w)
				}
			}
		}
	})
	for i := range rest {
		if leaving[i] > 0 {
			strength[i].mean += max(rest[i], 0) * leaving[i] / contrary[i]
		}
	}
	return err
}
