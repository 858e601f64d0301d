package table

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"
)

// mirrorOverZeros completes a square matrix of correlations that has zeros in place of one triangle, and
// perhaps of its diagonal, as numpy's tril and triu leave it. It reports whether m is such a matrix.
func mirrorOverZeros(m *mat.Dense) bool {
	p, _ := m.Dims()
	lower, upper, fractions := false, false, 0
	for i := range p {
		if d := m.At(i, i); d != m.At(0, 0) || d != 0 && d != 1 {
			return false
		}
		for j := range i {
			x := m.At(i, j) + m.At(j, i)
			if !(math.Abs(x) < 1) {
				return false
			}
			lower, upper = lower || m.At(i, j) != 0, upper || m.At(j, i) != 0
			if x != 0 {
				fractions++
			}
		}
	}
	// With few cells filled, it may be a sparse matrix with a slip in it.
	if lower == upper || p < 3 || 4*fractions <= p*(p-1) {
		return false
	}
	m.Add(m, mat.DenseCopyOf(m.T()))
	for i := range p {
		m.Set(i, i, 1)
	}
	return true
}

// isZeroPadded reports whether a file is a matrix that mirrorOverZeros completes.
func isZeroPadded(ctx context.Context, f *file) bool {
	const slack = 4 // for titles and names
	if extra := len(f.sample) - f.sample[len(f.sample)-1].filled(); extra < -1 || extra > slack {
		return false
	}
	// Whatever else is wrong with the file, the reader of rows reports.
	again, err := openFile(ctx, f.src, f.opt, true)
	if err != nil {
		return false
	}
	b, err := again.readBlock(ctx)
	if err != nil {
		return false
	}
	m, err := b.symmetric()
	return err == nil && mirrorOverZeros(m)
}
