package tally

import "github.com/wishbone/wishbone/internal/base/gauge"

// Gauge tells a run the errors that a Pool would publish, while the chains are alive.
type Gauge struct {
	Network *Network
	// suspect is the pair that was last found to be above the limit. It nearly always still is.
	suspect int
}

// Above returns the error of an edge of the pooled chains that is above limit, or 0 if there is none.
func (g *Gauge) Above(chains []gauge.Gauge, limit float64) float64 {
	var pool Pool
	for _, chain := range chains {
		other, ok := chain.(*Gauge)
		if !ok {
			return 0
		}
		pool.Add(other.Network)
	}
	return pool.above(g.Network.pairs(), limit, &g.suspect)
}

// Above makes the summary a gauge of its own events.
func (t *Indicators) Above(chains []gauge.Gauge, limit float64) float64 {
	var pool Pool
	for _, chain := range chains {
		other, ok := chain.(*Indicators)
		if !ok {
			return 0
		}
		pool.Add(&Network{edges: other.events})
	}
	return pool.above(len(t.events.sum), limit, &t.suspect)
}

// above tries the suspect first, and else makes the worst event the suspect.
func (p *Pool) above(events int, limit float64, suspect *int) float64 {
	if events == 0 {
		return 0
	}
	if e := p.standardError(*suspect); e > limit {
		return e
	}
	worst := 0.0
	for event := range events {
		if e := p.standardError(event); e > max(worst, limit) {
			worst, *suspect = e, event
		}
	}
	return worst
}
