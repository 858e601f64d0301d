package linear

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/testkit/near"
)

// Each row of a design picks one column from each factor, and has all the fixed columns.
func TestFactorizationMatchesADenseOne(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for name, c := range map[string]struct {
		levels      []int
		fixed, rows int
	}{
		"a regression": {nil, 12, 40}, "groups": {[]int{60}, 3, 200}, "groups and many slopes": {[]int{90}, 20, 300},
		"crossed": {[]int{80, 30}, 2, 300}, "sparsely crossed": {[]int{70, 70, 5}, 1, 90},
	} {
		n := c.fixed + 1
		for _, levels := range c.levels {
			n += levels
		}
		full, neighbors := mat.NewSymDense(n, nil), make([][]int32, n)
		for range c.rows {
			var columns []int32
			start := 0
			for _, levels := range c.levels {
				columns, start = append(columns, int32(start+rng.IntN(levels))), start+levels
			}
			for j := start; j < n; j++ {
				columns = append(columns, int32(j))
			}
			row := mat.NewVecDense(n, nil)
			for _, j := range columns {
				row.SetVec(int(j), rng.NormFloat64())
				neighbors[j] = append(neighbors[j], columns...)
			}
			full.SymRankOne(full, 1, row)
		}
		f := newFactorization(neighbors)
		for i := range n {
			full.SetSym(i, i, full.At(i, i)+0.5)
			for j := i; j < n; j++ {
				if x := full.At(i, j); x != 0 {
					f.cells[f.cell(int32(i), int32(j))] = x
				}
			}
		}
		var whole, block mat.Cholesky
		logDet, last, ok := f.factor()
		if !ok || !whole.Factorize(full) || !block.Factorize(full.SliceSym(0, n-1)) {
			t.Fatalf("%s: no factor", name)
		}
		if near.Off(logDet, block.LogDet(), 1e-9) || len(c.levels) > 0 && f.sparse < c.levels[0]/2 {
			t.Errorf("%s: log determinant %g, want %g; %d sparse rows", name, logDet, block.LogDet(), f.sparse)
		}
		// zᵀMz is its least value plus the squares of the noise.
		z, want := mat.NewVecDense(n, nil), last
		f.solve(z.RawVector().Data, func() float64 {
			noise := rng.NormFloat64()
			want += noise * noise
			return noise
		})
		if got := mat.Inner(z, full, z); near.Off(got, want, 1e-8) {
			t.Errorf("%s: the form is %g at a draw, want %g", name, got, want)
		}
	}
}
