// Package sweep redraws a G-Wishart precision matrix K one column at a time,
// keeping Σ = K⁻¹ beside it.
//
// For column j under W_G(δ, D), let M = Σ - Σ_·j Σ_j· / Σ_jj (the inverse of K
// without j), c = D_jj, y = D_·j, and let N be the neighbours of j. Then
//
//	b ~ N(-M_NN⁻¹ y_N / c, M_NN⁻¹ / c)    g ~ χ²(δ) / c
//	K_Nj = b    K_jj = g + bᵀ M_NN b
//	Σ ← M + u uᵀ / g,  where u = M_·N b but u_j = -1.
package sweep

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/base/cores"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/internal/numeric/variate"
)

// ErrSingular reports that K or Σ has become singular to working precision.
var ErrSingular = errors.New("the precision matrix is singular to working precision; " +
	`remove columns that are copies or sums of others, or set transform = "standardize"`)

// Matrix is a precision matrix with its inverse.
type Matrix struct {
	p, stride int
	k         []float64
	entries   sparse // K, if k is nil
	// Σ = sigma + Σ_k signs[k]·u_k u_kᵀ, over the first held rows u_k of rows. Holding these
	// updates back, up to hold of them, lets one matrix product apply several. The
	// rows after them are free, as work space.
	sigma, rows, signs []float64
	held, hold         int
	logDet             float64
	sweeps             int
	aide               *cores.Aide // for a large matrix
	mirror             mirror      // likewise

	view         mat.SymDense
	packed, coef []float64
	neighbors    []int
	block, beta  []float64
	picked       []float64
}

// New returns a Matrix that works in place on k, which is p × p. Call Rebuild
// once k is positive definite.
func New(k []float64, p int) *Matrix {
	stride, hold := linalg.Pad(p), heldRows(p)
	m := &Matrix{
		p: p, stride: stride, k: k, hold: hold,
		sigma: make([]float64, p*stride), signs: make([]float64, hold+4),
		packed: make([]float64, max(hold, 4)*(stride+tile)), coef: make([]float64, hold+p+2),
		neighbors: make([]int, 0, p+1), beta: make([]float64, p+1),
	}
	if p <= tiledFrom {
		m.rows = make([]float64, max((hold+p+4)*stride, linalg.InverseWork(p)))
	} else {
		m.aide, m.mirror = new(cores.Aide), newMirror(p)
		m.reserve(hold + 2)
	}
	m.view.SetRawSymmetric(blas64.Symmetric{N: p, Stride: stride, Uplo: blas.Upper, Data: m.sigma})
	return m
}

// Aide returns the helper that shares in the updates of a large matrix, or nil for a small one.
func (m *Matrix) Aide() *cores.Aide { return m.aide }

// ShareAide makes m use the helper of another matrix of its size.
func (m *Matrix) ShareAide(other *Matrix) { m.aide = other.aide }

// Covariance returns Σ. It is valid between sweeps.
func (m *Matrix) Covariance() *mat.SymDense { return &m.view }

// LogDet returns log |K|.
func (m *Matrix) LogDet() float64 { return m.logDet }

// EndSweep brings Σ up to date after all columns have been redrawn.
func (m *Matrix) EndSweep(ctx context.Context) error {
	m.sweeps++
	// The first sweeps may change the scale of K by orders of magnitude.
	if m.sweeps <= 2 || m.sweeps%rebuildEvery == 0 {
		return m.rebuild(ctx)
	}
	m.mirror.next = 0
	m.flush(ctx)
	m.freshenAll()
	return nil
}

// commit stores the new column j. The first free row must be the pivot, and the
// next one M_·N b / √g.
func (m *Matrix) commit(ctx context.Context, j int, neighbors []int, b []float64, g, quadratic float64) {
	root := m.rows[m.held*m.stride+j]
	m.logDet += math.Log(g * root * root) // |K| = |K without j| / Σ_jj
	m.rows[(m.held+1)*m.stride+j] = -1 / math.Sqrt(g)
	if m.entries != nil {
		m.entries.setColumn(j, neighbors, b, g+quadratic)
	} else {
		m.setColumn(j, neighbors, b, g+quadratic)
	}
	m.mirror.drawn(j, neighbors)
	m.holdBack(ctx, takeOut, putBack)
}

// setColumn replaces row and column j of a dense K.
func (m *Matrix) setColumn(j int, neighbors []int, b []float64, diagonal float64) {
	row := m.k[j*m.p : (j+1)*m.p]
	for i := nextSet(row, 0); i < len(row); i = nextSet(row, i+1) {
		row[i], m.k[i*m.p+j] = 0, 0
	}
	for a, i := range neighbors {
		row[i], m.k[i*m.p+j] = b[a], b[a]
	}
	row[j] = diagonal
}

// nextSet returns the first index from i on at which x has any bit set, or its length.
func nextSet(x []float64, i int) int {
	bits := math.Float64bits
	for ; i+4 <= len(x); i += 4 {
		if y := x[i : i+4]; bits(y[0])|bits(y[1])|bits(y[2])|bits(y[3]) != 0 {
			break
		}
	}
	for i < len(x) && bits(x[i]) == 0 {
		i++
	}
	return i
}

// Gather writes the upper triangle of Σ on the given nodes into dst, whose rows
// are stride long.
func (m *Matrix) Gather(dst []float64, stride int, nodes []int) {
	n := len(nodes)
	for a, i := range nodes {
		from, to := m.sigma[i*m.stride:(i+1)*m.stride], dst[a*stride+a:a*stride+n]
		if m.mirror.partial && m.mirror.stale[i] {
			for b, j := range nodes[a:] {
				to[b] = m.sigma[min(i, j)*m.stride+max(i, j)]
			}
			continue
		}
		for b, j := range nodes[a:] {
			to[b] = from[j]
		}
	}
	if m.held == 0 {
		return
	}
	m.picked = Grow(m.picked, 2*m.held*stride)
	plain, signed := m.picked[:m.held*stride], m.picked[m.held*stride:]
	for k := range m.held {
		from, s := m.row(k), m.signs[k]
		for a, i := range nodes {
			plain[k*stride+a], signed[k*stride+a] = from[i], s*from[i]
		}
		clear(plain[k*stride+n : (k+1)*stride])
	}
	kernel.AddTMul(n, stride, m.held, signed, stride, plain, stride, dst, stride)
}

// Grow returns work space of length n, reusing space if it is large enough. It
// leaves room to spare, so that a steady state soon allocates nothing.
func Grow(space []float64, n int) []float64 {
	if cap(space) < n {
		space = make([]float64, max(4*n, 1024))
	}
	return space[:n]
}

// Redraw draws column j from its full conditional under W_g(df, D). scale is row
// j of D, or nil for the identity.
func (m *Matrix) Redraw(ctx context.Context, rng *rand.Rand, g *bitgraph.Graph, j int, df float64, scale []float64) error {
	return m.RedrawAmong(ctx, rng, g.Neighbors(append(m.neighbors[:0], j), j), df, scale)
}

// RedrawAmong is Redraw for the first of the nodes, whose neighbours are the others.
func (m *Matrix) RedrawAmong(ctx context.Context, rng *rand.Rand, nodes []int, df float64, scale []float64) error {
	j := nodes[0]
	m.freshen(nodes...)
	pivot, ok := m.pivot(j, m.stored(j), 0)
	// With j first, the rest of the Cholesky factor of Σ is that of M_NN.
	neighbors, stride := nodes[1:], linalg.Pad(len(nodes))
	m.block = Grow(m.block, len(nodes)*stride+1)
	m.Gather(m.block, stride, nodes)
	if !ok || !linalg.Cholesky(m.block, len(nodes), stride) {
		return ErrSingular
	}
	d, c := len(neighbors), 1.0
	factor, b := m.block[stride+1:], m.beta[:d]
	clear(b)
	if scale != nil {
		c = scale[j]
		for a, i := range neighbors {
			b[a] = -scale[i] / c
		}
		linalg.SolveT(factor, d, stride, b)
	}
	quadratic, sd := 0.0, 1/math.Sqrt(c)
	for a := range b {
		b[a] += sd * rng.NormFloat64()
		quadratic += b[a] * b[a]
	}
	linalg.Solve(factor, d, stride, b)
	gamma := variate.ChiSquare(rng, df) / c

	u, root := m.row(m.held+1), 1/math.Sqrt(gamma)
	kernel.CombineRows(u, b, m.sigma, neighbors, m.stride)
	coef := m.coef[:m.held+1]
	for k := range coef {
		from, sign := pivot, takeOut
		if k < m.held {
			from, sign = m.row(k), m.signs[k]
		}
		coef[k] = sign * dotAt(b, from, neighbors) * root
	}
	kernel.Combine(u, root, u, coef, m.rows, m.stride)
	m.commit(ctx, j, neighbors, b, gamma, quadratic)
	return nil
}

// Sweep redraws every column: one step of a Gibbs sampler for W_g(df, D). scale
// is D with both triangles filled, or nil for the identity. K need not be zero
// off the graph before the sweep, and is after it.
func (m *Matrix) Sweep(ctx context.Context, rng *rand.Rand, g *bitgraph.Graph, df float64, scale []float64) error {
	if err := m.Columns(ctx, rng, g, df, scale); err != nil {
		return err
	}
	return m.EndSweep(ctx)
}

// Columns is Sweep without EndSweep, for callers that will call Rebuild before they next need Σ.
func (m *Matrix) Columns(ctx context.Context, rng *rand.Rand, g *bitgraph.Graph, df float64, scale []float64) error {
	for j := range m.p {
		if j%32 == 31 && ctx.Err() != nil {
			return ctx.Err()
		}
		var row []float64
		if scale != nil {
			row = scale[j*m.p : (j+1)*m.p]
		}
		if err := m.Redraw(ctx, rng, g, j, df, row); err != nil {
			return err
		}
	}
	return nil
}

// SavedSize is about the number of bytes that Save writes.
func (m *Matrix) SavedSize() int { return 4*len(m.sigma) + 256*m.p }

// Save writes what K alone does not determine, rounding errors included. Call it between sweeps.
func (m *Matrix) Save(w *wire.Writer) {
	w.Int(m.sweeps)
	w.Float(m.logDet)
	for i := range m.p {
		w.Floats(m.stored(i)[i:m.p])
	}
}

// Load reads what Save wrote.
func (m *Matrix) Load(r *wire.Reader) {
	m.mirror.reset()
	m.sweeps, m.logDet, m.held = r.Int(), r.Float(), 0
	for i := range m.p {
		r.Floats(m.stored(i)[i:m.p])
	}
	linalg.Mirror(m.sigma, m.p, m.stride)
}
