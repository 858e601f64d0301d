package sparse_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/sparse"
	"github.com/wishbone/wishbone/internal/numeric/sweep"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

func lattice(side int) *bitgraph.Graph {
	g := bitgraph.New(side * side)
	for i := range g.Order() {
		if i%side > 0 {
			g.Set(i, i-1, true)
		}
		if i >= side {
			g.Set(i, i-side, true)
		}
	}
	return g
}

func randomGraph(rng *rand.Rand, order, edges int) *bitgraph.Graph {
	g := bitgraph.New(order)
	for g.Size() < edges {
		if i, j := rng.IntN(order), rng.IntN(order); i != j {
			g.Set(i, j, true)
		}
	}
	return g
}

// dominant returns the entries of a positive definite matrix.
func dominant(rng *rand.Rand, p sparse.Pattern) []float64 {
	entries := slices.Repeat([]float64{0.1}, p.Len())
	for k, e := range p.Edges {
		x := rng.NormFloat64()
		entries[p.Order+k] = x
		entries[e[0]] += math.Abs(x)
		entries[e[1]] += math.Abs(x)
	}
	return entries
}

func dense(p sparse.Pattern, entries []float64) []float64 {
	m := make([]float64, p.Order*p.Order)
	p.Spread(m, entries)
	return m
}

func TestFactorAgreesWithDenseAlgebra(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, g := range []*bitgraph.Graph{lattice(14), randomGraph(rng, 150, 100), randomGraph(rng, 200, 700), bitgraph.Complete(70), bitgraph.New(3)} {
		f, n := sparse.NewOnAny(g), g.Order()
		f.K = dominant(rng, f.Pattern)
		var cholesky mat.Cholesky
		var want mat.SymDense
		if !cholesky.Factorize(mat.NewSymDense(n, dense(f.Pattern, f.K))) || cholesky.InverseTo(&want) != nil || !f.Factorize() {
			t.Fatal("the matrix is not positive definite")
		}
		if near.Off(f.LogDet(), cholesky.LogDet(), 1e-9) {
			t.Errorf("order %d: log |K| is %g, want %g", n, f.LogDet(), cholesky.LogDet())
		}
		whole, selected, wanted := slices.Repeat([]float64{math.NaN()}, n*n), make([]float64, f.Len()), make([]float64, f.Len())
		f.Inverse(whole)
		f.SelectedInverse(selected)
		f.Gather(wanted, want.RawSymmetric().Data, n)
		if !mat.EqualApprox(mat.NewDense(n, n, whole), &want, 1e-10) || !slices.EqualFunc(selected, wanted, func(a, b float64) bool { return !near.Off(a, b, 1e-10) }) {
			t.Errorf("order %d: the inverse is wrong", n)
		}
		if f.K[n/2] = -1; f.Factorize() {
			t.Errorf("order %d: a negative diagonal passed", n)
		}
	}
}

func TestNewLeavesDenseWorkAlone(t *testing.T) {
	if sparse.New(lattice(9)) != nil || sparse.New(randomGraph(rand.New(rand.NewPCG(1, 1)), 400, 7000)) != nil || sparse.New(lattice(10)) == nil {
		t.Error("only the large lattice should get a factor")
	}
}

// checkLaws tests draws against two laws of W_G(δ, D): tr(KD) ~ χ²(pδ + 2|E|), and E(K⁻¹) = D/(δ-2) on the
// graph. It returns the draws of each entry of K.
func checkLaws(t *testing.T, f *sparse.Factor, df float64, scale []float64, draws int, step func() error) [][]float64 {
	t.Helper()
	traces, sigma := make([]float64, 0, draws), make([]float64, f.Len())
	entries, inverses := make([][]float64, f.Len()), make([][]float64, f.Len())
	for i := range draws + 50 {
		if modeltest.Must(t, step()); !f.Factorize() {
			t.Fatal("a draw is not positive definite")
		}
		if i < 50 {
			continue
		}
		f.SelectedInverse(sigma)
		trace := 0.0
		for k, x := range f.K {
			if trace += x * scale[k]; k >= f.Order {
				trace += x * scale[k]
			}
			entries[k], inverses[k] = append(entries[k], x), append(inverses[k], sigma[k])
		}
		traces = append(traces, trace)
	}
	modeltest.ChiSquare(t, "tr(KD)", traces, float64(f.Order)*df+2*float64(len(f.Edges)))
	for k := 0; k < f.Len(); k += 7 {
		modeltest.Mean(t, fmt.Sprint("entry ", k, " of the inverse"), inverses[k], scale[k]/(df-2))
	}
	return entries
}

func TestSweepHasTheGWishartLaw(t *testing.T) {
	const df, draws = 8, 4000
	rng, g := rand.New(rand.NewPCG(2, 1)), lattice(9)
	f := sparse.NewOnAny(g)
	if !f.Deep() {
		t.Fatal("the tree is too shallow to test a walk")
	}
	scale := dominant(rng, f.Pattern)
	f.K = dominant(rng, f.Pattern)
	f.Factorize()
	entries := checkLaws(t, f, df, scale, draws, func() error { return f.Sweep(t.Context(), rng, df, scale) })

	// The dense sampler must give K the same mean.
	k, d, other := dense(f.Pattern, f.K), dense(f.Pattern, scale), make([]float64, f.Len())
	matrix := sweep.New(k, f.Order)
	modeltest.Must(t, matrix.Rebuild())
	for i := range draws {
		modeltest.Must(t, matrix.Sweep(t.Context(), rng, g, df, d))
		f.Gather(other, k, f.Order)
		for at, x := range other {
			entries[at][i] -= x
		}
	}
	for at := 0; at < f.Len(); at += 7 {
		modeltest.Mean(t, fmt.Sprint("the difference in entry ", at), entries[at], 0)
	}
}

func TestChordalHasTheGWishartLaw(t *testing.T) {
	rng, g := rand.New(rand.NewPCG(3, 1)), bitgraph.New(30)
	for i := 3; i < 29; i++ { // a strip of triangles, with a hub and an island
		g.Set(i, i-1, true)
		g.Set(i, i-2, true)
		g.Set(i, 0, i < 10)
	}
	f := sparse.NewOnAny(g)
	c, scale := sparse.NewChordal(g, f.Pattern), dominant(rng, f.Pattern)
	checkLaws(t, f, 8, scale, 4000, func() error { return c.Draw(rng, f.K, 8, scale) })
	if square := lattice(2); sparse.NewChordal(square, sparse.PatternOf(square)) != nil {
		t.Error("a square passed as decomposable")
	}
}
