package protocol

import (
	"fmt"
	"iter"

	"github.com/wishbone/wishbone/engine"
)

func sampleOf(s engine.NetworkSample) *NetworkSample {
	if s == nil {
		return nil
	}
	sample := &NetworkSample{Caveat: s.Caveat()}
	for d := range s.Draws() {
		sample.Draws = append(sample.Draws, &NetworkDraw{
			Chain: int64(d.Chain), Draw: int64(d.Draw), Diagonal: d.Diagonal, PartialCorrelations: d.PartialCorrelations,
			First: each(d.Edges, func(e [2]int) int64 { return int64(e[0]) }), Second: each(d.Edges, func(e [2]int) int64 { return int64(e[1]) }),
		})
	}
	return sample
}

// engine checks that the sample is of a network of p variables.
func (s *NetworkSample) engine(p int) (engine.NetworkSample, error) {
	for _, d := range s.Draws {
		if len(d.Diagonal) != p || len(d.First) != len(d.Second) || len(d.First) != len(d.PartialCorrelations) {
			return nil, fmt.Errorf("a draw of a network that lacks a diagonal of %d numbers, or two variables and a partial correlation for each edge", p)
		}
		for k, first := range d.First {
			if first < 0 || first >= d.Second[k] || d.Second[k] >= int64(p) {
				return nil, fmt.Errorf("a draw of a network of %d variables with the edge (%d, %d)", p, first, d.Second[k])
			}
		}
	}
	return receivedSample{s}, nil
}

type receivedSample struct{ message *NetworkSample }

func (s receivedSample) Caveat() string { return s.message.Caveat }

func (s receivedSample) Draws() iter.Seq[engine.NetworkDraw] {
	return func(yield func(engine.NetworkDraw) bool) {
		for _, d := range s.message.Draws {
			edges := make([][2]int, len(d.First))
			for k := range edges {
				edges[k] = [2]int{int(d.First[k]), int(d.Second[k])}
			}
			if !yield(engine.NetworkDraw{Chain: int(d.Chain), Draw: int(d.Draw), Diagonal: d.Diagonal, Edges: edges, PartialCorrelations: d.PartialCorrelations}) {
				return
			}
		}
	}
}
