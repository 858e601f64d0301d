package linear

import (
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/internal/numeric/variate"
)

// proposalDF gives tails that are heavier than those of a log scale.
const proposalDF = 8

// proposal is a multivariate Student-t law, with the mean and covariance of some draws as its location and scale.
type proposal struct {
	count         int
	mean, scatter []float64
	// acceptance is a running mean of the share of its draws that were accepted.
	acceptance float64
	// fitted is set if root holds the Cholesky factor of the covariance.
	fitted     bool
	root, work []float64
}

func newProposal(n int) *proposal {
	return &proposal{mean: make([]float64, n), scatter: make([]float64, n*n), root: make([]float64, n*n), work: make([]float64, n)}
}

func (p *proposal) observe(u []float64) {
	p.count++
	n, count := len(u), float64(p.count)
	for i, x := range u {
		p.work[i] = x - p.mean[i]
		p.mean[i] += p.work[i] / count
	}
	for i, step := range p.work {
		kernel.Axpy(p.scatter[i*n:][:n], step*(count-1)/count, p.work)
	}
	p.fit()
}

func (p *proposal) fit() {
	n := len(p.mean)
	if p.fitted = p.count >= 20+10*n; p.fitted {
		kernel.Affine(p.root, 1/float64(p.count), p.scatter, 0)
		p.fitted = linalg.Cholesky(p.root, n, n)
	}
}

func (p *proposal) draw(rng *engine.Rand, u []float64) {
	n, spread := len(u), math.Sqrt(proposalDF/variate.ChiSquare(rng.Rand, proposalDF))
	copy(u, p.mean)
	for i := range u {
		kernel.Axpy(u[i:], spread*rng.NormFloat64(), p.root[i*n+i:])
	}
}

// logDensity is up to a constant.
func (p *proposal) logDensity(u []float64) float64 {
	n := len(u)
	for i, x := range u {
		p.work[i] = x - p.mean[i]
	}
	linalg.SolveT(p.root, n, n, p.work)
	return -float64(proposalDF+n) / 2 * math.Log1p(kernel.Dot(p.work, p.work)/proposalDF)
}

func (p *proposal) save(w *wire.Writer) {
	w.Int(p.count)
	w.Floats(p.mean)
	w.Floats(p.scatter)
	w.Float(p.acceptance)
}

func (p *proposal) load(r *wire.Reader) {
	p.count = r.Int()
	r.Floats(p.mean)
	r.Floats(p.scatter)
	p.acceptance = r.Float()
	p.fit()
}
