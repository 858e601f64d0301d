package expr

import (
	"math"
	"slices"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// mask is 0 for a single number, which then serves every index, and else all ones.
func (s *slot) mask() int {
	if s.len == 1 {
		return 0
	}
	return -1
}

func bindMultiply(s *slot) step {
	a, b := s.operands[0], s.operands[1]
	return step{func() { kernel.Mul(s.value, a.value, b.value) }, func() {
		s.chain(a, b.value)
		s.chain(b, a.value)
	}}
}

func bindReciprocal(s *slot) step {
	x, dx, y, dy := s.unary()
	return step{func() {
		for i, v := range x {
			y[i] = 1 / v
		}
	}, func() {
		for i, g := range dy {
			if g != 0 {
				dx[i] -= g * y[i] * y[i]
			}
		}
	}}
}

func bindRoot(s *slot) step {
	x, dx, y, dy := s.unary()
	return step{func() {
		for i, v := range x {
			y[i] = math.Sqrt(v)
		}
	}, func() {
		for i, g := range dy {
			// A root of 0 that lasts, as of a multiple of a column with zeros, does not move.
			if g != 0 && y[i] != 0 {
				dx[i] += 0.5 * g / y[i]
			}
		}
	}}
}

func (s *slot) unary() (x, dx, y, dy []float64) {
	return s.operands[0].value, s.operands[0].adjoint, s.value, s.adjoint
}

func bindPower(s *slot) step {
	a, b := s.operands[0], s.operands[1]
	ma, mb := a.mask(), b.mask()
	return step{func() {
		for i := range s.value {
			s.value[i] = math.Pow(a.value[i&ma], b.value[i&mb])
		}
	}, func() {
		for i, g := range s.adjoint {
			x, k, y := a.value[i&ma], b.value[i&mb], s.value[i]
			if g == 0 || x == 0 && k != 1 {
				continue
			}
			if a.varies && k == 1 {
				a.adjoint[i&ma] += g
			} else if a.varies {
				a.adjoint[i&ma] += g * k * y / x
			}
			if b.varies && y != 0 {
				b.adjoint[i&mb] += g * y * math.Log(x)
			}
		}
	}}
}

// functionStep returns the step of a function of one argument, or nil if it has no derivative.
func functionStep(name string, fn func(float64) float64) func(*slot) step {
	switch name {
	case "exp":
		return bindExp
	case "log":
		return bindLog
	case "inv_logit":
		return bindInvLogit
	case "logit":
		return bindFunction(fn, func(p float64) float64 { return 1 / (p * (1 - p)) })
	case "log1p":
		return bindFunction(fn, func(x float64) float64 { return 1 / (1 + x) })
	case "expm1":
		return bindFunction(fn, math.Exp)
	case "sin":
		return bindFunction(fn, math.Cos)
	case "cos":
		return bindFunction(fn, func(x float64) float64 { return -math.Sin(x) })
	case "tanh":
		return bindFunction(fn, func(x float64) float64 { return 2 / (1 + math.Cosh(2*x)) })
	case "pnorm":
		return bindFunction(fn, normalDensity)
	case "qnorm":
		return bindFunction(fn, func(p float64) float64 { return 1 / normalDensity(fn(p)) })
	case "abs":
		return bindFunction(fn, func(x float64) float64 { return math.Copysign(1, x) })
	}
	return nil
}

func normalDensity(x float64) float64 { return math.Exp(-x*x/2) / (math.Sqrt2 * math.SqrtPi) }

func bindFunction(fn, slope func(float64) float64) func(*slot) step {
	return func(s *slot) step {
		x, dx, y, dy := s.unary()
		return step{func() {
			for i, v := range x {
				y[i] = fn(v)
			}
		}, func() {
			for i, g := range dy {
				if g != 0 {
					dx[i] += g * slope(x[i])
				}
			}
		}}
	}
}

func bindExp(s *slot) step {
	x, _, y, _ := s.unary()
	forward := func() { kernel.Exp(y, x) }
	if s.len == 1 {
		forward = func() { y[0] = math.Exp(x[0]) }
	}
	return step{forward, func() { s.chain(s.operands[0], y) }}
}

func bindLog(s *slot) step {
	x, dx, y, dy := s.unary()
	forward := func() { kernel.Log(y, x) }
	if s.len == 1 {
		forward = func() { y[0] = math.Log(x[0]) }
	}
	return step{forward, func() {
		for i, g := range dy {
			if g != 0 {
				dx[i] += g / x[i]
			}
		}
	}}
}

func bindInvLogit(s *slot) step {
	x, dx, y, dy := s.unary()
	softplus := make([]float64, s.len)
	return step{func() { kernel.Logistic(softplus, y, x) }, func() {
		for i, g := range dy {
			if g != 0 {
				dx[i] += g * y[i] * (1 - y[i])
			}
		}
	}}
}

// bindBetter is min or max of two operands. The slope is that of the one taken.
func bindBetter(fn func(x, y float64) float64) func(*slot) step {
	return func(s *slot) step {
		a, b := s.operands[0], s.operands[1]
		ma, mb := a.mask(), b.mask()
		return step{func() {
			for i := range s.value {
				s.value[i] = fn(a.value[i&ma], b.value[i&mb])
			}
		}, func() {
			for i, g := range s.adjoint {
				if s.value[i] != a.value[i&ma] {
					if b.varies {
						b.adjoint[i&mb] += g
					}
				} else if a.varies {
					a.adjoint[i&ma] += g
				}
			}
		}}
	}
}

// bindBest is min or max of one operand's elements.
func bindBest(fn func(x, y float64) float64) func(*slot) step {
	return func(s *slot) step {
		x, dx, y, dy := s.unary()
		return step{func() {
			y[0] = x[0]
			for _, v := range x {
				y[0] = fn(y[0], v)
			}
		}, func() {
			if i := slices.Index(x, y[0]); i >= 0 {
				dx[i] += dy[0]
			}
		}}
	}
}
