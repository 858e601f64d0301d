package measure

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/tally"
	"github.com/wishbone/wishbone/internal/numeric/centrality"
)

// paths returns closeness and betweenness.
func (s *sample) paths(ctx context.Context) ([]measure, error) {
	limit := s.searchDraws()
	closenesses, betweennesses := s.newSeries(limit), s.newSeries(limit)
	closeness, betweenness := make([]float64, s.p), make([]float64, s.p)
	var paths centrality.Paths
	var edges []centrality.Edge
	err := s.each(ctx, limit, func(d tally.Draw) {
		edges = sizes(edges, d)
		paths.Measure(closeness, betweenness, edges)
		closenesses.add(closeness)
		betweennesses.add(betweenness)
	})
	if err != nil {
		return nil, err
	}
	return []measure{closenesses.drain("closeness"), betweennesses.drain("betweenness")}, nil
}

// partition gives each variable a community, counted from 0, and how often it stays there.
type partition struct {
	labels []int32
	stay   []float64
}

// communities returns the consensus of the communities of the draws.
func (s *sample) communities(ctx context.Context) (*partition, error) {
	var louvain centrality.Louvain
	var edges []centrality.Edge
	var partitions [][]int32
	rng := rand.New(rand.NewPCG(1, 1)) // the order of visits must not favour the file's first columns, nor vary between summaries
	err := s.each(ctx, 2*s.searchDraws(), func(d tally.Draw) {
		labels := make([]int32, s.p)
		edges = sizes(edges, d)
		louvain.Partition(labels, edges, rng)
		partitions = append(partitions, labels)
	})
	if err != nil {
		return nil, err
	}
	labels, stay := centrality.Consensus(partitions)
	return &partition{labels, stay}, nil
}

func (p *partition) table(network *engine.Network) engine.Table {
	numbers := make([]float64, len(p.labels))
	for i, label := range p.labels {
		numbers[i] = float64(label + 1)
	}
	return engine.Table{Name: "communities", Columns: []engine.Column{
		{Name: "node", Text: slices.Repeat([]string{network.Name}, len(numbers))},
		{Name: "variable", Text: slices.Clone(network.Variables)},
		{Name: "community", Numbers: numbers},
		{Name: "probability", Numbers: p.stay},
	}}
}
