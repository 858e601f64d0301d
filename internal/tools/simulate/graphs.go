package simulate

import (
	"math"
	"math/rand/v2"

	"github.com/wishbone/wishbone/nodes/graph"
)

// family adds the edges of one kind of graph. Those that are random aim at a mean degree.
type family func(g *graph.Graph, degree float64, rng *rand.Rand)

func families() map[string]family {
	return map[string]family{"random": random, "scale-free": scaleFree, "cluster": cluster, "cycle": cycle, "lattice": lattice}
}

func random(g *graph.Graph, degree float64, rng *rand.Rand) { connect(g, 0, g.Order(), degree, rng) }

// connect joins each pair of the nodes from first up to last with the same probability.
func connect(g *graph.Graph, first, last int, degree float64, rng *rand.Rand) {
	for i := first; i < last; i++ {
		for j := first; j < i; j++ {
			g.Set(i, j, rng.Float64()*float64(last-first-1) < degree)
		}
	}
}

// cluster makes two or more separate random graphs of about 20 nodes.
func cluster(g *graph.Graph, degree float64, rng *rand.Rand) {
	p := g.Order()
	clusters := max(p/20, 2)
	for c := range clusters {
		connect(g, c*p/clusters, (c+1)*p/clusters, degree, rng)
	}
}

// scaleFree attaches each new node to earlier ones in proportion to their degrees (Barabási and Albert 1999).
func scaleFree(g *graph.Graph, degree float64, rng *rand.Rand) {
	ends := []int{0}
	for i := 1; i < g.Order(); i++ {
		wanted, earlier := min(max(int(degree/2+rng.Float64()), 1), i), len(ends)
		for g.Degree(i) < wanted {
			if j := ends[rng.IntN(earlier)]; !g.Has(i, j) {
				g.Set(i, j, true)
				ends = append(ends, i, j)
			}
		}
	}
}

func cycle(g *graph.Graph, _ float64, _ *rand.Rand) {
	for i := range g.Order() {
		g.Set(i, (i+1)%g.Order(), true)
	}
}

// lattice fills a square grid row by row.
func lattice(g *graph.Graph, _ float64, _ *rand.Rand) {
	side := int(math.Ceil(math.Sqrt(float64(g.Order()))))
	for i := range g.Order() {
		if i%side > 0 {
			g.Set(i, i-1, true)
		}
		if i >= side {
			g.Set(i, i-side, true)
		}
	}
}
