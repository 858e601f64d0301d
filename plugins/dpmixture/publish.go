package dpmixture

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/wire"
)

// pooled is the groups of several chains that hold the same rows.
type pooled struct {
	*group
	networks [][]byte
	rows     int // in the point partition
}

// pool is the summaries of all chains.
type pool struct {
	chains int // how many have been passed
	draws  float64
	counts []float64
	groups []*pooled
	// apart is the largest share of the rows that one chain assigns otherwise than
	// those before it.
	apart float64
}

func (m *mixture) addChain(p *pool, s *summary) error {
	for len(p.groups) < len(s.groups) {
		p.groups = append(p.groups, &pooled{group: m.newGroup()})
	}
	overlap := mat.NewDense(len(s.groups), len(p.groups), nil)
	overlap.Apply(func(i, j int, _ float64) float64 { return floats.Dot(s.groups[i].members, p.groups[j].members) }, overlap)
	shared := 0.0
	for at, partner := range match(overlap) {
		from, to := s.groups[at], p.groups[partner]
		for i, x := range from.members {
			shared += min(x/float64(s.draws), to.members[i]/max(p.draws, 1))
		}
		network, err := from.network.SaveState()
		if err != nil {
			return err
		}
		for len(to.networks) < p.chains-1 { // the chains that lack the group keep their places
			empty, err := m.base.graph.NewTally().SaveState()
			if err != nil {
				return err
			}
			to.networks = append(to.networks, empty)
		}
		to.draws, to.networks = to.draws+from.draws, append(to.networks, network)
		floats.Add(to.members, from.members)
		floats.Add(to.mean, from.mean)
		floats.Add(to.squares, from.squares)
	}
	if p.draws > 0 {
		p.apart = max(p.apart, 1-shared/float64(len(m.rows)))
	}
	p.draws += float64(s.draws)
	floats.Add(p.counts, s.counts)
	return nil
}

// partition puts each row in its likeliest group, and sorts the groups by decreasing
// size. It returns each row's group, and the groups that have rows.
func (p *pool) partition() (homes, clusters []*pooled) {
	for i := range p.groups[0].members {
		home := p.groups[0]
		for _, g := range p.groups {
			if g.members[i] > home.members[i] {
				home = g
			}
		}
		if home.rows++; home.rows == 1 {
			clusters = append(clusters, home)
		}
		homes = append(homes, home)
	}
	slices.SortStableFunc(clusters, func(a, b *pooled) int { return b.rows - a.rows })
	return homes, clusters
}

func (m *mixture) Publish(ctx context.Context, states [][]byte) (engine.Findings, error) {
	var findings engine.Findings
	p := &pool{counts: m.newSummary().counts}
	for _, state := range states {
		s, err := m.loadSummary(wire.NewReader(state))
		if err != nil {
			return findings, err
		}
		if p.chains++; s.draws == 0 {
			continue
		}
		if err := m.addChain(p, s); err != nil {
			return findings, err
		}
	}
	if p.draws == 0 {
		return findings, engine.ErrNoDraws
	}
	fileRows, err := m.data.FileRows(ctx)
	if err != nil {
		return findings, err
	}
	homes, clusters := p.partition()
	for at, c := range clusters {
		if err := m.base.graph.PublishTallies(ctx, &findings, fmt.Sprintf("%s[%d]", m.name, at+1), c.networks); err != nil {
			return findings, err
		}
	}
	findings.Tables = slices.Concat(p.rowTables(fileRows, homes, clusters),
		[]engine.Table{p.countTable(), p.sizeTable(clusters), m.meanTable(clusters)}, findings.Tables)
	findings.Warnings = append(m.warnings(p), findings.Warnings...)
	return findings, nil
}

func column(name string, length int, value func(i int) float64) engine.Column {
	c := engine.Column{Name: name, Numbers: make([]float64, length)}
	for i := range c.Numbers {
		c.Numbers[i] = value(i)
	}
	return c
}

func fromOne(i int) float64 { return float64(i + 1) }

func (p *pool) rowTables(fileRows []int, homes, clusters []*pooled) []engine.Table {
	n := len(homes)
	row := func(i int) float64 { return float64(fileRows[i]) }
	all, other := []engine.Column{column("row", n, row)}, slices.Repeat([]float64{p.draws}, n)
	for at, c := range clusters {
		all = append(all, column(fmt.Sprintf("cluster_%d", at+1), n, func(i int) float64 { return c.members[i] / p.draws }))
		floats.Sub(other, c.members)
	}
	return []engine.Table{
		{Name: "clusters", Columns: []engine.Column{
			column("row", n, row),
			column("cluster", n, func(i int) float64 { return fromOne(slices.Index(clusters, homes[i])) }),
			column("probability", n, func(i int) float64 { return homes[i].members[i] / p.draws }),
		}},
		{Name: "memberships", Columns: append(all, column("other", n, func(i int) float64 { return other[i] / p.draws }))},
	}
}

func (p *pool) countTable() engine.Table {
	n := len(p.counts)
	for p.counts[n-1] == 0 {
		n--
	}
	return engine.Table{Name: "cluster_count", Columns: []engine.Column{
		column("clusters", n, fromOne),
		column("probability", n, func(i int) float64 { return p.counts[i] / p.draws }),
	}}
}

func (p *pool) sizeTable(clusters []*pooled) engine.Table {
	n := len(clusters)
	return engine.Table{Name: "cluster_sizes", Columns: []engine.Column{
		column("cluster", n, fromOne),
		column("rows", n, func(i int) float64 { return float64(clusters[i].rows) }),
		column("expected_rows", n, func(i int) float64 { return floats.Sum(clusters[i].members) / p.draws }),
		column("presence", n, func(i int) float64 { return clusters[i].draws / p.draws }),
	}}
}

func (m *mixture) meanTable(clusters []*pooled) engine.Table {
	p := m.base.p
	n := len(clusters) * p
	mean := func(i int) float64 { return clusters[i/p].mean[i%p] / clusters[i/p].draws }
	return engine.Table{Name: "cluster_means", Columns: []engine.Column{
		column("cluster", n, func(i int) float64 { return fromOne(i / p) }),
		{Name: "variable", Text: slices.Repeat(m.data.Columns(), len(clusters))},
		column("mean", n, func(i int) float64 { return m.center[i%p] + mean(i) }),
		column("sd", n, func(i int) float64 {
			return math.Sqrt(max(clusters[i/p].squares[i%p]/clusters[i/p].draws-mean(i)*mean(i), 0))
		}),
	}}
}

func (m *mixture) warnings(p *pool) (warnings []string) {
	if limit := m.config.MaxClusters; limit < len(m.rows) && p.counts[limit-1] > 0 {
		warnings = append(warnings, fmt.Sprintf("%s reached max_clusters = %d in %.3g%% of the draws, so the data may hold more clusters; raise max_clusters",
			m.name, limit, 100*p.counts[limit-1]/p.draws))
	}
	if p.apart > 0.1 {
		warnings = append(warnings, fmt.Sprintf("the chains disagree on the clusters of %s, for up to %.0f%% of the rows, so the pooled clusters blend "+
			"different partitions; raise warmup and draws, and compare the chains' log_likelihood", m.name, 100*p.apart))
	}
	return warnings
}
