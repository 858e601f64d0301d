package sweep

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/variate"
)

// Slack is how far past the last node Column.S and Column.R may be read.
const Slack = 64

// Column is one column j of a Matrix, integrated out while its set of neighbours
// N changes. With M_NN = LLᵀ it keeps V = L⁻¹M_N· and z = L⁻¹y_N, so adding or
// removing a neighbour costs O(|N|·p).
type Column struct {
	// For every node i outside N,
	//	S[i] = M_ii - M_iN M_NN⁻¹ M_Ni    R[i] = y_i - M_iN M_NN⁻¹ y_N
	S, R []float64
	// OmittedS and OmittedR are set by Omit.
	OmittedS, OmittedR []float64
	// C is D_jj.
	C float64

	m         *Matrix
	j         int
	neighbors []int     // in the order of the rows of V
	v         []float64 // V, within the Matrix's work space
	z, x      []float64
	diagonal  []float64 // of Σ
}

// NewColumn returns the work space for the columns of m.
func NewColumn(m *Matrix) *Column {
	return &Column{
		m: m, S: make([]float64, m.stride+Slack), R: make([]float64, m.stride+Slack),
		neighbors: make([]int, 0, m.p), z: make([]float64, m.p), x: make([]float64, m.p),
		diagonal: make([]float64, m.stride), OmittedS: make([]float64, m.stride), OmittedR: make([]float64, m.stride),
	}
}

// BeginSweep must come before the first Open of every sweep.
func (c *Column) BeginSweep() {
	for i := range c.m.p {
		c.diagonal[i] = c.m.sigma[i*c.m.stride+i]
	}
}

// Open starts on column j, given row j of D and the neighbours of j.
func (c *Column) Open(j int, scale []float64, neighbors []int) error {
	m := c.m
	// Neighbours are reconsidered in increasing order, and the last row is the
	// cheapest to take out.
	nodes := append(append(m.neighbors[:0], j), neighbors...)
	slices.Reverse(nodes[1:])
	m.reserve(m.held + len(nodes) + 1)
	source, applied := func(a int) []float64 { return m.stored(nodes[a]) }, 0
	if m.held > 4 {
		m.fetch(nodes)
		source, applied = func(a int) []float64 { return m.row(m.held + a) }, m.held
	}
	pivot, ok := m.pivot(j, source(0), applied)
	if !ok {
		return ErrSingular
	}
	c.j, c.C, c.neighbors, c.v = j, scale[j], c.neighbors[:0], m.rows[(m.held+1)*m.stride:]
	kernel.AddProduct(c.diagonal, -1, pivot, pivot)
	copy(c.S, c.diagonal)
	copy(c.R, scale)
	clear(c.R[m.p:m.stride])
	for a, i := range nodes[1:] {
		if err := c.add(i, source(a+1), applied); err != nil {
			return err
		}
	}
	return nil
}

// Neighbors returns the current neighbours, in no order, for reading.
func (c *Column) Neighbors() []int { return c.neighbors }

// Add makes i a neighbour.
func (c *Column) Add(i int) error {
	m := c.m
	m.reserve(m.held + len(c.neighbors) + 3) // with the pivot, and a row for Omit
	c.v = m.rows[(m.held+1)*m.stride:]
	return c.add(i, m.stored(i), 0)
}

// add is Add, given row i of Σ with the first applied updates in it.
func (c *Column) add(i int, from []float64, applied int) error {
	m, d := c.m, len(c.neighbors)
	if !(c.S[i] > 0) {
		return ErrSingular
	}
	scale := 1 / math.Sqrt(c.S[i])
	coef, rows := m.coef[:m.held-applied+1+d], m.rows[applied*m.stride:]
	// The held updates that from lacks have their own signs. The pivot and V are taken out.
	signs := m.signs[applied:m.held]
	for k, sign := range signs {
		coef[k] = sign * scale * rows[k*m.stride+i]
	}
	for k := len(signs); k < len(coef); k++ {
		coef[k] = takeOut * scale * rows[k*m.stride+i]
	}
	row := c.v[d*m.stride : (d+1)*m.stride]
	kernel.Combine(row, scale, from, coef, rows, m.stride)
	c.z[d] = c.R[i] * scale
	kernel.Deflate(c.S[:m.stride], c.R[:m.stride], row, -1, -c.z[d])
	c.neighbors = append(c.neighbors, i)
	return nil
}

// Remove takes the neighbour i out, by rotating its row of V to the end.
func (c *Column) Remove(i int) {
	stride, last := c.m.stride, len(c.neighbors)-1
	for k := slices.Index(c.neighbors, i); k < last; k++ {
		next := c.neighbors[k+1]
		upper, lower := c.v[k*stride:(k+1)*stride], c.v[(k+1)*stride:(k+2)*stride]
		a, b := upper[next], lower[next]
		scale := 1 / math.Sqrt(a*a+b*b)
		cos, sin := a*scale, b*scale
		kernel.Rotate(upper, lower, cos, sin)
		c.z[k], c.z[k+1] = cos*c.z[k]+sin*c.z[k+1], cos*c.z[k+1]-sin*c.z[k]
		c.neighbors[k] = next
	}
	kernel.Deflate(c.S[:stride], c.R[:stride], c.v[last*stride:(last+1)*stride], 1, c.z[last])
	c.neighbors = c.neighbors[:last]
}

// Without returns what S[i] and R[i] would be if the neighbour i were removed.
// With x = L⁻¹e_i they are 1/xᵀx and xᵀz/xᵀx.
func (c *Column) Without(i int) (s, r float64) {
	stride, first := c.m.stride, slices.Index(c.neighbors, i)
	v, z := c.v[first*stride:], c.z[first:]
	var norm, dot float64
	rest := 1.0
	for a, node := range c.neighbors[first:] {
		for k, x := range c.x[:a] {
			rest -= v[k*stride+node] * x
		}
		x := rest * (1 / v[a*stride+node])
		c.x[a], rest = x, 0
		norm += x * x
		dot += x * z[a]
	}
	s = 1 / norm
	return s, dot * s
}

// Omit sets OmittedS and OmittedR to what S and R would be if the neighbour i were
// removed. With x as in Without and w = Vᵀx, they are S + w²/xᵀx and R + w·xᵀz/xᵀx.
func (c *Column) Omit(i int) {
	s, r := c.Without(i)
	stride, first := c.m.stride, slices.Index(c.neighbors, i)
	v, x, w := c.v[first*stride:], c.x[:len(c.neighbors)-first], c.v[len(c.neighbors)*stride:][:stride]
	kernel.Combine(w, x[0], v, x[1:], v[stride:], stride)
	copy(c.OmittedS, c.S)
	copy(c.OmittedR, c.R)
	kernel.Deflate(c.OmittedS, c.OmittedR, w, s, r)
}

// Draw redraws the column given its current neighbours, and closes it.
func (c *Column) Draw(ctx context.Context, rng *rand.Rand, df float64) {
	m, d := c.m, len(c.neighbors)
	// w = Lᵀb is a standard normal, shifted and scaled, and M_·N b = Vᵀw.
	g := variate.ChiSquare(rng, df) / c.C
	root, sd := 1/math.Sqrt(g), 1/math.Sqrt(c.C)
	b, coef := c.x[:d], m.coef[:d]
	quadratic := 0.0
	for k := range b {
		b[k] = sd * (rng.NormFloat64() - c.z[k]*sd)
		quadratic += b[k] * b[k]
		coef[k] = b[k] * root
	}
	for k := d - 1; k >= 0; k-- {
		row, sum := c.v[k*m.stride:(k+1)*m.stride], b[k]
		for a := d - 1; a > k; a-- {
			sum -= row[c.neighbors[a]] * b[a]
		}
		b[k] = sum * (1 / row[c.neighbors[k]])
	}
	u := c.v[:m.stride]
	if d == 0 {
		clear(u)
	} else {
		kernel.Combine(u, coef[0], u, coef[1:], c.v[m.stride:], m.stride)
	}
	u[c.j] = -root
	kernel.AddProduct(c.diagonal, 1, u, u)
	c.diagonal[c.j] = 1 / g
	m.commit(ctx, c.j, c.neighbors, b, g, quadratic)
}
