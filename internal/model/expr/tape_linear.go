package expr

import (
	"fmt"
	"math"
	"slices"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// A combination is a sum of terms. Sums, differences and multiples all become one.
type combination struct{ terms []term }

// A term is weight · scale · x, where scale is a single number or absent.
type term struct {
	weight   float64
	scale, x *slot
}

func (t term) varies() bool { return t.x.varies || t.scale != nil && t.scale.varies }

func (t term) factor() float64 {
	if t.scale == nil {
		return t.weight
	}
	return t.weight * t.scale.value[0]
}

func operandsOf(terms []term) (operands []*slot) {
	for _, t := range terms {
		if operands = append(operands, t.x); t.scale != nil {
			operands = append(operands, t.scale)
		}
	}
	return operands
}

// combine returns the sum of the terms, with at least n elements.
func (r *recorder) combine(n int, terms ...term) *slot {
	name := "+"
	for _, t := range terms {
		n, name = max(n, t.x.len), fmt.Sprint(name, t.weight, t.scale != nil)
	}
	s := r.operation(name, n, bindCombination, operandsOf(terms)...)
	if s.linear == nil {
		s.linear = &combination{terms}
	}
	return s
}

// merge writes out in a combination those that it alone uses, and gathers its held vectors into one.
func (r *recorder) merge(s *slot) {
	if s.linear == nil || !s.varies {
		return
	}
	var terms, held []term
	for _, t := range s.linear.terms {
		inner := t.x.linear
		// A weight is not spread over a difference, which would round before it cancels.
		if inner == nil || t.scale != nil || !t.x.varies || t.x.uses > 1 || math.Abs(t.weight) != 1 && len(inner.terms) > 1 {
			terms = append(terms, t)
			continue
		}
		for _, u := range inner.terms {
			terms = append(terms, term{t.weight * u.weight, u.scale, u.x})
		}
	}
	isHeld := func(t term) bool { return !t.varies() && t.x.len > 1 }
	for _, t := range terms {
		if isHeld(t) {
			held = append(held, t)
		}
	}
	if len(held) > 1 {
		terms = append(slices.DeleteFunc(terms, isHeld), term{weight: 1, x: r.combine(1, held...)})
	}
	s.linear.terms, s.operands = terms, operandsOf(terms)
}

// shares reports whether a term's adjoint always equals that of its sum.
func (s *slot) shares(t term) bool {
	return t.weight == 1 && t.scale == nil && t.x.varies && t.x.bind != nil && t.x.uses == 1 && t.x.len == s.len
}

func (s *slot) sharers() (all []*slot) {
	if s.linear != nil {
		for _, t := range s.linear.terms {
			if s.shares(t) {
				all = append(all, t.x)
			}
		}
	}
	return all
}

func bindCombination(s *slot) step {
	var numbers, vectors, liveNumbers, liveVectors []term
	for _, t := range s.linear.terms {
		all, live := &numbers, &liveNumbers
		if t.x.len > 1 {
			all, live = &vectors, &liveVectors
		}
		if *all = append(*all, t); t.varies() && !s.shares(t) {
			*live = append(*live, t)
		}
	}
	y, dy, dot := s.value, s.adjoint, s.dot()
	return step{func() {
		shift := 0.0
		for _, t := range numbers {
			shift += t.factor() * t.x.value[0]
		}
		if vectors == nil {
			for i := range y {
				y[i] = shift
			}
			return
		}
		kernel.Affine(y, vectors[0].factor(), vectors[0].x.value, shift)
		for _, t := range vectors[1:] {
			kernel.Axpy(y, t.factor(), t.x.value)
		}
	}, func() {
		for _, t := range liveVectors {
			if t.x.varies {
				s.axpy(t.x.adjoint, t.factor(), dy)
			}
			if t.scale != nil && t.scale.varies {
				t.scale.adjoint[0] += t.weight * dot(dy, t.x.value)
			}
		}
		total := dy[0]
		if len(dy) > 1 && liveNumbers != nil {
			total = kernel.Sum(dy)
		}
		if total == 0 {
			return
		}
		for _, t := range liveNumbers {
			if t.x.varies {
				t.x.adjoint[0] += total * t.factor()
			}
			if t.scale != nil && t.scale.varies {
				t.scale.adjoint[0] += total * t.weight * t.x.value[0]
			}
		}
	}}
}

// dot returns the inner product of adjoints and values that suits the slot.
func (s *slot) dot() func(dy, x []float64) float64 {
	if !s.guarded {
		return kernel.Dot
	}
	return func(dy, x []float64) float64 {
		sum := kernel.Dot(dy, x)
		if !math.IsNaN(sum) {
			return sum
		}
		sum = 0
		for i, g := range dy {
			if g != 0 {
				sum += g * x[i]
			}
		}
		return sum
	}
}

// axpy adds a times the adjoints dy to dx.
func (s *slot) axpy(dx []float64, a float64, dy []float64) {
	if !s.guarded || math.Abs(a) <= math.MaxFloat64 {
		kernel.Axpy(dx, a, dy)
		return
	}
	for i, g := range dy {
		if g != 0 {
			dx[i] += a * g
		}
	}
}

// chain adds to an operand's adjoint the slot's, each times its slope.
func (s *slot) chain(x *slot, slopes []float64) {
	switch {
	case !x.varies:
	case s.len < 4 || s.guarded && !(math.Abs(kernel.Sum(slopes)) <= math.MaxFloat64):
		for i, g := range s.adjoint {
			if g != 0 {
				x.adjoint[i] += g * slopes[i]
			}
		}
	default:
		kernel.AddProduct(x.adjoint, 1, s.adjoint, slopes)
	}
}
