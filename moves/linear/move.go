package linear

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/numeric/slicer"
	"github.com/wishbone/wishbone/internal/numeric/variate"
)

// earlyReach bounds a step in the log of a scale, at the start of the warm-up. From far below its
// mode, a slice would reach ratios of the scales at which the factorization has no digits left.
const earlyReach = 3

type move struct {
	group     *group
	system    *system
	scales    []*scale
	collapsed *collapsed
	// tuning is set in the warm-up, and observing once the chain has had time to settle.
	tuning, observing bool
	// marginal is what the system last returned.
	marginal float64
}

func newMove(ctx context.Context, model *survey, members []*member) (*move, error) {
	g, err := model.group(members)
	if err != nil {
		return nil, err
	}
	s, err := newSystem(ctx, g)
	if err != nil {
		return nil, err
	}
	scales := newScales(g, s)
	return &move{group: g, system: s, scales: scales, collapsed: newCollapsed(scales)}, nil
}

func (m *move) Info() engine.MoveInfo {
	method := strings.Join(namesOf(m.group.coefficients), ", ") + " as one normal block"
	var collapsed []string
	for _, k := range m.collapsed.scales {
		collapsed = append(collapsed, k.member.name)
	}
	if collapsed != nil {
		method += ", integrated out for " + strings.Join(slices.Compact(collapsed), ", ")
	}
	return engine.MoveInfo{Method: method}
}

// abridge has each observed node take its log density from the sufficient statistics.
func (m *move) abridge() {
	for _, observed := range m.group.observations {
		observed.terms.Abridge(func() (float64, bool) {
			if m.system.version != m.system.dataVersion() {
				return 0, false
			}
			return m.system.logDensity(observed), true
		})
	}
}

func (m *move) Step(ctx context.Context, rng *engine.Rand) error {
	if err := m.followData(ctx); err != nil {
		return err
	}
	s := m.system
	m.drawMixing(rng)
	if err := m.stepCollapsed(ctx, rng); err != nil {
		return err
	}
	if math.IsInf(m.marginal, -1) {
		return fmt.Errorf("%s cannot be drawn, as a spread is out of range or the predictors are too nearly collinear; "+
			"check the spreads, and centre the predictors or narrow the priors", strings.Join(namesOf(m.group.coefficients), ", "))
	}
	s.draw(rng)
	for _, k := range m.scales {
		if k.collapsed {
			continue
		}
		for _, c := range k.classes {
			c.squares = c.sumSquares(s.z)
		}
		m.slice(rng, k, k.logLikelihood(), k.logLikelihood)
	}
	return nil
}

// followData reduces the data afresh if a caller has changed them.
func (m *move) followData(ctx context.Context) error {
	if m.system.version == m.system.dataVersion() {
		return nil
	}
	s, err := newSystem(ctx, m.group)
	if err != nil {
		return err
	}
	m.system = s
	for _, k := range m.scales {
		k.bind(s)
	}
	return nil
}

// drawMixing makes each Student-t element normal for this step: with a standardised residual r,
// its precision is multiplied by a draw from Gamma((df + 1)/2, (df + r²)/2).
func (m *move) drawMixing(rng *engine.Rand) {
	read := false
	for _, c := range m.system.classes {
		if c.member.Kind != expr.StudentT {
			continue
		}
		if !read {
			m.system.read()
			read = true
		}
		c.mixing = 1
		if rate := (c.member.DF + c.weight()*c.sumSquares(m.system.z)) / 2; rate > 0 {
			c.mixing = variate.Gamma(rng.Rand, (c.member.DF+1)/2) / rate
		}
	}
}

// slice updates a scale whose log likelihood is now current. Its last call of logLikelihood,
// if it makes any, is at the value that it leaves.
func (m *move) slice(rng *engine.Rand, k *scale, current float64, logLikelihood func() float64) {
	start, from, first := k.value(), k.coordinate(), true
	reach := math.Inf(1)
	if m.tuning && !m.observing && k.bounded() && current > math.Inf(-1) {
		reach = earlyReach
	}
	to, _ := slicer.Step(rng.Rand, from, k.width, func(u float64) float64 {
		x, logJacobian := k.place(u)
		if first {
			first = false
			return logJacobian + k.logPrior() + current
		}
		if math.Abs(u-from) > reach {
			return math.Inf(-1)
		} else if u == from {
			x = start
		}
		k.set(x)
		prior := k.logPrior()
		if math.IsInf(prior, -1) && u != from {
			return prior
		}
		return logJacobian + prior + logLikelihood()
	})
	if m.tuning {
		// The width follows about four times the mean jump.
		k.width = min(max(0.95*k.width+0.2*math.Abs(to-from), 1e-100), 1e100)
	}
}

func (m *move) Pace(done, length int) {
	m.tuning = done < length
	m.observing = m.tuning && done >= max(length/20, 30)
}

func (m *move) SaveState() ([]byte, error) {
	var w wire.Writer
	for _, k := range m.scales {
		w.Float(k.width)
	}
	m.collapsed.proposal.save(&w)
	return w.Result(), nil
}

func (m *move) LoadState(state []byte) error {
	r := wire.NewReader(state)
	for _, k := range m.scales {
		if k.width = r.Float(); !(k.width > 0) {
			r.Fail()
		}
	}
	m.collapsed.proposal.load(r)
	return r.Close()
}
