package measure

import (
	"context"
	"math"

	"github.com/wishbone/wishbone/internal/model/tally"
)

// heldValues is the most values of one measure that are held for its quantiles.
const heldValues = 500_000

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

// sums returns the measures that need no search. Without communities it leaves out the bridge forms.
func (s *sample) sums(ctx context.Context, communities []int32) (measures []measure, err error) {
	limit := max(heldValues/s.p, 100)
	draws, values := s.newSeries(limit), make([]float64, s.p)
	summarize := func(name string, read reading) measure {
		if err == nil {
			err = s.each(ctx, limit, func(d tally.Draw) {
				clear(values)
				read(values, d)
				draws.add(values)
			})
		}
		return draws.drain(name)
	}
	streamed := func(kind tally.Measure, m measure) measure {
		for i := range m.of {
			m.of[i].mean, m.of[i].sd = s.pool.Moments(kind, i)
		}
		return m
	}
	signed := func(w float64) float64 { return w }
	measures = []measure{
		streamed(tally.Degree, summarize("degree", sumOf(func(float64) float64 { return 1 }, nil))),
		s.strength(),
		streamed(tally.ExpectedInfluence, summarize("expected_influence", sumOf(signed, nil))),
		streamed(tally.Predictability, summarize("predictability", predictability)),
	}
	if communities == nil {
		return measures, err
	}
	strength := summarize("bridge_strength", sumOf(math.Abs, communities))
	influence := summarize("bridge_expected_influence", sumOf(signed, communities))
	if err != nil {
		return nil, err
	}
	return append(measures, strength, influence), s.bridgeMeans(ctx, strength.of, influence.of, communities)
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
	err := s.each(ctx, s.pool.Sampled(), func(d tally.Draw) {
		for _, l := range d.Links {
			from, to, w := int(l.From), int(l.To), float64(l.Weight)
			if w*s.network.Edges[from*(2*s.p-from-1)/2+to-from-1].PartialCorrelation >= 0 {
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
