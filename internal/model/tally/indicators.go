package tally

import (
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// Indicators summarises, for one chain, the probabilities of events other than the edges
// of a graph, with the errors and Bayes factors that edges get.
type Indicators struct {
	events  batches
	suspect int // as in a [Gauge]
}

// NewIndicators returns an empty summary of so many events.
func NewIndicators(events int) *Indicators {
	return &Indicators{events: newBatches(events, leastTracks)}
}

// Add takes in the conditional probabilities of one draw.
func (t *Indicators) Add(chances []float64) {
	kernel.Axpy(t.events.sum, 1, chances)
	t.events.endDraw()
}

// Draws is the number of draws in the summary.
func (t *Indicators) Draws() int { return t.events.draws }

// Save writes the summary.
func (t *Indicators) Save(w *wire.Writer) {
	if w.Int(t.Draws()); t.Draws() > 0 {
		t.events.save(w)
	}
}

// Load replaces the summary with what Save wrote.
func (t *Indicators) Load(r *wire.Reader) {
	*t = *NewIndicators(len(t.events.sum))
	if draws := r.Int(); draws < 0 {
		r.Fail()
	} else if draws > 0 {
		t.events.load(r, draws)
	}
}

// PoolIndicators joins chains, for events that share a prior probability.
func PoolIndicators(chains []*Indicators, prior float64) (probability, mcse, factor []float64) {
	var pool Pool
	events := 0
	for _, chain := range chains {
		pool.Add(&Network{edges: chain.events})
		events = len(chain.events.sum)
	}
	probability, mcse, factor = make([]float64, events), make([]float64, events), make([]float64, events)
	for event := range events {
		probability[event], mcse[event], factor[event] = pool.judge(event, prior)
	}
	return probability, mcse, factor
}
