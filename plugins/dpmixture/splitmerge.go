package dpmixture

import (
	"context"
	"math"

	"github.com/wishbone/wishbone/engine"
)

// splitOrMerge picks two rows, and proposes to split their cluster or to merge their
// two, with new graphs and precision matrices (after Jain and Neal 2007). The means
// are integrated out, and must be redrawn before they are used again.
func (m *mixture) splitOrMerge(ctx context.Context, rng *engine.Rand) error {
	first, second := rng.IntN(len(m.rows)), rng.IntN(len(m.rows)-1)
	if second >= first {
		second++
	}
	u := union{labels: [2]int{m.labels[first], m.labels[second]}}
	for i, label := range m.labels {
		switch i {
		case first:
			u.anchors[0] = len(u.rows)
		case second:
			u.anchors[1] = len(u.rows)
		}
		if label == u.labels[0] || label == u.labels[1] {
			u.members, u.rows = append(u.members, i), append(u.rows, m.rows[i])
		}
	}
	switch {
	case u.labels[0] != u.labels[1]:
		return m.merge(ctx, rng, u)
	case len(m.clusters) < m.config.MaxClusters:
		return m.split(ctx, rng, u)
	}
	return nil
}

// union is the rows of the one or two clusters of a proposal.
type union struct {
	labels  [2]int
	members []int
	rows    [][]float64
	anchors [2]int // index rows
}

// allocation returns each row's chances of joining either anchor, from a few steps
// of EM. They must not depend on how the rows are divided now.
func (b *base) allocation(ctx context.Context, rng *engine.Rand, u union) ([][2]float64, error) {
	const floor = 1e-4
	shares := bisect(rng, u.rows, u.rows[u.anchors[0]], u.rows[u.anchors[1]])
	for range 1 + rng.IntN(min(len(u.rows), 16)) {
		if err := b.improve(ctx, u.rows, shares); err != nil {
			return nil, err
		}
	}
	toFirst := shares[0]
	if toFirst[u.anchors[0]] < toFirst[u.anchors[1]] {
		toFirst = shares[1]
	}
	chances := make([][2]float64, len(u.rows))
	for i, x := range toFirst {
		x = min(max(x, floor), 1-floor)
		chances[i] = [2]float64{x, 1 - x}
	}
	chances[u.anchors[0]], chances[u.anchors[1]] = [2]float64{1, 0}, [2]float64{0, 1}
	return chances, nil
}

func (m *mixture) split(ctx context.Context, rng *engine.Rand, u union) error {
	m.splits.proposed++
	chances, err := m.base.allocation(ctx, rng, u)
	if err != nil {
		return err
	}
	sides, logChance := make([]int, len(u.rows)), 0.0
	for i := range sides {
		sides[i] = pick(chances[i][:], rng.Float64())
		logChance += math.Log(chances[i][sides[i]])
	}
	parts := [2]*cluster{{}, {}}
	logOdds, err := m.logSplitOdds(ctx, rng, u, sides, parts, m.clusters[u.labels[0]])
	if err != nil || !(-rng.ExpFloat64() < logOdds-logChance) {
		return err
	}
	m.splits.accepted++
	for i, side := range sides {
		if side == 1 {
			m.labels[u.members[i]] = len(m.clusters)
		}
	}
	m.clusters[u.labels[0]] = parts[0]
	m.clusters = append(m.clusters, parts[1])
	return nil
}

func (m *mixture) merge(ctx context.Context, rng *engine.Rand, u union) error {
	m.merges.proposed++
	sides := make([]int, len(u.rows))
	for i, member := range u.members {
		if m.labels[member] == u.labels[1] {
			sides[i] = 1
		}
	}
	whole := &cluster{}
	logOdds, err := m.logSplitOdds(ctx, rng, u, sides, [2]*cluster{m.clusters[u.labels[0]], m.clusters[u.labels[1]]}, whole)
	// The chance of the reverse split can only lower the margin, so most merges are
	// refused before it is computed.
	margin := rng.ExpFloat64() - logOdds
	if err != nil || !(margin > 0) {
		return err
	}
	chances, err := m.base.allocation(ctx, rng, u)
	if err != nil {
		return err
	}
	for i, side := range sides {
		margin += math.Log(chances[i][side])
	}
	if !(margin > 0) {
		return nil
	}
	m.merges.accepted++
	for _, member := range u.members {
		m.labels[member] = u.labels[0]
	}
	m.clusters[u.labels[0]] = whole
	m.remove(u.labels[1])
	return nil
}

// logSplitOdds weighs two parts against their whole, and fills in whichever are blank.
func (m *mixture) logSplitOdds(ctx context.Context, rng *engine.Rand, u union, sides []int, parts [2]*cluster, whole *cluster) (float64, error) {
	halves := [2]*moments{newMoments(m.base.p), newMoments(m.base.p)}
	for i, row := range u.rows {
		halves[sides[i]].add(row, 1)
	}
	logOdds := 0.0
	for side, part := range parts {
		weight, err := m.logWeight(ctx, rng, part, halves[side])
		if err != nil {
			return 0, err
		}
		logOdds += weight
	}
	weight, err := m.logWeight(ctx, rng, whole, halves[0].plus(halves[1]))
	return logOdds - weight, err
}

// logWeight is a cluster's factor in the acceptance ratio: its posterior density over
// its density as a proposal. A blank cluster is proposed first.
//
// The prior constant I_G(δ, D) is unknown. The weight of an auxiliary K⁰ takes its
// place, with K⁰ from the prior for a proposed cluster, and from the proposal for a
// current one. The reverse move swaps those roles, so the constants cancel exactly.
func (m *mixture) logWeight(ctx context.Context, rng *engine.Rand, c *cluster, s *moments) (float64, error) {
	b, blank := m.base, c.graph == nil
	scale := b.posteriorScale(s)
	edges, err := b.graphProposal(s.count, scale)
	if err != nil {
		return 0, err
	}
	if blank {
		c.size, c.graph = int(s.count), b.drawGraph(rng, edges)
	}
	posterior, err := newProposal(ctx, rng, c.graph, b.df+s.count, scale)
	if err != nil {
		return 0, err
	}
	prior, err := newProposal(ctx, rng, c.graph, b.df, b.scale)
	if err != nil {
		return 0, err
	}
	var auxiliary []float64
	if blank {
		c.precision = posterior.draw(rng)
		if auxiliary, err = b.drawPrecision(ctx, rng, c.graph); err != nil {
			return 0, err
		}
	} else {
		auxiliary = prior.draw(rng)
	}
	weight := b.logSizeTerm(s.count, m.concentration) + b.graph.Prior().LogProb(c.graph) - edges.LogProb(c.graph) +
		posterior.logWeight(c.precision) - prior.logWeight(auxiliary)
	if math.IsInf(weight, 0) {
		return math.NaN(), nil // an overflow refuses the move in both directions
	}
	return weight, nil
}
