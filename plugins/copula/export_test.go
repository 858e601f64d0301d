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

// Truncated returns a seeded sampler of the standard normal within [a, b].
func Truncated() func(a, b float64) float64 {
	s := newTruncatedSampler(0)
	s.source.Seed(1, 2)
	return s.standard
}

// Fill fills z with seeded draws of N(mean, sd²) within [lower, upper].
func Fill(z []float64, mean, sd, lower, upper float64, seed uint64) {
	s, rows, means := newTruncatedSampler(len(z)), make([]int, len(z)), make([]float64, len(z))
	s.source.Seed(seed, 2)
	for i := range z {
		rows[i], means[i] = i, mean
	}
	s.fill(z, means, rows, sd, lower, upper)
}

// Stretch applies the stretch move alone to a column z that is ordered as y.
func Stretch(z, y, mean []float64, sd float64, rng *engine.Rand) {
	r := newRanking(y)
	new(stretch).apply(z, mean, sd, &r, rng.Rand)
}
