package expr

import "github.com/wishbone/wishbone/internal/numeric/kernel"

// bindFilter is y[t] = x[t] + a[t]·y[t-1]. The adjoint of x follows the same recursion backwards.
func bindFilter(s *slot) step {
	x, a := s.operands[0], s.operands[1]
	y, dy, dot := s.value, s.adjoint, s.dot()
	total := make([]float64, len(dy))
	return step{func() {
		if a.len == 1 {
			recurForward(y, x.value, a.value[0])
			return
		}
		y[0] = x.value[0]
		for t := 1; t < len(y); t++ {
			y[t] = x.value[t] + a.value[t]*y[t-1]
		}
	}, func() {
		if a.len == 1 {
			recurBackward(total, dy, a.value[0])
		} else {
			copy(total, dy)
			for t := len(y) - 1; t > 0; t-- {
				if total[t] == 0 {
					continue
				}
				if total[t-1] += a.value[t] * total[t]; a.varies {
					a.adjoint[t] += total[t] * y[t-1]
				}
			}
		}
		if a.len == 1 && a.varies {
			a.adjoint[0] += dot(total[1:], y)
		}
		if x.varies {
			kernel.Axpy(x.adjoint, 1, total)
		}
	}}
}

// recurForward takes two elements at a time, which halves the chain of operations that wait for each other.
func recurForward(y, x []float64, a float64) {
	last, square, t := x[0], a*a, 1
	y[0], x = last, x[:len(y)]
	for ; t+1 < len(y); t += 2 {
		y[t] = x[t] + a*last
		last = x[t+1] + a*x[t] + square*last
		y[t+1] = last
	}
	if t < len(y) {
		y[t] = x[t] + a*last
	}
}

// recurBackward is recurForward from the other end.
func recurBackward(y, x []float64, a float64) {
	t := len(y) - 2
	last, square := x[t+1], a*a
	y[t+1] = last
	for ; t > 0; t -= 2 {
		y[t] = x[t] + a*last
		last = x[t-1] + a*x[t] + square*last
		y[t-1] = last
	}
	if t == 0 {
		y[0] = x[0] + a*last
	}
}
