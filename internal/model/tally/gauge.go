package tally

import "github.com/wishbone/wishbone/internal/base/gauge"

// Gauge tells a run the errors that a Pool would publish, while the chains are alive.
type Gauge struct {
	Network *Network
	// suspect is the pair that was last found to be above the limit. It nearly always still is.
	suspect int
}

// Exceeds reports whether any edge of the pooled chains has an error above limit.
func (g *Gauge) Exceeds(chains []gauge.Gauge, limit float64) bool {
	var pool Pool
	for _, chain := range chains {
		other, ok := chain.(*Gauge)
		if !ok {
			return false
		}
		pool.Add(other.Network)
	}
	if g.Network.pairs() == 0 {
		return false
	}
	if pool.standardError(g.suspect) > limit {
		return true
	}
	worst := limit
	for pair := range g.Network.pairs() {
		if e := pool.standardError(pair); e > worst {
			worst, g.suspect = e, pair
		}
	}
	return worst > limit
}
