package bitgraph

import "github.com/wishbone/wishbone/internal/base/wire"

// Save writes the edges.
func (g *Graph) Save(w *wire.Writer) {
	w.Int(g.edges)
	var neighbors []int
	for i := range g.Order() {
		neighbors = g.Neighbors(neighbors[:0], i)
		for _, j := range neighbors {
			if j > i {
				w.Int(i)
				w.Int(j)
			}
		}
	}
}

// Load replaces the edges with those that Save wrote for a graph of this order.
func (g *Graph) Load(r *wire.Reader) {
	g.Clear()
	for range r.Count() {
		i, j := r.Int(), r.Int()
		if i < 0 || j <= i || j >= g.Order() {
			r.Fail()
			return
		}
		g.Set(i, j, true)
	}
}
