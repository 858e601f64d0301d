package nuts

import (
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// begin looks for a point from which to start, and gives it a first metric and step size.
// Without a warm-up, a point of finite density is kept as it is.
func (m *move) begin(rng *engine.Rand, warming bool) {
	if warming || !m.chosen.finite() {
		m.approach(rng)
	}
	if !m.chosen.finite() {
		return
	}
	if warming && !m.started {
		for i, g := range m.chosen.gradient {
			m.metric.scale[i] = 1 / math.Sqrt(max(math.Abs(g), 1))
		}
	}
	m.started = true
	m.warmup.step.restart(m.findStep(rng, 1))
}

// approach pulls a start that is absurd towards the origin, where large predictors do no harm. It
// goes no further than gains much, so that chains still start apart. If no point on the way
// has a finite density, it tries others at random.
func (m *move) approach(rng *engine.Rand) {
	trial := &m.candidate
	margin := 20 + 2*float64(len(trial.position))
	try := func() {
		m.evaluate(&trial.point)
		if trial.finite() && (!m.chosen.finite() || trial.logDensity > m.chosen.logDensity+margin) {
			m.chosen.set(&trial.point)
			m.targets.read(m.chosen.values)
		}
	}
	for i, u := range m.chosen.position {
		if trial.position[i] = u; !finite(u) {
			trial.position[i] = 2*rng.Float64() - 1
		}
	}
	for range 16 {
		kernel.Affine(trial.position, 0.25, trial.position, 0)
		try()
	}
	for k := 0; k < 200 && !m.chosen.finite(); k++ {
		radius := math.Pow(3, float64(k%10-4))
		for i := range trial.position {
			trial.position[i] = radius * (2*rng.Float64() - 1)
		}
		try()
	}
}
