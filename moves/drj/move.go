package drj

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/nodes/graph"
)

type pair [2]int

type move struct {
	Config
	node              *graph.Node
	blocks            []*block
	free, flipped     []pair
	current, proposed *bitgraph.Graph
	tried, accepted   int
}

func (m *move) Info() engine.MoveInfo { return m.info() }

func (m *move) Step(ctx context.Context, rng *engine.Rand) error {
	m.current.CopyFrom((*bitgraph.Graph)(m.node.Graph()))
	for _, b := range m.blocks {
		if err := b.load(ctx); err != nil {
			return err
		}
	}
	before := m.accepted
	for range m.Proposals {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := m.propose(ctx, rng.Rand); err != nil {
			return err
		}
	}
	if m.accepted > before {
		m.node.SetGraph((*graph.Graph)(m.current))
		for _, b := range m.blocks {
			b.state.matrixTo(b.node.Value().Edit(), m.current)
		}
	}
	return nil
}

func (m *move) propose(ctx context.Context, rng *rand.Rand) error {
	m.tried++
	logRatio := m.flip(rng)
	for _, b := range m.blocks {
		logRatio += b.next.jump(rng, b.state, m.current, m.proposed, m.Sigma, b.posterior)
	}
	if math.IsNaN(logRatio) || math.IsInf(logRatio, -1) { // the completion has overflowed
		return nil
	}
	for _, b := range m.blocks {
		constants, err := b.logConstants(ctx, rng, m.current, m.proposed)
		if err != nil {
			return err
		}
		logRatio += constants
	}
	if -rng.ExpFloat64() < logRatio {
		m.accepted++
		m.current, m.proposed = m.proposed, m.current
		for _, b := range m.blocks {
			b.state, b.next = b.next, b.state
		}
	}
	return nil
}

// flip makes the proposed graph, and returns the log of its prior over the current
// one's. The pairs are chosen without regard to the graph, so the choice is symmetric.
func (m *move) flip(rng *rand.Rand) (logPrior float64) {
	m.proposed.CopyFrom(m.current)
	m.flipped = m.flipped[:0]
	prior := m.node.Prior()
	for count := 1 + rng.IntN(min(m.Flips, len(m.free))); len(m.flipped) < count; {
		e := m.free[rng.IntN(len(m.free))]
		if slices.Contains(m.flipped, e) {
			continue
		}
		m.flipped = append(m.flipped, e)
		x, birth := prior.At(e[0], e[1]), !m.current.Has(e[0], e[1])
		m.proposed.Set(e[0], e[1], birth)
		if birth {
			logPrior += math.Log(x / (1 - x))
		} else {
			logPrior -= math.Log(x / (1 - x))
		}
	}
	return logPrior
}

func (m *move) Counts() map[string]int64 {
	return map[string]int64{"proposed": int64(m.tried), "accepted": int64(m.accepted)}
}

func (m *move) SaveState() ([]byte, error) { return wire.SaveInts(&m.tried, &m.accepted), nil }

func (m *move) LoadState(state []byte) error { return wire.LoadInts(state, &m.tried, &m.accepted) }
