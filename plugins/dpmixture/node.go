package dpmixture

import (
	"context"

	"github.com/wishbone/wishbone/engine"
)

type cell struct{ row, column int }

// mixture is the node. It holds the state of its move too.
type mixture struct {
	config Config
	name   string
	data   *engine.Data
	value  *engine.Value
	base   *base
	center []float64 // the prior mean, which has been subtracted from the rows
	gaps   []cell

	rows          [][]float64
	labels        []int // index clusters
	clusters      []*cluster
	concentration float64

	steps, searches int
	splits, merges  attempts
	summary         *summary
}

type attempts struct{ proposed, accepted int }

func (m *mixture) Value() *engine.Value { return m.value }

func (m *mixture) Info() engine.NodeInfo {
	return engine.NodeInfo{Labels: m.data.Columns(), Observed: true}
}

// LogDensity is that of the rows given their clusters, and zero before they have any.
func (m *mixture) LogDensity() float64 {
	if m.clusters == nil {
		return 0
	}
	sum := 0.0
	for i, row := range m.rows {
		sum += m.clusters[m.labels[i]].logProb(row)
	}
	return sum
}

func (m *mixture) TraceNames() []string {
	if m.config.Concentration > 0 {
		return []string{"clusters"}
	}
	return []string{"clusters", "concentration"}
}

func (m *mixture) Trace(dst []float64) {
	copy(dst, []float64{float64(len(m.clusters)), m.concentration})
}

// Init deals the rows at random into one to six clusters.
func (m *mixture) Init(ctx context.Context, rng *engine.Rand) error {
	count := 1 + rng.IntN(min(6, m.config.MaxClusters))
	for i := range m.labels {
		m.labels[i] = rng.IntN(count)
	}
	return m.restart(ctx, rng)
}

// restart fits new clusters to the labels, which it renumbers to leave none empty.
func (m *mixture) restart(ctx context.Context, rng *engine.Rand) error {
	const settle = 20
	m.clusters = nil
	index := map[int]int{}
	for i, label := range m.labels {
		if _, ok := index[label]; !ok {
			index[label], m.clusters = len(m.clusters), append(m.clusters, &cluster{})
		}
		m.labels[i] = index[label]
		m.clusters[m.labels[i]].size++
	}
	return m.updateClusters(ctx, rng, settle)
}

func (m *mixture) Conditional(context.Context, engine.Target) (engine.Move, error) {
	return &move{mixture: m}, nil
}
