package sparse

import (
	"math"
	"slices"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
)

// NewOnAny takes a graph of any size and density.
func NewOnAny(g *bitgraph.Graph) *Factor { return newWithin(g, math.Inf(1)) }

// Deep reports whether the first tree has three levels or more.
func (f *Factor) Deep() bool {
	return slices.ContainsFunc(f.roots[0].children, func(c *front) bool { return c.children != nil })
}
