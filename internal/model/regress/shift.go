package regress

import (
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// Shift is a Metropolis step that adds δ to a slope of variable j and δx to its latents z, which
// leaves the residuals as they are. So only the prior of the slope and allowed have a say. To move the
// reference level of a factor, it shifts all that factor's slopes. The size of the step is
// random, from a hundredth of the prior's spread to all of it. k is row j of K.
func (m *Model) Shift(rng *engine.Rand, j int, k, z []float64, allowed func(z []float64) bool) (moved bool) {
	direction := m.directions[rng.IntN(len(m.directions))]
	delta := priorSD * math.Pow(100, -rng.Float64()) * rng.NormFloat64() / math.Sqrt(k[j])
	logRatio, proposed := 0.0, m.weighted
	copy(proposed, z)
	for l := direction[0]; l < direction[1]; l++ {
		pull := delta * k[j] / 2
		for other, x := range k {
			pull += x * m.current[other*m.q+l]
		}
		logRatio -= m.lambda * delta * pull
		kernel.Axpy(proposed, delta, m.column(l))
	}
	if !(logRatio > -rng.ExpFloat64()) || !allowed(proposed) {
		return false
	}
	copy(z, proposed)
	for l := direction[0]; l < direction[1]; l++ {
		m.current[j*m.q+l] += delta
	}
	return true
}

// DrawShared takes the same δ from a slope of every variable, for each slope in turn, and adds δx to shifts, which
// the latents must lose. The residuals stay as they are, so δ is drawn from the prior, which must be proper. pulls is K1.
func (m *Model) DrawShared(rng *engine.Rand, pulls, shifts []float64) {
	total := kernel.Sum(pulls)
	for l := range m.slopes {
		delta := rng.NormFloat64() / math.Sqrt(m.lambda*total)
		for j, pull := range pulls {
			delta += pull * m.current[j*m.q+l] / total
		}
		for j := range pulls {
			m.current[j*m.q+l] -= delta
		}
		kernel.Axpy(shifts, delta, m.column(l))
	}
}
