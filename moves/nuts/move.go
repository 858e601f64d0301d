package nuts

import (
	"context"
	"fmt"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/wire"
)

// patience is the number of steps in a row for which other moves may leave the targets without a finite density.
const patience = 100

type move struct {
	config Config
	name   string
	*tree
	warmup *warmup
	tally  tally

	done, length int // the place in the warm-up
	started      bool
	stranded     int
	// version is that of the model when the last step ended. While it lasts, the chosen point holds.
	version uint64
}

func (m *move) Info() engine.MoveInfo {
	if n := m.model.Len(); n > 1 {
		return engine.MoveInfo{Method: fmt.Sprintf("%d coordinates, %s metric", n, m.config.Metric)}
	}
	return engine.MoveInfo{Method: "1 coordinate"}
}

func (m *move) Pace(done, length int) { m.done, m.length = done, length }

func (m *move) Step(ctx context.Context, rng *engine.Rand) error {
	warming, shared := m.done < m.length, m.version != m.model.Version()
	if shared {
		m.reread()
	}
	if !m.started || warming && !m.chosen.finite() {
		m.begin(rng, warming)
	}
	var err error
	switch {
	case !m.chosen.finite():
		err = m.strand(shared)
	case warming:
		m.stranded = 0
		err = m.tune(ctx, rng)
	default:
		m.stranded = 0
		err = m.transition(ctx, rng, m.warmup.step.current, m.config.MaxDepth)
		m.tally.add(&m.outcome, shared)
	}
	m.settle()
	return err
}

// reread takes the targets' current values as the chosen point.
func (m *move) reread() {
	m.targets.read(m.chosen.values)
	m.model.Read(m.chosen.position)
	m.evaluate(&m.chosen.point)
}

// settle leaves the model at the chosen point.
func (m *move) settle() {
	m.targets.write(m.chosen.values)
	m.model.Settle()
	m.version = m.model.Version()
}

// strand skips a step, for as long as another move may yet make the density finite.
func (m *move) strand(shared bool) error {
	m.outcome = outcome{step: m.warmup.step.current}
	if m.stranded++; shared && m.stranded < patience && (m.started || m.done < m.length) {
		return nil
	}
	return fmt.Errorf("no values of %s were found at which the density and its gradient are finite; "+
		"check that the data are possible under the model, and give lower or upper to a node that must stay in a range", m.name)
}

func (m *move) StatisticNames() []string {
	return []string{"accept_stat__", "stepsize__", "treedepth__", "n_leapfrog__", "divergent__", "energy__"}
}

func (m *move) Statistics(dst []float64) {
	o := &m.outcome
	dst[0], dst[1], dst[2], dst[3], dst[4], dst[5] = o.accept, o.step, float64(o.depth), float64(o.leapfrogs), float64(count(o.divergent)), o.energy
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

func (m *move) SaveState() ([]byte, error) {
	charts, err := m.model.SaveState()
	if err != nil {
		return nil, err
	}
	var w wire.Writer
	w.Bytes(charts)
	w.Bytes(wire.SaveInts(&m.gradients, &m.stranded))
	w.Bool(m.started)
	// Coordinates do not read back from values to the last bit, so they are saved while they hold.
	holds := m.version == m.model.Version()
	if w.Bool(holds); holds {
		w.Floats(m.chosen.position)
		w.Floats(m.chosen.gradient)
		w.Float(m.chosen.logDensity)
	}
	m.metric.save(&w)
	m.warmup.save(&w)
	m.tally.save(&w)
	return w.Result(), nil
}

func (m *move) LoadState(state []byte) error {
	r := wire.NewReader(state)
	if err := m.model.LoadState(r.Bytes()); err != nil {
		return err
	}
	if err := wire.LoadInts(r.Bytes(), &m.gradients, &m.stranded); err != nil {
		return err
	}
	m.started, m.version = r.Bool(), 0
	if r.Bool() {
		r.Floats(m.chosen.position)
		r.Floats(m.chosen.gradient)
		m.chosen.logDensity = r.Float()
		m.targets.read(m.chosen.values)
		m.version = m.model.Version()
	}
	m.metric.load(r)
	m.warmup.load(r)
	m.tally.load(r)
	return r.Close()
}
