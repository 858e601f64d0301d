// Package gauge lets a run see that it is not yet precise enough, without saving and
// summarising its chains. It only saves time: a node without a gauge stops at the same length.
package gauge

// Gauge reads the running summary of a node in one chain.
type Gauge interface {
	// Exceeds takes the same gauge of every chain, in order, while they stand still. It returns
	// true only if the node would publish a network with a Monte Carlo error above limit.
	Exceeds(chains []Gauge, limit float64) bool
}

// Panel is a node's scope that takes gauges, until the node has been linked.
type Panel interface {
	Mount(g Gauge)
}
