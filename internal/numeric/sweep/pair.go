package sweep

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/internal/numeric/variate"
)

// Pair is the columns of two joined nodes J = {a, b}, integrated out together.
//
// Let M be the inverse of K without J, and B = K_·J off J. Then G = K_JJ - BᵀMB is
// Wishart, whatever the other edges of a and b. The free entries β of B have density
// exp(-βᵀQβ/2 - βᵀy), where Q is the part of D_JJ ⊗ M, and y that of D_·J, that
// they select. So a set of edges has the weight |Q|^(-1/2) exp(yᵀQ⁻¹y/2).
type Pair struct {
	column *Column
	ends   [2]int
	scale  []float64
	// nodes are a, b, and then the neighbours of either. The entry of B for the
	// end e and the neighbour k, counted from 0, is the slot 2k + e.
	nodes []int
	cov   []float64 // Σ on nodes, and then M on the neighbours
	// table is Q on all slots, bordered by y, after the sweep operator has pivoted on those that are edges.
	table, line []float64
	stride      int
	slots       []int
}

// NewPair returns the work space for pairs of c's matrix. Use it only while c has no open column.
func NewPair(c *Column) *Pair {
	return &Pair{column: c, nodes: make([]int, 0, c.m.p), slots: make([]int, 0, 2*c.m.p)}
}

// Open starts on the ends a and b, given D and the list of the neighbours of either.
func (p *Pair) Open(g *bitgraph.Graph, a, b int, neighbors []int, scale []float64) error {
	p.ends, p.scale, p.nodes = [2]int{a, b}, scale, append(append(p.nodes[:0], a, b), neighbors...)
	n := len(p.nodes)
	width := linalg.Pad(n)
	p.cov = Grow(p.cov, n*width)
	p.column.m.Gather(p.cov, width, p.nodes)
	linalg.Mirror(p.cov, n, width)
	if !(p.pivot(p.cov, n, width, 0) > 0 && p.pivot(p.cov, n, width, 1) > 0) {
		return ErrSingular
	}
	last := 2 * len(neighbors)
	p.stride = linalg.Pad(last + 1)
	p.table = Grow(p.table, (last+1)*p.stride)
	clear(p.table)
	for s := range last {
		row, first, second := p.table[s*p.stride:], p.d(s&1, a), p.d(s&1, b)
		for k, m := range p.covRow(s / 2) {
			row[2*k], row[2*k+1] = first*m, second*m
		}
		row[last] = p.d(s&1, neighbors[s/2])
		p.table[last*p.stride+s] = row[last]
	}
	for _, s := range p.edges(g) {
		if !(p.pivot(p.table, last+1, p.stride, s) > 0) {
			return ErrSingular
		}
	}
	return nil
}

// d is the entry of D for an end and a node.
func (p *Pair) d(end, node int) float64 { return p.scale[p.ends[end]*p.column.m.p+node] }

// covRow is the row of M for the neighbour k.
func (p *Pair) covRow(k int) []float64 {
	return p.cov[(k+2)*linalg.Pad(len(p.nodes)):][2:len(p.nodes)]
}

// edges lists the slots that are edges of g.
func (p *Pair) edges(g *bitgraph.Graph) []int {
	p.slots = p.slots[:0]
	for s := range 2 * (len(p.nodes) - 2) {
		if g.Has(p.ends[s&1], p.nodes[2+s/2]) {
			p.slots = append(p.slots, s)
		}
	}
	return p.slots
}

// pivot applies the sweep operator (Goodnight 1979) to a symmetric matrix, and returns the pivot.
func (p *Pair) pivot(w []float64, n, stride, k int) float64 {
	row := w[k*stride : (k+1)*stride]
	h := row[k]
	p.line = Grow(p.line, 2*stride)
	plain, scaled := p.line[:stride], p.line[stride:]
	copy(plain, row)
	kernel.Combine(scaled, 1/h, plain, nil, nil, 0)
	kernel.SubTMul(n, stride, 1, plain, stride, scaled, stride, w, stride)
	copy(row, scaled)
	for i, x := range scaled[:n] {
		w[i*stride+k] = x
	}
	row[k] = -1 / h
	return h
}

// A Change of edges multiplies their weight by exp(Gain)/√Det. For the slots T that change, Det is
// that of the table's part W_TT, and Gain is wᵀW_TT⁻¹w/2 for their part w of its border.
type Change struct {
	Det, Gain float64
	// Loss is what the deaths alone would take from the exponent.
	Loss float64
}

// Transfer is the change if the end from, 0 or 1, hands its neighbour number x to the other.
func (p *Pair) Transfer(x, from int) Change {
	s, t, last := 2*x+from, 2*x+1-from, 2*(len(p.nodes)-2)
	lost, won := p.table[s*p.stride:], p.table[t*p.stride:]
	det, gain := quadratic2(lost[s], lost[t], won[t], lost[last], won[last])
	return Change{-det, gain, -lost[last] * lost[last] / (2 * lost[s])}
}

// Trade is Transfer of a's neighbour number x and of b's number y at once.
func (p *Pair) Trade(x, y int) Change {
	s, t, u, v, last := 2*x, 2*y+1, 2*x+1, 2*y, 2*(len(p.nodes)-2)
	ws, wt, wu, wv := p.table[s*p.stride:], p.table[t*p.stride:], p.table[u*p.stride:], p.table[v*p.stride:]
	det, gain := quadratic2(ws[s], ws[t], wt[t], ws[last], wt[last])
	// The slots u and v that are won, given that s and t are lost.
	inverse := 1 / det
	us, ut := (wt[t]*ws[u]-ws[t]*wt[u])*inverse, (ws[s]*wt[u]-ws[t]*ws[u])*inverse
	vs, vt := (wt[t]*ws[v]-ws[t]*wt[v])*inverse, (ws[s]*wt[v]-ws[t]*ws[v])*inverse
	rest, more := quadratic2(wu[u]-us*ws[u]-ut*wt[u], wu[v]-us*ws[v]-ut*wt[v], wv[v]-vs*ws[v]-vt*wt[v],
		wu[last]-us*ws[last]-ut*wt[last], wv[last]-vs*ws[last]-vt*wt[last])
	return Change{det * rest, gain + more, -gain}
}

// Hand carries a transfer out in the table. A second pivot on a slot undoes the first, but
// for signs that no Change depends on.
func (p *Pair) Hand(x, from int) error {
	size := 2*(len(p.nodes)-2) + 1
	if p.pivot(p.table, size, p.stride, 2*x+from) < 0 && p.pivot(p.table, size, p.stride, 2*x+1-from) > 0 {
		return nil
	}
	return ErrSingular
}

// quadratic2 returns |W| and wᵀW⁻¹w/2, for W = [[a, b], [b, c]] and w = (x, y).
func quadratic2(a, b, c, x, y float64) (det, half float64) {
	det = a*c - b*b
	return det, (c*x*x - 2*b*x*y + a*y*y) / (2 * det)
}

// Draw redraws both columns under g, in which the ends have no neighbours but those given to Open.
// It closes the pair.
func (p *Pair) Draw(ctx context.Context, rng *rand.Rand, g *bitgraph.Graph, df float64) error {
	slots, count := p.edges(g), len(p.nodes)-2
	n := len(slots)
	p.table = Grow(p.table, n*n+n+2*count)
	q, free, entries := p.table[:n*n], p.table[n*n:][:n], p.table[n*n+n:]
	for i, s := range slots {
		for j, t := range slots {
			q[i*n+j] = p.d(s&1, p.ends[t&1]) * p.covRow(s / 2)[t/2]
		}
		free[i] = -p.d(s&1, p.nodes[2+s/2])
	}
	if !linalg.Cholesky(q, n, n) {
		return ErrSingular
	}
	linalg.SolveT(q, n, n, free)
	for i := range free {
		free[i] += rng.NormFloat64()
	}
	linalg.Solve(q, n, n, free)
	clear(entries)
	for i, s := range slots {
		entries[(s&1)*count+s/2] = free[i]
	}
	// G has G_bb = gamma[1], G_ab = slope·G_bb, and the determinant gamma[0]·gamma[1].
	aa, ab, bb := p.d(0, p.ends[0]), p.d(0, p.ends[1]), p.d(1, p.ends[1])
	gamma := [2]float64{variate.ChiSquare(rng, df) / aa, variate.ChiSquare(rng, df+1) / (bb - ab*ab/aa)}
	slope := rng.NormFloat64()/math.Sqrt(aa*gamma[1]) - ab/aa
	beta := [2][]float64{entries[:count], entries[count:]}
	p.store(beta, gamma, slope)
	return p.update(ctx, beta, gamma, slope)
}

// store writes both columns of K.
func (p *Pair) store(beta [2][]float64, gamma [2]float64, slope float64) {
	m, a, b := p.column.m, p.ends[0], p.ends[1]
	aa, ab, bb := gamma[0]+slope*slope*gamma[1], slope*gamma[1], gamma[1]
	for k, i := range p.nodes[2:] {
		first, second := kernel.Dot(p.covRow(k), beta[0]), kernel.Dot(p.covRow(k), beta[1])
		aa, ab, bb = aa+beta[0][k]*first, ab+beta[0][k]*second, bb+beta[1][k]*second
		for e, j := range p.ends {
			m.k[j*m.p+i], m.k[i*m.p+j] = beta[e][k], beta[e][k]
		}
	}
	m.k[a*m.p+a], m.k[a*m.p+b], m.k[b*m.p+a], m.k[b*m.p+b] = aa, ab, ab, bb
}

// update holds back the change of Σ: two rows take a and b out, and two put them back, as
// u uᵀ/gamma[1] with u = Mβ_b but u_b = -1, and v vᵀ/gamma[0] with v = Mβ_a - slope·u but v_a = -1.
func (p *Pair) update(ctx context.Context, beta [2][]float64, gamma [2]float64, slope float64) error {
	m, a, b := p.column.m, p.ends[0], p.ends[1]
	if m.held+4 > m.hold {
		m.flush(ctx)
	}
	m.fetch(append(append(p.slots[:0], a, a, b, b), p.nodes[2:]...))
	outA, v, outB, u := m.row(m.held), m.row(m.held+1), m.row(m.held+2), m.row(m.held+3)
	kernel.Axpy(outB, -outA[b]/outA[a], outA)
	if !(outA[a] > 0 && outB[b] > 0) {
		return ErrSingular
	}
	m.logDet += math.Log(gamma[0] * outA[a] * gamma[1] * outB[b])
	kernel.Combine(outA, 1/math.Sqrt(outA[a]), outA, nil, nil, 0)
	kernel.Combine(outB, 1/math.Sqrt(outB[b]), outB, nil, nil, 0)
	for e, row := range [2][]float64{v, u} {
		kernel.Combine(row, 0, row, beta[e], m.rows[(m.held+4)*m.stride:], m.stride)
		kernel.Axpy(row, -row[a]/outA[a], outA)
		kernel.Axpy(row, -row[b]/outB[b], outB)
		row[a], row[b] = 0, 0
		row[p.ends[e]] = -1
	}
	kernel.Axpy(v, -slope, u)
	kernel.Combine(v, 1/math.Sqrt(gamma[0]), v, nil, nil, 0)
	kernel.Combine(u, 1/math.Sqrt(gamma[1]), u, nil, nil, 0)
	signs := [...]float64{takeOut, putBack, takeOut, putBack} // of outA, v, outB and u
	for k, sign := range signs {
		kernel.AddProduct(p.column.diagonal, sign, m.row(m.held+k), m.row(m.held+k))
	}
	m.holdBack(ctx, signs[:]...)
	return nil
}
