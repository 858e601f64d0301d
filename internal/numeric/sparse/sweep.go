package sparse

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/internal/numeric/sweep"
	"github.com/wishbone/wishbone/internal/numeric/variate"
)

// Sweep is one step of a Gibbs sampler for K ~ W_G(df, D), where scale has the entries of D. Each variable
// has its diagonal entry redrawn together with the edges that it has in its front. The sweep walks round
// the tree, and keeps Σ up to date on only the front where it stands. It leaves K in need of Factorize.
func (f *Factor) Sweep(ctx context.Context, rng *rand.Rand, df float64, scale []float64) error {
	var visit func(t, parent *front) error
	visit = func(t, parent *front) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		f.descend(t, parent)
		for j := range t.own {
			if !f.redraw(rng, t, j, df, scale) {
				return sweep.ErrSingular
			}
		}
		for _, c := range t.children {
			if err := visit(c, t); err != nil {
				return err
			}
			if !f.ascend(c, t) {
				return sweep.ErrSingular
			}
		}
		return nil
	}
	for _, t := range f.roots {
		if err := visit(t, nil); err != nil {
			return err
		}
	}
	return nil
}

// redraw updates the variable at place j, whose neighbours in the front are N. With γ = 1/Σ_jj,
// m = -γ Σ_·j, M = Σ - γ Σ_·j Σ_j·, c = D_jj and y = D_Nj, the change Δ in K_Nj and the new γ are
//
//	Δ ~ N(-M_NN⁻¹ (m_N + y/c), M_NN⁻¹/c)    γ′ ~ χ²(δ)/c
//	K_jj ← K_jj + γ′ - γ + 2 Δᵀm_N + Δᵀ M_NN Δ
//	Σ ← M + u uᵀ/γ′,  where u = m + M_·N Δ.
func (f *Factor) redraw(rng *rand.Rand, t *front, j int, df float64, scale []float64) bool {
	links, n := t.links[j], t.size
	d, c, pivot := len(links), scale[t.nodes[j]], t.row(j)
	gamma := 1 / pivot[j]
	block, step := f.work[0][:d*d], f.work[1][:d]
	for a, l := range links {
		row := t.row(l.to)
		for b := a; b < d; b++ {
			block[a*d+b] = row[links[b].to] - gamma*pivot[l.to]*pivot[links[b].to]
		}
		step[a] = gamma*pivot[l.to] - scale[l.entry]/c
	}
	if !(gamma > 0) || !linalg.Cholesky(block, d, d) {
		return false
	}
	linalg.SolveT(block, d, d, step)
	quadratic, sd := 0.0, 1/math.Sqrt(c)
	for a := range step {
		step[a] += sd * rng.NormFloat64()
		quadratic += step[a] * step[a]
	}
	linalg.Solve(block, d, d, step)
	fresh, cross := variate.ChiSquare(rng, df)/c, 0.0

	// The rows of plain are Σ_j· and u, and those of signed the multiples of them that Σ gains.
	plain, signed := f.work[2][:2*n], f.work[0][:2*n]
	old, u := plain[:n], plain[n:]
	copy(old, pivot)
	clear(u)
	for a, l := range links {
		f.K[l.entry] += step[a]
		cross -= gamma * old[l.to] * step[a]
		kernel.Axpy(u, step[a], t.row(l.to))
	}
	f.K[t.nodes[j]] += fresh - gamma + 2*cross + quadratic
	kernel.Axpy(u, cross-gamma, old)
	u[j] = -1
	kernel.Affine(old, math.Sqrt(gamma), old, 0)
	kernel.Affine(u, 1/math.Sqrt(fresh), u, 0)
	kernel.Affine(signed[:n], -1, old, 0)
	copy(signed[n:], u)
	kernel.AddTMul(n, n, 2, signed, n, plain, n, t.square, t.stride)
	return true
}

// ascend brings the parent's Σ up to date after a walk below its child. That changed only the
// precision of the child's S, and so not the regression R = Σ_SS⁻¹ Σ_S· of the rest on it:
//
//	Σ ← Σ + Rᵀ (Σ′_SS - Σ_SS) R
func (f *Factor) ascend(child, t *front) bool {
	s, n := len(child.inParent), t.size
	block, regression := f.work[0][:s*s], f.work[1][:s*n]
	change := child.square[child.own*(child.stride+1):]
	for a, from := range child.inParent {
		row := t.row(from)
		copy(regression[a*n:], row)
		for b, at := range child.inParent {
			block[a*s+b] = row[at]
			change[a*child.stride+b] -= row[at]
		}
	}
	if !linalg.Cholesky(block, s, s) {
		return false
	}
	solveRowsT(block, s, s, regression, n, n, f.work[2])
	solveRows(block, s, s, regression, n, n, f.work[2])
	mixed := f.work[2][:s*n]
	clear(mixed)
	kernel.AddTMul(s, n, s, change, child.stride, regression, n, mixed, n)
	linalg.AddTMulUpper(n, s, regression, n, mixed, n, t.square, t.stride)
	linalg.Mirror(t.square, n, t.stride)
	return true
}
