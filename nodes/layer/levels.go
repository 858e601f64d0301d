package layer

import (
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// overshoot is the negative correlation of successive levels given all else (Adler 1981).
const overshoot = 0.8

// DrawLevels serves a layer with [Options.Relative], whose data see only the sum of a latent and its row's
// level. It takes an over-relaxed step in the levels given those sums, and changes the latents to match. The law of
// what row i gains is N(1ᵀK(z_i - m_i) / 1ᵀK1, 1/(w_i 1ᵀK1)). The levels can also stand in for a slope that all columns
// share, so that is drawn from its prior. It belongs between [Rows.Prepare] and [Rows.Refresh].
func (r *Rows) DrawLevels(rng *engine.Rand, levels []float64) {
	r.evaluate()
	pulls, shifts := r.row, r.sums.column
	for j := range pulls {
		pulls[j] = kernel.Sum(r.Precision(j))
	}
	total := kernel.Sum(pulls)
	for i := range shifts {
		shifts[i] = rng.NormFloat64() * math.Sqrt((1-overshoot)/(1+overshoot)*total/r.weight(i))
	}
	kernel.Combine(shifts, 1, shifts, pulls, r.cells, r.n)
	if r.hasMean() {
		kernel.Combine(shifts, -1, shifts, pulls, r.cells[r.n*r.p:], r.n)
		total = -total // shifts has changed sign
	}
	kernel.Affine(shifts, (1+overshoot)/total, shifts, 0)
	if r.Adjusted() {
		r.mean.regression.DrawShared(rng, pulls, shifts)
		r.spreadMeans()
	}
	kernel.Axpy(levels[:r.n], 1, shifts)
	for _, z := range r.Latent {
		kernel.Axpy(z, -1, shifts)
	}
}
