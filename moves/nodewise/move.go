package nodewise

import (
	"context"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// move connects a sampler to the nodes of a chain. The sampler works in place on
// the precision nodes' values.
type move struct {
	graph      *graph.Node
	precisions []*gwishart.Node
	sampler    *sampler
	// written holds the version in which the move left each precision node. While
	// that lasts, the sampler's inverse of it is current.
	written []uint64
	// done and warmup are the iterations of the warm-up that have passed, and its length.
	done, warmup int
}

func (m *move) Pace(done, length int) { m.done, m.warmup = done, length }

func (m *move) Info() engine.MoveInfo {
	info := engine.MoveInfo{Method: "ratio " + m.sampler.method, Approximation: approximation(m.sampler.method)}
	for _, k := range m.precisions {
		info.AlsoSamples = append(info.AlsoSamples, k)
	}
	return info
}

func (m *move) Step(ctx context.Context, rng *engine.Rand) error {
	s := m.sampler
	for i, k := range m.precisions {
		if k.Value().Version() != m.written[i] {
			if err := s.blocks[i].matrix.Rebuild(); err != nil {
				return err
			}
		}
		k.StepScale(rng)
		s.blocks[i].setPosterior(k.Posterior())
		k.Value().Edit()
	}
	s.followScales()
	start := (*bitgraph.Graph)(m.graph.Graph())
	if m.done < m.warmup && s.counts.sweeps == 0 && s.p >= guessFrom && s.blocks[0].df > s.blocks[0].priorDF {
		var err error
		if start, err = s.guess(ctx, rng.Rand, m.graph.Prior()); err != nil {
			return err
		}
	}
	if err := s.sweep(ctx, rng.Rand, start, m.graph.Prior()); err != nil {
		return err
	}
	if m.done < m.warmup {
		s.learn(m.done, m.warmup)
	}
	m.graph.SetGraph((*graph.Graph)(s.graph))
	m.graph.OfferProbabilities(s.probabilities)
	for i := range m.precisions {
		m.offer(i)
	}
	return nil
}

func (m *move) offer(i int) {
	k, matrix := m.precisions[i], m.sampler.blocks[i].matrix
	k.OfferCovariance(matrix.Covariance(), matrix.LogDet())
	m.written[i] = k.Value().Version()
}

func (m *move) Counts() map[string]int64 {
	s := m.sampler
	p := int64(s.p)
	counts := map[string]int64{"pairs": int64(s.counts.sweeps) * p * (p - 1), "flips": int64(s.counts.flips), "swaps": int64(s.counts.swaps), "transfers": int64(s.counts.transfers)}
	if s.counts.extraVisits > 0 {
		counts["extra_visits"] = int64(s.counts.extraVisits)
	}
	if s.method != ratioClosedForm {
		counts[s.method+"_ratios"] = int64(s.counts.ratios)
	}
	return counts
}

func (m *move) SaveState() ([]byte, error) {
	var w wire.Writer
	for i, k := range m.precisions {
		w.Bool(k.Value().Version() == m.written[i])
	}
	m.sampler.save(&w)
	return w.Result(), nil
}

func (m *move) LoadState(state []byte) error {
	r := wire.NewReader(state)
	current := make([]bool, len(m.precisions))
	for i := range current {
		current[i] = r.Bool()
	}
	m.sampler.load(r)
	for i := range current {
		if current[i] {
			m.offer(i)
		}
	}
	return r.Close()
}
