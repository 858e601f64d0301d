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
	events := len(g.Network.edges.sum)
	if events == 0 {
		return 0
	}
	if e := pool.standardError(g.suspect); e > limit {
		return e
	}
	worst := 0.0
	for event := range events {
		if e := pool.standardError(event); e > max(worst, limit) {
			worst, g.suspect = e, event
		}
	}
	return worst
}
