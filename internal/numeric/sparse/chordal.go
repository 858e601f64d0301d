package sparse

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/internal/numeric/sweep"
	"github.com/wishbone/wishbone/internal/numeric/variate"
)

// Chordal draws independently from the G-Wishart distribution on a decomposable graph. In a perfect
// order, the earlier neighbours N of a variable j form a clique, and K is the sum over j of φφᵀ, where
//
//	φ = U⁻¹ (z, √χ²(δ + |N|)),  with z standard normal and UᵀU = D on N and then j.
type Chordal struct {
	// families has, for each variable, the index among the entries of each cell of that block of D.
	families    [][]int
	block, root []float64
}

// NewChordal returns nil unless g is decomposable. Maximum cardinality search gives the order.
func NewChordal(g *bitgraph.Graph, p Pattern) *Chordal {
	entry := func(i, j int) int {
		if i == j {
			return i
		}
		at, _ := slices.BinarySearchFunc(p.Edges, [2]int{min(i, j), max(i, j)}, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
		return p.Order + at
	}
	c, earlier, largest := &Chordal{}, make([]int, p.Order), 0 // earlier is -1 once a variable is placed
	for range p.Order {
		j := slices.Index(earlier, slices.Max(earlier))
		var family, cells []int
		for _, i := range g.Neighbors(nil, j) {
			if earlier[i] < 0 {
				family = append(family, i)
			} else {
				earlier[i]++
			}
		}
		if !g.IsClique(family) {
			return nil
		}
		earlier[j], family = -1, append(family, j)
		for _, a := range family {
			for _, b := range family {
				cells = append(cells, entry(a, b))
			}
		}
		c.families, largest = append(c.families, cells), max(largest, len(family))
	}
	c.block, c.root = make([]float64, largest*largest), make([]float64, largest)
	return c
}

// Draw sets the entries k to a draw from W_G(df, D), where scale has the entries of D.
func (c *Chordal) Draw(rng *rand.Rand, k []float64, df float64, scale []float64) error {
	clear(k)
	for _, cells := range c.families {
		n := int(math.Sqrt(float64(len(cells))))
		for at, entry := range cells {
			c.block[at] = scale[entry]
		}
		if !linalg.Cholesky(c.block, n, n) {
			return sweep.ErrSingular
		}
		phi := c.root[:n]
		for a := range n - 1 {
			phi[a] = rng.NormFloat64()
		}
		phi[n-1] = math.Sqrt(variate.ChiSquare(rng, df+float64(n-1)))
		linalg.Solve(c.block, n, n, phi)
		for a, x := range phi {
			for b, y := range phi[:a+1] {
				k[cells[a*n+b]] += x * y
			}
		}
	}
	return nil
}
