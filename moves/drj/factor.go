package drj

import (
	"math"
	"math/rand/v2"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// factor is the upper triangular Φ of a matrix K = ΦᵀΦ that is zero off a graph.
// Its elements on the graph are free. Any other has the completion value
// ϑ_ij = -Σ_{r<i} Φ_ri Φ_rj / Φ_ii.
type factor struct {
	p          int
	phi, cross []float64
	// trace is tr(KD) for the scale that set or jump was last given.
	trace float64
}

func newFactor(p int) *factor {
	return &factor{p: p, phi: make([]float64, p*p), cross: make([]float64, p)}
}

// set factors k, and reports whether it is positive definite.
func (f *factor) set(k, scale []float64) bool {
	f.trace = kernel.Dot(k, scale)
	copy(f.phi, k)
	return linalg.Cholesky(f.phi, f.p, f.p)
}

// above returns Σ_{r<i} Φ_ri Φ_rj for each j from i on, at index j.
func (f *factor) above(i int) []float64 {
	clear(f.cross)
	for r := range i {
		if x := f.phi[r*f.p+i]; x != 0 {
			kernel.Axpy(f.cross[i:], x, f.phi[r*f.p+i:(r+1)*f.p])
		}
	}
	return f.cross
}

// jump makes f the factor old carried from one graph to another. Common elements
// stay, a new edge's is drawn from N(ϑ, σ²), and the rest are completed. It returns
// the log of the reversible jump ratio under W(δ, scale), without the constants I_G:
//
//	-tr((K' - K)·scale)/2 + Σ_births h - Σ_deaths h,
//	h = log Φ_ii - log N(Φ_ij; ϑ_ij, σ²),
//
// where Φ_ii is the Jacobian from K to Φ. An element's ϑ depends only on earlier
// rows, so several flips at once add no further Jacobian.
func (f *factor) jump(rng *rand.Rand, old *factor, from, to *bitgraph.Graph, sigma float64, scale []float64) float64 {
	p, logRatio := f.p, 0.0
	h := func(diagonal, z float64) float64 { return math.Log(diagonal*sigma*math.Sqrt(2*math.Pi)) + z*z/2 }
	f.trace = 0
	for i := range p {
		row, cross := f.phi[i*p:(i+1)*p], f.above(i)
		row[i] = old.phi[i*p+i]
		f.trace += (cross[i] + row[i]*row[i]) * scale[i*p+i]
		for j := i + 1; j < p; j++ {
			had, has := from.Has(i, j), to.Has(i, j)
			switch row[j] = -cross[j] / row[i]; {
			case had && has:
				row[j] = old.phi[i*p+j]
			case has:
				z := rng.NormFloat64()
				row[j] += sigma * z
				logRatio += h(row[i], z)
			case had:
				logRatio -= h(row[i], (old.phi[i*p+j]+old.above(i)[j]/row[i])/sigma)
			}
			if has {
				f.trace += 2 * (cross[j] + row[i]*row[j]) * scale[i*p+j]
			}
		}
	}
	if !(f.trace > 0) { // rounding has swamped an enormous completion
		return math.Inf(-1)
	}
	return logRatio - (f.trace-old.trace)/2
}

// matrixTo writes K, with exact zeros off the graph.
func (f *factor) matrixTo(k []float64, g *bitgraph.Graph) {
	p := f.p
	clear(k)
	for i := range p {
		cross := f.above(i)
		for j := i; j < p; j++ {
			if i == j || g.Has(i, j) {
				k[i*p+j] = cross[j] + f.phi[i*p+i]*f.phi[i*p+j]
				k[j*p+i] = k[i*p+j]
			}
		}
	}
}
