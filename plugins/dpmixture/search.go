package dpmixture

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/wishbone/wishbone/engine"
)

// candidate is a soft partition with its approximate log posterior probability.
type candidate struct {
	shares shares
	score  float64
}

// search climbs from the current partition by splits, merges and EM, and jumps to
// what it finds if that is clearly better. It does not leave the posterior invariant,
// so it runs only in warm-up.
func (m *mixture) search(ctx context.Context, rng *engine.Rand) error {
	const (
		clearly  = 3 // in log probability
		patience = 3 // rounds without a gain
	)
	start := newShares(len(m.clusters), len(m.rows))
	for i, label := range m.labels {
		start[label][i] = 1
	}
	// One step gives the start the entropy that soft partitions have.
	if err := m.base.improve(ctx, m.rows, start); err != nil {
		return err
	}
	before := m.score(start)
	best, err := m.climb(ctx, start)
	if err != nil {
		return err
	}
	for idle := 0; idle < patience; idle++ {
		for c := 0; c < len(best.shares) && m.config.MaxClusters > 1; c++ {
			next, err := m.divide(ctx, rng, best.shares, c)
			if err != nil {
				return err
			}
			if next.score > best.score+clearly {
				best, idle = next, -1
			}
		}
	}
	if !(best.score > before+clearly) {
		return nil
	}
	m.searches++
	chances := make([]float64, len(best.shares))
	for i := range m.labels {
		for c := range chances {
			chances[c] = best.shares[c][i]
		}
		m.labels[i] = pick(chances, rng.Float64())
	}
	return m.restart(ctx, rng)
}

// divide splits cluster c at random, and climbs from there.
func (m *mixture) divide(ctx context.Context, rng *engine.Rand, from shares, c int) (candidate, error) {
	var members []int
	var rows [][]float64
	for i, share := range from[c] {
		if rng.Float64() < share {
			members, rows = append(members, i), append(rows, m.rows[i])
		}
	}
	if len(rows) < 4 {
		return candidate{score: math.Inf(-1)}, nil
	}
	halves := bisect(rng, rows, rows[rng.IntN(len(rows))], rows[rng.IntN(len(rows))])
	if err := m.converge(ctx, rows, halves); err != nil {
		return candidate{}, err
	}
	s := append(from.clone(), make([]float64, len(m.rows)))
	for at, i := range members {
		moved := s[c][i] * halves[1][at]
		s[c][i], s[len(from)][i] = s[c][i]-moved, moved
	}
	return m.climb(ctx, s)
}

// climb alternates EM and merges, until no merge pays.
func (m *mixture) climb(ctx context.Context, s shares) (candidate, error) {
	for {
		if err := m.converge(ctx, m.rows, s); err != nil {
			return candidate{}, err
		}
		count := len(s)
		if s = m.mergeGreedily(ctx, s); len(s) == count {
			return candidate{s, m.score(s)}, ctx.Err()
		}
	}
}

// converge runs EM until a step moves under a thousandth of the rows.
func (m *mixture) converge(ctx context.Context, rows [][]float64, s shares) error {
	const maxSteps = 30
	for range maxSteps {
		old := s.clone()
		if err := m.base.improve(ctx, rows, s); err != nil {
			return err
		}
		moved := 0.0
		for c := range s {
			moved += floats.Distance(s[c], old[c], 1) / 2
		}
		if moved < 1e-3*float64(len(rows)) {
			break
		}
	}
	return nil
}

// mergeGreedily joins the best pair for as long as that pays, or there are too many clusters.
func (m *mixture) mergeGreedily(ctx context.Context, s shares) shares {
	joined := make([]float64, len(m.rows))
	for len(s) > 1 && ctx.Err() == nil {
		sums, scores := make([]*moments, len(s)), make([]float64, len(s))
		bestGain, into, from := math.Inf(-1), 0, 1
		for c := range s {
			sums[c] = m.base.weighted(m.rows, s[c])
			scores[c] = m.clusterScore(sums[c], s[c])
			for d := range c {
				both := m.clusterScore(sums[c].plus(sums[d]), floats.AddTo(joined, s[c], s[d]))
				if gain := both - scores[c] - scores[d]; gain > bestGain {
					bestGain, into, from = gain, d, c
				}
			}
		}
		if bestGain < 0 && len(s) <= m.config.MaxClusters {
			break
		}
		floats.Add(s[into], s[from])
		s = slices.Delete(s, from, from+1)
	}
	return s
}

func (m *mixture) score(s shares) (sum float64) {
	for _, weights := range s {
		sum += m.clusterScore(m.base.weighted(m.rows, weights), weights)
	}
	return sum
}

// clusterScore is one cluster's term of a variational bound. Less than a row is no
// cluster, and is scored so that it is merged away.
func (m *mixture) clusterScore(sums *moments, weights []float64) float64 {
	if sums.count < 0.5 {
		return -1e3
	}
	return m.base.logSizeTerm(sums.count, m.concentration) + m.base.logEvidence(sums) + stat.Entropy(weights)
}
