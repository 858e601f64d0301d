package scalar

import (
	"math"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// logCDFs gives log Φ(z) and its slope over a vector.
type logCDFs struct{ z, logs, slopes []float64 }

func newLogCDFs(n int) *logCDFs {
	return &logCDFs{make([]float64, n), make([]float64, n), make([]float64, n)}
}

func (t *logCDFs) evaluate() {
	for i, z := range t.z {
		t.logs[i] = math.Erfc(-z/math.Sqrt2) / 2
	}
	kernel.Log(t.logs, t.logs)
	for i, z := range t.z {
		if z < -30 {
			t.logs[i] = logNormalTail(-z)
		}
		t.slopes[i] = -z*z/2 - logRootTwoPi - t.logs[i]
	}
	kernel.Exp(t.slopes, t.slopes)
}

// logGammas gives Σ log Γ(x), and each ψ(x), over a vector of positive numbers.
type logGammas struct{ digammas, raised, logs, products []float64 }

func newLogGammas(n int) *logGammas {
	return &logGammas{make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)}
}

// evaluate raises a small x by 8, with Γ(x + 8) = Γ(x)·P and P = x (x + 1) ⋯ (x + 7). Stirling's series is then good to 1e-14.
func (g *logGammas) evaluate(all []float64) (sum float64) {
	for i, x := range all {
		product, digamma := 1.0, 0.0
		if x < 8 {
			// The factors pair off from both ends.
			u := x * (x + 7)
			left, right := u*(u+6), (u+10)*(u+12)
			product = left * right
			digamma, x = -(2*x+7)*((2*u+6)*right+left*(2*u+22))/product, x+8
		}
		r := 1 / x
		q := r * r
		sum += r*(1./12-q*(1./360-q*(1./1260-q*(1./1680-q*(1./1188-q*(691./360360)))))) - x
		digamma -= r/2 + q*(1./12-q*(1./120-q*(1./252-q*(1./240-q*(1./132-q*(691./32760))))))
		g.digammas[i], g.raised[i], g.products[i] = digamma, x, product
	}
	kernel.Log(g.logs, g.raised)
	kernel.Log(g.products, g.products)
	kernel.Axpy(g.digammas, 1, g.logs)
	return sum + kernel.Dot(g.raised, g.logs) - kernel.Sum(g.logs)/2 - kernel.Sum(g.products) + float64(len(all))*logRootTwoPi
}

// probit is Σ log Φ(±η), with the sign of each outcome.
func (s *differential) probit(eta *operand) func() float64 {
	signs, cdfs := make([]float64, len(s.x)), newLogCDFs(len(s.x))
	s.reread = func() { kernel.Affine(signs, 2, s.x, -1) }
	s.constant = noConstant
	return func() float64 {
		kernel.Mul(cdfs.z, signs, eta.value)
		cdfs.evaluate()
		kernel.Mul(eta.adjoint, signs, cdfs.slopes)
		return kernel.Sum(cdfs.logs)
	}
}

// beta serves held shares, each with its own two shapes.
func (s *differential) beta(a, b *operand) func() float64 {
	n := len(s.x)
	logs, total := [2][]float64{make([]float64, n), make([]float64, n)}, make([]float64, n)
	part, whole := newLogGammas(n), newLogGammas(n)
	s.reread = func() {
		for i, x := range s.x {
			logs[0][i], logs[1][i] = math.Log(x), math.Log1p(-x)
		}
	}
	s.constant = func() float64 { return -kernel.Sum(logs[0]) - kernel.Sum(logs[1]) }
	return func() float64 {
		for i := range total {
			if total[i] = a.value[i] + b.value[i]; !(a.value[i] > 0 && b.value[i] > 0) {
				return math.Inf(-1)
			}
		}
		sum := whole.evaluate(total)
		for side, shape := range [2]*operand{a, b} {
			if sum += kernel.Dot(shape.value, logs[side]) - part.evaluate(shape.value); shape.varies() {
				kernel.Combine(shape.adjoint, 1, logs[side], []float64{1}, whole.digammas, n)
				kernel.Axpy(shape.adjoint, -1, part.digammas)
			}
		}
		return sum
	}
}
