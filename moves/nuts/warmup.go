package nuts

import (
	"context"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/wire"
)

const firstWindow = 6

// warmup renews the metric at the end of each of a run of growing windows, and tunes the step size within them.
type warmup struct {
	step   stepSize
	window *window
	finder *finder // nil for a diagonal metric
	before point   // the start of the latest transition
	// The window has had age iterations of its size. The charts were last tuned at the iteration retuned.
	age, size, retuned int
}

func newWarmup(n int, s search) *warmup {
	w := &warmup{before: newPoint(n), size: firstWindow, step: stepSize{current: 1}, window: newWindow(n, s.room)}
	if s.room > 0 {
		w.finder = newFinder(n, s)
	}
	return w
}

// nextSize grows slowly at first, while the chain is still on its way and each metric soon stale.
func nextSize(size int) int {
	if size < 20 {
		return size + size/4
	}
	return size + size*3/5
}

// tune is a step of the warm-up.
func (m *move) tune(ctx context.Context, rng *engine.Rand) error {
	w := m.warmup
	w.before.set(&m.chosen.point)
	if err := m.transition(ctx, rng, w.step.current, m.depthLimit()); err != nil {
		return err
	}
	w.step.learn(m.accept, m.config.TargetAccept)
	done := m.done + 1
	// The last stretch tunes only the step size, and the charts are settled by half-way.
	lastMetric, lastChart := m.length-max(m.length/10, min(m.length/2, 25)), m.length/2
	if done <= lastChart && m.model.Tunable() {
		m.candidate.set(&m.chosen.point)
		m.evaluate(&m.candidate.point)
		m.model.Observe()
	}
	if done <= lastMetric {
		w.window.add(&w.before, &m.chosen.point)
		w.age++
		// A window takes in what is left, if that is too little for the next.
		if done == lastMetric && w.age >= firstWindow || w.age >= w.size && done+nextSize(w.size) <= lastMetric {
			m.renewMetric(rng)
			// Each tuning of the charts sees at least as many draws as all before it.
			if done <= lastChart && done >= max(2*w.retuned, 30) {
				m.retune(rng, done)
			}
		}
	}
	if done == m.length {
		w.step.settle()
	}
	return nil
}

// depthLimit keeps trajectories short while the metric is poor: a short jump shows the curvature as well as a long one.
func (m *move) depthLimit() int {
	limit := m.config.MaxDepth
	if m.done < m.length/3 {
		limit = min(limit, 4+m.done/60)
	}
	return limit
}

func (m *move) renewMetric(rng *engine.Rand) {
	w := m.warmup
	if w.window.count >= 3 {
		w.window.rescale(m.metric)
		if w.finder != nil {
			w.finder.extend(m.integrator, &m.chosen.point, w.window)
		}
	}
	w.window.reset()
	w.age, w.size = 0, nextSize(w.size)
	w.step.settle()
	w.step.restart(m.findStep(rng, w.step.current))
}

// retune lets the charts change the coordinates. The metric is then learned again from short windows.
func (m *move) retune(rng *engine.Rand, done int) {
	w := m.warmup
	w.retuned = done
	m.settle()
	if !m.model.Retune() {
		return
	}
	m.reread()
	if w.size = 2 * firstWindow; w.finder != nil {
		// A window too short for all the hubs would forget how they are tied.
		w.size = max(w.size, min(w.finder.hubs.needs(), 48))
	}
	if m.chosen.finite() {
		w.step.restart(m.findStep(rng, w.step.current))
	}
}

func (w *warmup) save(out *wire.Writer) {
	out.Floats([]float64{w.step.current, w.step.anchor, w.step.average, w.step.shortfall})
	out.Bytes(wire.SaveInts(&w.step.count, &w.age, &w.size, &w.retuned))
	w.window.save(out)
}

func (w *warmup) load(r *wire.Reader) {
	var step [4]float64
	r.Floats(step[:])
	w.step = stepSize{current: step[0], anchor: step[1], average: step[2], shortfall: step[3]}
	if wire.LoadInts(r.Bytes(), &w.step.count, &w.age, &w.size, &w.retuned) != nil {
		r.Fail()
	}
	w.window.load(r)
}
