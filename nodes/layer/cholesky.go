package layer

import "github.com/wishbone/wishbone/internal/numeric/linalg"

// Cholesky is the upper triangular factor U of a matrix A = UᵀU, on the vector kernels.
// The zero Cholesky is ready for use, and allocates only when the matrices grow.
type Cholesky struct {
	u []float64
	n int
}

// Factorize reads the upper triangle of an n × n matrix that is stored row by row. It
// reports whether the matrix is finite and positive definite; if not, the factor is of no use.
func (c *Cholesky) Factorize(a []float64, n int) bool {
	c.u, c.n = append(c.u[:0], a[:n*n]...), n
	return linalg.Cholesky(c.u, n, n)
}

// Solve replaces x by U⁻¹x, which turns standard normal noise into a draw from N(0, A⁻¹).
func (c *Cholesky) Solve(x []float64) { linalg.Solve(c.u, c.n, c.n, x) }

// SolveT replaces x by U⁻ᵀx. With Solve after it, that gives A⁻¹x.
func (c *Cholesky) SolveT(x []float64) { linalg.SolveT(c.u, c.n, c.n, x) }

// LogDet returns log |A|.
func (c *Cholesky) LogDet() float64 { return linalg.LogDet(c.u, c.n, c.n) }
