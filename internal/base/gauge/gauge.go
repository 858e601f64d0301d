// Package gauge lets a run see that it is not yet precise enough, without saving and
// summarising its chains. It only saves time: a node without a gauge stops at the same length.
package gauge

// Gauge reads the running summary of a node in one chain.
type Gauge interface {
	// Above takes the same gauge of every chain, in order, while they stand still. It returns one
	// of the Monte Carlo errors above limit that the node would publish for an edge or an arrow, or else 0.
	Above(chains []Gauge, limit float64) float64
}

// Panel is a node's scope that takes gauges, until the node has been linked.
type Panel interface {
	Mount(g Gauge)
}
