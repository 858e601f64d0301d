package studentt

import "github.com/wishbone/wishbone/engine"

// State returns a node's completed columns, its weights and its degrees of freedom.
func State(z engine.Node) (columns [][]float64, weights []float64, df float64) {
	n := z.(*node)
	return n.Latent, n.Weights, n.df
}

// Refresh tells a node that its columns and weights were changed.
func Refresh(z engine.Node) error { return z.(*node).Refresh() }
