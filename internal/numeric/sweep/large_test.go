package sweep

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/base/cores"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

func succeed(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func identity(p int) []float64 {
	k := make([]float64, p*p)
	for i := range p {
		k[i*p+i] = 1
	}
	return k
}

func randomGraph(rng *rand.Rand, p, edges int) *bitgraph.Graph {
	g := bitgraph.New(p)
	for range edges {
		if i, j := rng.IntN(p), rng.IntN(p); i != j {
			g.Set(i, j, true)
		}
	}
	return g
}

// checkInverse compares both triangles of Σ, and log|K|, with gonum's.
func checkInverse(t *testing.T, m *Matrix, k []float64) {
	t.Helper()
	var factor mat.Cholesky
	var want mat.SymDense
	if !factor.Factorize(mat.NewSymDense(m.p, k)) {
		t.Fatal("K is not positive definite")
	}
	succeed(t, factor.InverseTo(&want))
	if near.Off(m.LogDet(), factor.LogDet(), 1e-7) {
		t.Fatalf("log|K| is %g, want %g", m.LogDet(), factor.LogDet())
	}
	sigma := m.Covariance().RawSymmetric().Data
	for i := range m.p {
		for j, got := range sigma[i*m.stride:][:m.p] {
			if near.Off(got, want.At(i, j), 1e-8*math.Sqrt(want.At(i, i)*want.At(j, j))) {
				t.Fatalf("Σ[%d,%d] is %g, want %g", i, j, got, want.At(i, j))
			}
		}
	}
}

// The first two sweeps end in a rebuild, and the others in a flush.
func TestSparseAndDenseLargeMatricesKeepTheirInverse(t *testing.T) {
	for _, p := range []int{tiledFrom + 3, spreadFrom + 5} {
		k := identity(p)
		dense, sparse := New(k, p), NewSparse(p, 1)
		succeed(t, dense.Rebuild(), sparse.Rebuild())
		spare := cores.With(t.Context(), make(chan struct{}, 2))
		for n := range uint64(3) {
			g := randomGraph(rand.New(rand.NewPCG(n, 0)), p, p) // sparse enough for partial mirroring
			succeed(t, dense.Sweep(t.Context(), rand.New(rand.NewPCG(n, 1)), g, 3, nil), sparse.Sweep(spare, rand.New(rand.NewPCG(n, 1)), g, 3, nil))
			if n > 0 {
				checkInverse(t, dense, k)
			}
		}
		var want, got, fromDense, again wire.Writer
		dense.Save(&want)
		sparse.Save(&got)
		if !bytes.Equal(got.Result(), want.Result()) {
			t.Error("the sparse matrix with spare cores has another Σ")
		}
		// Each reads what the other wrote.
		dense.SaveK(&fromDense)
		loaded, r := NewSparse(p, 2), wire.NewReader(fromDense.Result())
		loaded.LoadK(r)
		loaded.SaveK(&again)
		back, read := make([]float64, p*p), wire.NewReader(again.Result())
		read.Floats(back)
		succeed(t, r.Close(), read.Close(), loaded.Rebuild())
		if !mat.Equal(mat.NewDense(p, p, back), mat.NewDense(p, p, k)) {
			t.Error("K changed on its way through the sparse form")
		}
		checkInverse(t, loaded, k)
		short := wire.NewReader(again.Result()[:len(again.Result())/2])
		if loaded.LoadK(short); short.Err() == nil {
			t.Error("half a K was accepted")
		}
	}
}

func TestAColumnOutgrowsItsWorkSpace(t *testing.T) {
	const p = tiledFrom + 9
	k, scale, rng := identity(p), identity(p), rand.New(rand.NewPCG(1, 1))
	m := New(k, p)
	m.sweeps = 2 // so that no rebuild hides a fault
	c := NewColumn(m)
	succeed(t, m.Rebuild())
	c.BeginSweep()
	for j := range 6 {
		succeed(t, c.Open(j, scale[j*p:(j+1)*p], nil))
		for i := range 35 * j {
			succeed(t, c.Add(p-1-i))
			c.Omit(p - 1)
		}
		c.Draw(t.Context(), rng, 30)
	}
	succeed(t, m.EndSweep(t.Context()))
	checkInverse(t, m, k)
}

func TestALargeMatrixMustBePositiveDefinite(t *testing.T) {
	const p = tiledFrom + 1
	for _, bad := range []float64{0, -1, math.NaN(), math.Inf(1)} {
		k := identity(p)
		k[70*p+70] = bad
		if err := New(k, p).Rebuild(); !errors.Is(err, ErrSingular) {
			t.Errorf("with %g on the diagonal: %v", bad, err)
		}
	}
}

func TestRowsThatNoFlushForesawAreUpToDateWhenRead(t *testing.T) {
	const p, size = 2*tiledFrom + 5, 16
	k, scale, rng := identity(p), identity(p), rand.New(rand.NewPCG(2, 2))
	m, part, g := New(k, p), New(make([]float64, size*size), size), randomGraph(rng, p, p)
	c := NewColumn(m)
	succeed(t, m.Rebuild(), m.Sweep(t.Context(), rng, g, 9, nil), m.Sweep(t.Context(), rng, g, 9, nil))
	c.BeginSweep()
	partial := 0
	for j := range p / 2 {
		succeed(t, c.Open(j, scale[j*p:(j+1)*p], g.Neighbors(nil, j)))
		if i := rng.IntN(p); i != j && !g.Has(i, j) {
			g.Set(i, j, true)
			succeed(t, c.Add(i))
		}
		if c.Draw(t.Context(), rng, 9); m.mirror.partial {
			partial++
		}
	}
	if partial < p/4 {
		t.Fatalf("only %d columns met a partly mirrored Σ", partial)
	}
	nodes := g.Neighbors([]int{p - 1}, p-1)
	part.Cut(m, nodes, 1)
	places := make([]int, len(nodes))
	for a := range places {
		places[a] = a
	}
	succeed(t, part.RedrawAmong(t.Context(), rng, places, 9, nil), m.Paste(t.Context(), part, nodes, 1))
	succeed(t, m.Redraw(t.Context(), rng, g, p-2, 9, nil), m.EndSweep(t.Context()))
	checkInverse(t, m, k)
}
