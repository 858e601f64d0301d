package copula

import "github.com/wishbone/wishbone/engine"

func nodeOf(z engine.Node) *node {
	if n, ok := z.(scaleFree); ok {
		return n.node
	}
	return z.(*node)
}

// Latent returns a node's latent columns.
func Latent(z engine.Node) [][]float64 { return nodeOf(z).Latent }

// Observe gives a node new data to go with its current latents.
func Observe(z engine.Node, columns [][]float64) error {
	n := nodeOf(z)
	for j, column := range columns {
		n.rankings[j] = newRanking(column)
		n.rankings[j].findTops(n.Latent[j])
	}
	return n.Refresh()
}

// inOrder applies a step to a column z that is ordered as y.
func inOrder(z, y, mean []float64, step func(*column, *ranking)) {
	r, c := newRanking(y), newColumn(len(z))
	r.findTops(z)
	c.gather(z, mean, &r)
	step(c, &r)
}

// Stretch applies the stretch move alone.
func Stretch(z, y, mean []float64, sd float64, rng *engine.Rand) {
	inOrder(z, y, mean, func(c *column, r *ranking) {
		c.stretch.apply(c.z, c.mean, c.spare, sd, r, rng.Rand)
		for k, i := range r.order {
			z[i] = c.z[k]
		}
	})
}

// SweepInPlace applies the sweep that keeps the tops.
func SweepInPlace(z, y, mean []float64, sd float64, rng *engine.Rand) {
	inOrder(z, y, mean, func(c *column, r *ranking) {
		c.slicer.Seed(rng)
		c.sweepInPlace(z, mean, sd, r)
	})
}

// Sweep applies the sweep alone.
func Sweep(z, y, mean []float64, sd float64, rng *engine.Rand) {
	inOrder(z, y, mean, func(c *column, r *ranking) {
		c.slicer.Seed(rng)
		c.sweep(z, sd, r)
	})
}
