// Package measure summarises what is asked of the variables of a network: how central
// each is, and with which others it clusters. Each figure is computed within a draw,
// from its partial correlations w, and then summarised over draws.
package measure

import (
	"context"
	"fmt"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/tally"
)

// The most variables for which shortest paths, and communities, are found. Their costs grow
// with the square of that number, or faster.
const (
	maxPathVariables      = 500
	maxCommunityVariables = 2000
)

// Publish adds to findings the tables "nodes" and "communities" of a network, which pool has
// made. It adds nothing if pool has no sample. The bridge measures use the given community of
// each variable, or if that is nil, the communities that are found.
func Publish(ctx context.Context, findings *engine.Findings, network *engine.Network, pool *tally.Pool, given []int32) error {
	if pool.Sampled() == 0 {
		return nil
	}
	s := newSample(pool, network)
	var skipped string
	var found *partition
	var err error
	if s.p <= maxCommunityVariables {
		if found, err = s.communities(ctx); err != nil {
			return err
		}
		if given == nil {
			given = found.labels
		}
	}
	measures, err := s.sums(ctx, given)
	if err != nil {
		return err
	}
	if s.p <= maxPathVariables {
		paths, err := s.paths(ctx)
		if err != nil {
			return err
		}
		measures = append(measures, paths...)
	} else {
		skipped = fmt.Sprintf("nodes.csv has no closeness or betweenness for %s, as they are slow to find above %d variables", network.Name, maxPathVariables)
	}
	findings.Tables = append(findings.Tables, nodesTable(network, measures))
	if found != nil {
		findings.Tables = append(findings.Tables, found.table(network))
	} else {
		skipped += fmt.Sprintf(", and above %d no communities are found", maxCommunityVariables)
	}
	if skipped != "" {
		findings.Warnings = append(findings.Warnings, skipped+"; to compute them, export the network's draws")
	}
	return nil
}

// summary is the posterior of one measure of one variable.
type summary struct{ mean, sd, q5, q95 float64 }

// measure has a summary for each variable.
type measure struct {
	name string
	of   []summary
}

func nodesTable(network *engine.Network, measures []measure) engine.Table {
	var nodes, variables, names []string
	var means, sds, lows, highs []float64
	for i, variable := range network.Variables {
		for _, m := range measures {
			nodes, variables, names = append(nodes, network.Name), append(variables, variable), append(names, m.name)
			x := m.of[i]
			means, sds, lows, highs = append(means, x.mean), append(sds, x.sd), append(lows, x.q5), append(highs, x.q95)
		}
	}
	return engine.Table{Name: "nodes", Columns: []engine.Column{
		{Name: "node", Text: nodes}, {Name: "variable", Text: variables}, {Name: "measure", Text: names},
		{Name: "mean", Numbers: means}, {Name: "sd", Numbers: sds}, {Name: "q5", Numbers: lows}, {Name: "q95", Numbers: highs},
	}}
}
