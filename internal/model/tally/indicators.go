package tally

import (
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// Indicators summarises, for one chain, the probabilities of events other than the edges
// of a graph, with the errors and Bayes factors that edges get.
type Indicators struct {
	// events has only edges, so that it can be pooled and gauged as a network is.
	events Network
}

// NewIndicators returns an empty summary of so many events.
func NewIndicators(events int) *Indicators {
	return &Indicators{Network{edges: newBatches(events, leastTracks)}}
}

// Add takes in the conditional probabilities of one draw.
func (t *Indicators) Add(chances []float64) {
	kernel.Axpy(t.events.edges.sum, 1, chances)
	t.events.edges.endDraw()
}

// Draws is the number of draws in the summary.
func (t *Indicators) Draws() int { return t.events.edges.draws }

// Gauge reads the summary as it grows.
func (t *Indicators) Gauge() *Gauge { return &Gauge{Network: &t.events} }

// Save writes the summary.
func (t *Indicators) Save(w *wire.Writer) {
	if w.Int(t.Draws()); t.Draws() > 0 {
		t.events.edges.save(w)
	}
}

// Load replaces the summary with what Save wrote.
func (t *Indicators) Load(r *wire.Reader) {
	*t = *NewIndicators(len(t.events.edges.sum))
	if draws := r.Int(); draws < 0 {
		r.Fail()
	} else if draws > 0 {
		t.events.edges.load(r, draws)
	}
}

// PoolIndicators joins chains, for events that share a prior probability.
func PoolIndicators(chains []*Indicators, prior float64) (probability, mcse, factor []float64) {
	var pool Pool
	events := 0
	for _, chain := range chains {
		pool.Add(&chain.events)
		events = len(chain.events.edges.sum)
	}
	probability, mcse, factor = make([]float64, events), make([]float64, events), make([]float64, events)
	for event := range events {
		probability[event], mcse[event], factor[event] = pool.judge(event, prior)
	}
	return probability, mcse, factor
}
