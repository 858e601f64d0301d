package dpmixture

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wishbone/wishbone/engine"
)

// move is the whole update of a mixture.
type move struct {
	mixture *mixture
	warmup  bool
}

func (v *move) Info() engine.MoveInfo {
	m := v.mixture
	return engine.MoveInfo{Method: "Gibbs and split-merge, graphs by " + m.config.Move, Approximation: m.base.approximation}
}

func (v *move) Adapt(warmup bool) { v.warmup = warmup }

func (v *move) Counts() map[string]int64 {
	m := v.mixture
	return map[string]int64{
		"splits_proposed": int64(m.splits.proposed), "splits_accepted": int64(m.splits.accepted),
		"merges_proposed": int64(m.merges.proposed), "merges_accepted": int64(m.merges.accepted),
		"warmup_jumps": int64(m.searches),
	}
}

func (v *move) Step(ctx context.Context, rng *engine.Rand) error {
	m := v.mixture
	// Each search builds on what the sampler has made of the last one.
	if v.warmup && slices.Contains([]int{0, 20, 80, 320}, m.steps) {
		if err := m.search(ctx, rng); err != nil {
			return err
		}
	}
	m.steps++
	if err := m.assign(ctx, rng); err != nil {
		return err
	}
	for _, gap := range m.gaps {
		m.clusters[m.labels[gap.row]].redraw(rng, m.rows[gap.row], gap.column)
	}
	// On many rows a proposal costs several iterations, and is seldom accepted.
	if n := len(m.rows); n > 1 && rng.Float64() < 0.1+10/float64(n) {
		if err := m.splitOrMerge(ctx, rng); err != nil {
			return err
		}
	}
	m.drawConcentration(rng)
	return m.updateClusters(ctx, rng, 1)
}

// assign redraws each row's cluster. A few spare clusters from the prior share the
// weight α. They serve from row to row, and one that is taken is replaced: the "reuse"
// variant of Neal's algorithm 8.
func (m *mixture) assign(ctx context.Context, rng *engine.Rand) (err error) {
	var spares [2]*cluster
	for s := range spares {
		if spares[s], err = m.base.draw(ctx, rng); err != nil {
			return err
		}
	}
	spareWeight := math.Log(m.concentration / float64(len(spares)))
	var weights []float64
	for i, row := range m.rows {
		own := m.clusters[m.labels[i]]
		if own.size--; own.size == 0 {
			spares[rng.IntN(len(spares))] = own
			m.remove(m.labels[i])
		}
		weights = weights[:0]
		for _, c := range m.clusters {
			weights = append(weights, math.Log(float64(c.size))+c.logProb(row))
		}
		if len(m.clusters) < m.config.MaxClusters {
			for _, c := range spares {
				weights = append(weights, spareWeight+c.logProb(row))
			}
		}
		normalize(weights)
		label := pick(weights, rng.Float64())
		if s := label - len(m.clusters); s >= 0 {
			label, m.clusters = len(m.clusters), append(m.clusters, spares[s])
			if spares[s], err = m.base.draw(ctx, rng); err != nil {
				return err
			}
		}
		m.labels[i] = label
		m.clusters[label].size++
	}
	return nil
}

// remove drops a cluster. The caller gives its rows new labels.
func (m *mixture) remove(label int) {
	m.clusters = slices.Delete(m.clusters, label, label+1)
	for i, other := range m.labels {
		if other > label {
			m.labels[i]--
		}
	}
}

func (m *mixture) updateClusters(ctx context.Context, rng *engine.Rand, steps int) error {
	all := make([]*moments, len(m.clusters))
	for label := range all {
		all[label] = newMoments(m.base.p)
	}
	for i, row := range m.rows {
		all[m.labels[i]].add(row, 1)
	}
	for label, c := range m.clusters {
		if err := m.base.update(ctx, rng, c, all[label], steps); err != nil {
			return err
		}
	}
	return nil
}

// drawConcentration uses Γ(α)/Γ(α+n) ∝ ∫ η^(α-1) (1-η)^(n-1) dη: given η, α is gamma.
// With α+1 in place of α that is a mixture of two gammas, and η cannot underflow
// (Escobar and West 1995).
func (m *mixture) drawConcentration(rng *engine.Rand) {
	if m.config.Concentration > 0 {
		return
	}
	n := float64(len(m.rows))
	rate := m.config.ConcentrationRate - math.Log(distuv.Beta{Alpha: m.concentration + 1, Beta: n, Src: rng}.Rand())
	shape := m.config.ConcentrationShape + float64(len(m.clusters)-1)
	if rng.Float64()*(shape+n*rate) < shape {
		shape++
	}
	// A tiny shape can give zero, which has no logarithm.
	m.concentration = max(distuv.Gamma{Alpha: shape, Beta: rate, Src: rng}.Rand(), 1e-300)
}
