package nuts

import (
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// point is a position with what the model says of it.
type point struct {
	position, gradient []float64
	logDensity         float64
}

func newPoint(n int) point { return point{position: make([]float64, n), gradient: make([]float64, n)} }

func (p *point) set(from *point) {
	copy(p.position, from.position)
	copy(p.gradient, from.gradient)
	p.logDensity = from.logDensity
}

func (p *point) finite() bool {
	return finite(p.logDensity) && finite(kernel.Dot(p.gradient, p.gradient))
}

func finite(x float64) bool { return x-x == 0 }

// particle is a point in motion. Its momentum and force are whitened by the metric.
type particle struct {
	point
	momentum, force []float64
}

func newParticle(n int) particle {
	return particle{newPoint(n), make([]float64, n), make([]float64, n)}
}

func (p *particle) set(from *particle) {
	p.point.set(&from.point)
	copy(p.momentum, from.momentum)
	copy(p.force, from.force)
}

// energy is the Hamiltonian, and +Inf where that is not a finite number.
func (p *particle) energy() float64 {
	if h := kernel.Dot(p.momentum, p.momentum)/2 - p.logDensity; finite(h) {
		return h
	}
	return math.Inf(1)
}

// integrator follows Hamilton's equations.
type integrator struct {
	model     *engine.Gradient
	metric    *metric
	gradients int // evaluations so far
}

// evaluate also gives the targets the values of p.
func (in *integrator) evaluate(p *point) {
	in.gradients++
	p.logDensity = in.model.Evaluate(p.position, p.gradient)
}

// launch puts p at a point, with a fresh momentum.
func (in *integrator) launch(p *particle, at *point, rng *engine.Rand) {
	p.point.set(at)
	in.metric.whiten(p.force, p.gradient)
	for i := range p.momentum {
		p.momentum[i] = rng.NormFloat64()
	}
}

// leapfrog takes one step, back in time if it is negative.
func (in *integrator) leapfrog(p *particle, step float64) {
	kernel.Axpy(p.momentum, step/2, p.force)
	in.metric.drift(p.position, step, p.momentum)
	in.evaluate(&p.point)
	in.metric.whiten(p.force, p.gradient)
	kernel.Axpy(p.momentum, step/2, p.force)
}
