package copula

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/plugins/internal/layer"
)

// scales is the move that multiplies each latent column j by a factor c_j.
//
// With A = K∘U, the elementwise product with the cross-product of n rows, log c has
// the density Π c_j^n exp(-cᵀAc/2). K and the scales follow each other in a random
// walk, in steps of order 1/√n. Reflecting the scales through their mode, in place of
// redrawing them, doubles the variance of a step. The reflection is of c^(2/3), whose
// law is almost symmetric (Wilson and Hilferty 1931), and a Metropolis test makes it exact.
type scales struct {
	a, hessian          []float64
	mode, step, factors []float64
}

func newScales(p int) scales {
	return scales{
		a: make([]float64, p*p), hessian: make([]float64, p*p),
		mode: make([]float64, p), step: make([]float64, p), factors: make([]float64, p),
	}
}

// reflect returns the factors, or nil to leave the columns as they are.
func (s *scales) reflect(k *layer.Precision, n float64, scatter *mat.SymDense, rng *rand.Rand) []float64 {
	p, u := len(s.mode), scatter.RawSymmetric().Data
	for j := range p {
		floats.MulTo(s.row(j), k.Row(j), u[j*p:(j+1)*p])
	}
	if !s.findMode(n) {
		return nil
	}
	const power = 2.0 / 3
	logRatio := 0.0
	for j, mode := range s.mode {
		mirrored := 2*math.Pow(mode, power) - 1
		if !(mirrored > 0) {
			return nil
		}
		s.factors[j] = math.Pow(mirrored, 1/power)
		logRatio += (n - power) * math.Log(s.factors[j])
	}
	for j, c := range s.factors {
		logRatio -= (c*floats.Dot(s.row(j), s.factors) - floats.Sum(s.row(j))) / 2
	}
	if logRatio > -rng.ExpFloat64() {
		return s.factors
	}
	return nil
}

func (s *scales) row(j int) []float64 { return s.a[j*len(s.mode) : (j+1)*len(s.mode)] }

// findMode minimises cᵀAc/2 - n Σ log c_j to rounding error, as the reflection must
// be its own inverse. The function is self-concordant, so Newton's method converges
// from anywhere when damped by the decrement, and then squares its error at each step.
func (s *scales) findMode(n float64) bool {
	p := len(s.mode)
	for j := range s.mode {
		s.mode[j] = 1
	}
	for range 100 {
		copy(s.hessian, s.a)
		for j, c := range s.mode {
			s.step[j] = n/c - floats.Dot(s.row(j), s.mode)
			s.hessian[j*p+j] += n / (c * c)
		}
		if !layer.Cholesky(s.hessian, p) {
			return false
		}
		layer.Solve(blas.Trans, layer.Upper(s.hessian, p), s.step)
		decrement := math.Sqrt(floats.Dot(s.step, s.step) / n)
		layer.Solve(blas.NoTrans, layer.Upper(s.hessian, p), s.step)
		length := 1.0
		if decrement > 0.25 {
			length /= 1 + decrement
		}
		floats.AddScaled(s.mode, length, s.step)
		if decrement < 1e-6 {
			return true
		}
	}
	return false
}
