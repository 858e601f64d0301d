package linalg

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

const guard = 12345.678

func sizes() []int {
	all := []int{47, 48, 49, 96, 97, 131}
	for n := 1; n <= 33; n++ {
		all = append(all, n)
	}
	if !testing.Short() {
		all = append(all, band+panel+13)
	}
	return all
}

func normals(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func positiveDefinite(rng *rand.Rand, n int) *mat.SymDense {
	var s mat.SymDense
	s.SymOuterK(1/float64(n), mat.NewDense(n, 2*n+3, normals(rng, n*(2*n+3))))
	return &s
}

// store lays out the upper triangle, with NaN below it and guards beside it.
func store(s mat.Matrix, stride int) []float64 {
	n, _ := s.Dims()
	a := slices.Repeat([]float64{guard}, (n-1)*stride+n)
	for i := range n {
		for j := range n {
			a[i*stride+j] = s.At(i, j)
			if j < i {
				a[i*stride+j] = math.NaN()
			}
		}
	}
	return a
}

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-11*(1+math.Abs(want)) }

func compare(t *testing.T, name string, a []float64, stride int, want mat.Matrix, upperOnly bool) {
	t.Helper()
	n, _ := want.Dims()
	for at, got := range a {
		switch i, j := at/stride, at%stride; {
		case j >= n:
			if got != guard {
				t.Fatalf("%s, n = %d: wrote to (%d, %d)", name, n, i, j)
			}
		case (j >= i || !upperOnly) && !near(got, want.At(i, j)):
			t.Fatalf("%s, n = %d: (%d, %d) is %g, want %g", name, n, i, j, got, want.At(i, j))
		}
	}
}

func TestAgainstGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range sizes() {
		s, stride := positiveDefinite(rng, n), n+rng.IntN(4)
		var chol mat.Cholesky
		var inverse mat.SymDense
		if !chol.Factorize(s) || chol.InverseTo(&inverse) != nil {
			t.Fatal("the reference failed")
		}
		u := store(s, stride)
		if !Cholesky(u, n, stride) {
			t.Fatalf("n = %d: not factored", n)
		}
		compare(t, "Cholesky", u, stride, chol.RawU(), true)

		check := func(name string, solve func([]float64, int, int, []float64), factor mat.Matrix) {
			want := normals(rng, n)
			var x mat.VecDense
			x.MulVec(factor, mat.NewVecDense(n, want))
			solve(u, n, stride, x.RawVector().Data)
			if !slices.EqualFunc(x.RawVector().Data, want, near) {
				t.Fatalf("%s is wrong at n = %d", name, n)
			}
		}
		check("Solve", Solve, chol.RawU())
		check("SolveT", SolveT, chol.RawU().T())

		a := store(s, stride)
		logDet, ok := Invert(a, n, stride, slices.Repeat([]float64{math.NaN()}, InverseWork(n)))
		if !ok || !near(logDet, chol.LogDet()) {
			t.Fatalf("n = %d: Invert gave %g, %t, want %g", n, logDet, ok, chol.LogDet())
		}
		compare(t, "Invert", a, stride, &inverse, false)

		a = store(s, stride)
		Mirror(a, n, stride)
		compare(t, "Mirror", a, stride, s, false)

		k := 1 + rng.IntN(3*panel)
		x, y := normals(rng, k*n), normals(rng, k*n)
		var sum mat.Dense
		sum.Mul(mat.NewDense(k, n, x).T(), mat.NewDense(k, n, y))
		sum.Add(&sum, s)
		AddTMulUpper(n, k, x, n, y, n, a, stride)
		compare(t, "AddTMulUpper", a, stride, &sum, true)
	}
}

func TestBadMatricesAreRefused(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, n := range []int{1, 2, 7, 60} {
		for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1), -1e3} {
			for _, at := range []int{0, n - 1, n*n - 1} {
				a := store(positiveDefinite(rng, n), n)
				a[at] = bad
				if _, ok := Invert(a, n, n, make([]float64, InverseWork(n))); ok {
					t.Errorf("n = %d: accepted %g in cell %d", n, bad, at)
				}
			}
		}
	}
}

func TestEmptyMatrix(t *testing.T) {
	Solve(nil, 0, 0, nil)
	SolveT(nil, 0, 0, nil)
	if logDet, ok := Invert(nil, 0, 0, nil); logDet != 0 || !ok {
		t.Errorf("got %g, %t", logDet, ok)
	}
}

func TestLogDetOutsideFloatRange(t *testing.T) {
	for _, d := range []float64{1e-140, 1e140} {
		got := LogDet(slices.Repeat([]float64{d}, 100), 10, 10)
		if want := 20 * math.Log(d); !near(got, want) {
			t.Errorf("got %g, want %g", got, want)
		}
	}
}

func TestNoAllocation(t *testing.T) {
	allocations := testing.AllocsPerRun(5, func() {
		a, x := [4]float64{2, 1, 1, 2}, [2]float64{1, 1}
		var work [16]float64
		AddTMulUpper(2, 1, x[:], 2, x[:], 2, a[:], 2)
		Invert(a[:], 2, 2, work[:])
		Solve(a[:], 2, 2, x[:])
		SolveT(a[:], 2, 2, x[:])
	})
	if allocations != 0 {
		t.Errorf("%g allocations", allocations)
	}
}

func BenchmarkMatrix(b *testing.B) {
	for _, n := range []int{4, 8, 12, 16, 22, 30, 100, 1000} {
		rng, stride := rand.New(rand.NewPCG(5, 6)), Pad(n)
		s := store(positiveDefinite(rng, n), stride)
		Mirror(s, n, stride)
		a, u, work := slices.Clone(s), slices.Clone(s), make([]float64, InverseWork(n))
		Cholesky(u, n, stride)
		run := func(name string, f func()) {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				for b.Loop() {
					f()
				}
			})
		}
		run("Cholesky", func() { copy(a, s); Cholesky(a, n, stride) })
		run("Invert", func() { copy(a, s); Invert(a, n, stride, work) })
		run("Solve", func() { copy(a, s[:n]); Solve(u, n, stride, a) })
		run("SolveT", func() { copy(a, s[:n]); SolveT(u, n, stride, a) })
		run("Mirror", func() { Mirror(a, n, stride) })
	}
}
