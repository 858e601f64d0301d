package expr

import (
	"fmt"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// product multiplies a, with inner columns, by b, with width columns. The long side of a
// is laid along memory, so that the kernels get long vectors.
func (r *recorder) product(a, b *slot, inner, width int) *slot {
	rows := a.len / inner
	name := fmt.Sprint("product", inner, width)
	switch {
	case width == 1 && rows <= inner:
		return r.operation(name, rows, bindRowsTimesVector, a, b)
	case width == 1:
		return r.operation(name, rows, bindColumnsTimesVector, r.transpose(a, rows), b)
	}
	return r.operation(name, rows*width, func(s *slot) step { return bindMatrices(s, rows, inner, width) }, r.transpose(a, rows), b)
}

func (r *recorder) transpose(a *slot, rows int) *slot {
	columns := a.len / rows
	if rows == 1 || columns == 1 {
		return a
	}
	return r.operation(fmt.Sprint("transpose", rows), a.len, func(s *slot) step {
		x, dx, y, dy := s.unary()
		return step{func() { kernel.Transpose(rows, columns, x, columns, y, rows) }, func() {
			for i := range rows {
				for j := range columns {
					dx[i*columns+j] += dy[j*rows+i]
				}
			}
		}}
	}, a)
}

func bindRowsTimesVector(s *slot) step {
	a, b := s.operands[0], s.operands[1]
	n := b.len
	return step{func() {
		for i := range s.value {
			s.value[i] = kernel.Dot(b.value, a.value[i*n:])
		}
	}, func() {
		if !a.varies && !s.guarded {
			kernel.Combine(b.adjoint, 1, b.adjoint, s.adjoint, a.value, n)
			return
		}
		for i, g := range s.adjoint {
			if g != 0 && a.varies {
				kernel.Axpy(a.adjoint[i*n:][:n], g, b.value)
			}
			if g != 0 && b.varies {
				kernel.Axpy(b.adjoint, g, a.value[i*n:])
			}
		}
	}}
}

// bindColumnsTimesVector takes the transpose of the matrix.
func bindColumnsTimesVector(s *slot) step {
	a, b := s.operands[0], s.operands[1]
	n, dot, all := s.len, s.dot(), make([]int, b.len)
	for k := range all {
		all[k] = k
	}
	return step{func() { kernel.CombineRows(s.value, b.value, a.value, all, n) }, func() {
		for k, x := range b.value {
			if a.varies {
				s.axpy(a.adjoint[k*n:][:n], x, s.adjoint)
			}
			if b.varies {
				b.adjoint[k] += dot(s.adjoint, a.value[k*n:])
			}
		}
	}}
}

// bindMatrices takes the transpose of the left matrix. For Y = AB, dB = Aᵀ dY and dAᵀ = B dYᵀ.
func bindMatrices(s *slot, rows, inner, width int) step {
	a, b := s.operands[0], s.operands[1]
	dot := s.dot()
	flipped := make([]float64, len(s.adjoint))
	return step{func() {
		clear(s.value)
		kernel.AddTMul(rows, width, inner, a.value, rows, b.value, width, s.value, width)
	}, func() {
		kernel.Transpose(rows, width, s.adjoint, width, flipped, rows)
		for k := range inner {
			for j := range width {
				column := flipped[j*rows:][:rows]
				if a.varies {
					s.axpy(a.adjoint[k*rows:][:rows], b.value[k*width+j], column)
				}
				if b.varies {
					b.adjoint[k*width+j] += dot(column, a.value[k*rows:])
				}
			}
		}
	}}
}
