package main

import (
	"math"
	"math/rand/v2"
	"slices"
)

// delta is δ of the prior W_G(δ, I).
const delta = 3

// wishart is a matrix K ~ W_G(df, scale), with Σ = K⁻¹.
type wishart struct {
	df              int
	scale, k, sigma matrix
}

// remove turns Σ into M = Σ - Σ_·j Σ_j· / Σ_jj, the inverse of K without j.
func (w *wishart) remove(j int) {
	w.sigma.addOuter(-1/w.sigma[j][j], slices.Clone(w.sigma[j]))
}

// redraw draws column j of K given its neighbours N, and turns M back into Σ. With c = scale_jj
// and y = scale_·j: K_Nj = b ~ N(-M_NN⁻¹ y_N / c, M_NN⁻¹ / c), and K_jj = χ²(df) / c + bᵀ M_NN b.
func (w *wishart) redraw(j int, neighbors []int, rng *rand.Rand) {
	c, l := w.scale[j][j], cholesky(w.sigma.block(neighbors))
	b := forward(l, pick(w.scale[j], neighbors))
	for a := range b {
		b[a] = rng.NormFloat64()/math.Sqrt(c) - b[a]/c
	}
	backward(l, b)
	g := 0.0
	for range w.df {
		g += math.Pow(rng.NormFloat64(), 2) / c
	}
	u := make([]float64, len(w.k))
	for i := range u {
		u[i] = dot(pick(w.sigma[i], neighbors), b)
		w.k[i][j], w.k[j][i] = 0, 0
	}
	for a, i := range neighbors {
		w.k[i][j], w.k[j][i] = b[a], b[a]
	}
	w.k[j][j] = g + dot(pick(u, neighbors), b)
	u[j] = -1
	w.sigma.addOuter(1/g, u)
}

// chain is a graph, its posterior K, and the shadow K⁰ that follows the prior on the same graph.
type chain struct {
	neighbors         [][]int
	posterior, shadow wishart
	priorOdds         float64
	closedForm        bool
	rng               *rand.Rand
}

// sweep visits every node, and returns the number of edges.
func (c *chain) sweep() float64 {
	c.posterior.sigma, c.shadow.sigma = inverse(c.posterior.k), inverse(c.shadow.k)
	for j := range c.neighbors {
		c.visit(j)
	}
	return float64(len(slices.Concat(c.neighbors...)) / 2)
}

// visit draws each edge of j with column j of K integrated out, and then that column. Given
// the other neighbours N, the odds of edge (i, j) are ρ · prior odds · √(2π/cs) · exp(r²/2cs), where
// s = M_ii - M_iN M_NN⁻¹ M_Ni and r = y_i - M_iN M_NN⁻¹ y_N.
func (c *chain) visit(j int) {
	c.posterior.remove(j)
	m, y := c.posterior.sigma, c.posterior.scale[j]
	var l matrix
	var whiteY []float64
	for i := range c.neighbors {
		if i == j {
			continue
		}
		if slices.Contains(c.neighbors[j], i) {
			c.neighbors[j] = slices.DeleteFunc(c.neighbors[j], func(k int) bool { return k == i })
			c.neighbors[i] = slices.DeleteFunc(c.neighbors[i], func(k int) bool { return k == j })
			l = nil
		}
		if l == nil {
			l = cholesky(m.block(c.neighbors[j]))
			whiteY = forward(l, pick(y, c.neighbors[j]))
		}
		v := forward(l, pick(m[i], c.neighbors[j]))
		cs, r := y[j]*(m[i][i]-dot(v, v)), y[i]-dot(v, whiteY)
		odds := c.priorOdds * math.Sqrt(2*math.Pi/cs) * math.Exp(r*r/(2*cs))
		if u := c.rng.Float64(); c.ratioExceeds(i, j, u/(1-u)/odds) {
			c.neighbors[j], c.neighbors[i] = append(c.neighbors[j], i), append(c.neighbors[i], j)
			l = nil
		}
	}
	c.posterior.redraw(j, c.neighbors[j], c.rng)
	c.shadow.remove(j)
	c.shadow.redraw(j, c.neighbors[j], c.rng)
}

// ratioExceeds reports whether ρ = I_G / I_(G+e), for the absent edge e = (i, j), is above a threshold.
// It lies between f of the smaller degree and f of the number of common neighbours.
func (c *chain) ratioExceeds(i, j int, threshold float64) bool {
	a, b := c.neighbors[i], c.neighbors[j]
	common := 0
	for _, k := range a {
		if slices.Contains(b, k) {
			common++
		}
	}
	if threshold >= f(common) {
		return false
	}
	return c.closedForm || threshold < f(min(len(a), len(b))) || threshold < shadowRatio(c.shadow.sigma, i, j, a, b)
}

// f is Γ((δ+d)/2) / (2√π Γ((δ+d+1)/2)).
func f(d int) float64 {
	x := float64(delta+d) / 2
	return math.Gamma(x) / (2 * math.SqrtPi * math.Gamma(x+0.5))
}

// shadowRatio is w = (1/π) ∫₀^∞ (1+t²)^(-(δ+1)/2) Π_k (1 + λ_k t²)^(-1/2) dt. The λ are the squared
// canonical correlations of the variables a and b under N(0, Σ), given i and j. They are the
// eigenvalues of RRᵀ, for the whitened cross-covariance R, so the product is a determinant.
func shadowRatio(sigma matrix, i, j int, a, b []int) float64 {
	pair := []int{i, j}
	l := cholesky(sigma.block(pair))
	explained := make(matrix, len(sigma))
	for _, k := range slices.Concat(a, b) {
		explained[k] = forward(l, pick(sigma[k], pair))
	}
	given := func(x, y []int) matrix {
		return build(len(x), len(y), func(m, n int) float64 { return sigma[x[m]][y[n]] - dot(explained[x[m]], explained[y[n]]) })
	}
	la, lb, half := cholesky(given(a, a)), cholesky(given(b, b)), given(b, a)
	for _, row := range half {
		forward(la, row)
	}
	r := build(len(a), len(b), func(m, n int) float64 { return half[n][m] })
	for _, row := range r {
		forward(lb, row)
	}
	gram := build(len(a), len(a), func(m, n int) float64 { return dot(r[m], r[n]) })

	const points = 24 // of the midpoint rule in θ, with t = tan θ
	sum := 0.0
	for point := range points {
		theta := (float64(point) + 0.5) * math.Pi / (2 * points)
		t, term := math.Tan(theta), math.Pow(math.Cos(theta), delta-1)
		for k, row := range cholesky(build(len(a), len(a), func(m, n int) float64 { return identity(m, n) + t*t*gram[m][n] })) {
			term /= row[k]
		}
		sum += term
	}
	return sum / (2 * points)
}
