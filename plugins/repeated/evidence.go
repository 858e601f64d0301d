package repeated

import (
	"errors"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/nodes/layer"
)

var errSingular = errors.New(`a precision matrix is singular to rounding; set transform = "standardize" on the data, and leave out columns that others determine`)

// evidence is what the rows say of their subjects' means. The log likelihood of m_s is
// h_sᵀm - mᵀP_s m/2, where P_s = n_s Q + f_s Λ for n_s rows that follow another and f_s that do not.
//
// It is laid out in the value of the node "repeated", since values are all that two nodes
// see of each other across processes. That node brings it up to date when asked for its density.
type evidence struct {
	q, lambda []float64
	n, f      []float64
	h         []float64 // a subject to a row
}

func evidenceSize(subjects, p int) int { return 2*p*p + subjects*(p+2) }

func evidenceIn(numbers []float64, subjects, p int) evidence {
	take := func(size int) (part []float64) {
		part, numbers = numbers[:size], numbers[size:]
		return part
	}
	return evidence{q: take(p * p), lambda: take(p * p), n: take(subjects), f: take(subjects), h: take(subjects * p)}
}

// precision stores nQ + fΛ.
func (e evidence) precision(dst []float64, n, f float64) {
	kernel.Affine(dst, n, e.q, 0)
	kernel.Axpy(dst, f, e.lambda)
}

// drawNormal replaces h by a draw from N(A⁻¹h, A⁻¹), given the factor of A.
func drawNormal(rng *engine.Rand, a *layer.Cholesky, h []float64) {
	a.SolveT(h)
	for j := range h {
		h[j] += rng.NormFloat64()
	}
	a.Solve(h)
}

// multiply stores AᵀB, for p × p matrices.
func multiply(dst, a, b []float64, p int) {
	clear(dst[:p*p])
	kernel.AddTMul(p, p, p, a, p, b, p, dst, p)
}
