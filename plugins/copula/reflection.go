package copula

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/wishbone/wishbone/nodes/layer"
)

// reflection is the move that multiplies each latent column j by a factor c_j, under a mean of zero.
//
// With A = K∘U, the elementwise product with the cross-product of n rows, log c has
// the density Π c_j^n exp(-cᵀAc/2). K and the scales follow each other in a random
// walk, in steps of order 1/√n. Reflecting the scales through their mode, in place of
// redrawing them, doubles the variance of a step. The reflection is of c^(2/3), whose
// law is almost symmetric (Wilson and Hilferty 1931), and a Metropolis test makes it exact.
type reflection struct {
	coupling, hessian   []float64 // coupling is A
	cholesky            layer.Cholesky
	mode, step, factors []float64
}

func newReflection(p int) reflection {
	return reflection{
		coupling: make([]float64, p*p), hessian: make([]float64, p*p),
		mode: make([]float64, p), step: make([]float64, p), factors: make([]float64, p),
	}
}

// propose returns the factors if they pass the test, or nil to leave the columns as they are.
func (s *reflection) propose(rows *layer.Rows, rng *rand.Rand) []float64 {
	n, scatter := rows.Scatter()
	p, u := len(s.mode), scatter.RawSymmetric().Data
	for j := range p {
		floats.MulTo(s.row(j), rows.Precision(j), u[j*p:(j+1)*p])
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

func (s *reflection) row(j int) []float64 { return s.coupling[j*len(s.mode) : (j+1)*len(s.mode)] }

// findMode minimises cᵀAc/2 - n Σ log c_j to rounding error, as the reflection must
// be its own inverse. The function is self-concordant, so Newton's method converges
// from anywhere when damped by the decrement, and then squares its error at each step.
func (s *reflection) findMode(n float64) bool {
	p := len(s.mode)
	for j := range s.mode {
		s.mode[j] = 1
	}
	for range 100 {
		copy(s.hessian, s.coupling)
		for j, c := range s.mode {
			s.step[j] = n/c - floats.Dot(s.row(j), s.mode)
			s.hessian[j*p+j] += n / (c * c)
		}
		if !s.cholesky.Factorize(s.hessian, p) {
			return false
		}
		s.cholesky.SolveT(s.step)
		decrement := math.Sqrt(floats.Dot(s.step, s.step) / n)
		s.cholesky.Solve(s.step)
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
