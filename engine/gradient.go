package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/wishbone/wishbone/internal/base/wire"
)

// Gradient is the conditional log density of a move's targets, with its derivatives, in
// coordinates that range over the whole line. Make one with [GradientOf].
type Gradient struct {
	graph    *modelGraph
	stages   []stage // each after those whose values it reads
	adjoints [][]float64
	tuned    []TunedChart
	size     int
	inputs   []*Value // of the stochastic nodes that the stages read
}

// stage is one node's share: a chart with its place among the coordinates, or else a differential.
type stage struct {
	chart        Chart
	from, to     int
	differential Differential
	vertex       *vertex
	reads        []*Value
}

// GradientOf prepares the gradient for one target or a [JointTarget]. If some
// node that depends on them cannot give its share, the error has the cause [ErrNoGradient].
func GradientOf(target Target) (*Gradient, error) {
	var targets []*vertex
	for _, t := range TargetsOf(target) {
		v, ok := t.(*vertex)
		if !ok {
			return nil, fmt.Errorf("%w for %s: gradients do not reach a move in a plugin process", ErrNoGradient, t.Name())
		}
		for _, child := range v.children {
			if why := child.Node.Info().Unnormalized; why != "" && !normalizedFor(child) {
				return nil, fmt.Errorf("%w for %s: %s depends on it, and %s", ErrNoGradient, v.name, child.Name, why)
			}
		}
		targets = append(targets, v)
	}
	stages, adjoints, err := stagesOf(targets)
	if err != nil {
		return nil, err
	}
	g := &Gradient{graph: targets[0].graph, stages: stages, adjoints: adjoints}
	for _, v := range targets {
		s := &stages[slices.IndexFunc(stages, func(s stage) bool { return s.vertex == v })]
		s.from, s.to = g.size, g.size+s.chart.Len()
		g.size = s.to
		if tuned, ok := As[TunedChart](s.chart); ok {
			g.tuned = append(g.tuned, tuned)
		}
	}
	seen := map[*vertex]bool{}
	for _, s := range stages {
		g.noteInputs(s.vertex, seen)
		for _, parent := range s.vertex.parents {
			g.noteInputs(parent.other, seen)
		}
	}
	return g, nil
}

func (g *Gradient) noteInputs(v *vertex, seen map[*vertex]bool) {
	if seen[v] {
		return
	}
	seen[v] = true
	if v.derived == nil {
		g.inputs = append(g.inputs, v.node.Value())
		return
	}
	for _, parent := range v.parents {
		g.noteInputs(parent.other, seen)
	}
}

// Version is never zero, and grows whenever a value changes on which the density depends, a target's included.
func (g *Gradient) Version() (sum uint64) {
	for _, v := range g.inputs {
		sum += v.Version()
	}
	return sum
}

// Len is the number of coordinates. Those of each target follow those of the one before.
func (g *Gradient) Len() int { return g.size }

// Read sets u to the coordinates of the targets' current values.
func (g *Gradient) Read(u []float64) {
	for i := range g.stages {
		if s := &g.stages[i]; s.chart != nil {
			s.chart.Read(u[s.from:s.to])
		}
	}
}

// Evaluate gives the targets the values at u, and returns the log density there, up to a constant. It
// fills in the gradient, unless that density is -Inf. Derived nodes may lag behind until [Gradient.Settle].
func (g *Gradient) Evaluate(u, gradient []float64) (logDensity float64) {
	for i := range g.stages {
		if s := &g.stages[i]; s.chart != nil {
			logDensity += s.chart.Forward(u[s.from:s.to])
		} else {
			logDensity += s.differential.Forward()
		}
		if !(math.Abs(logDensity) <= math.MaxFloat64) {
			return math.Inf(-1)
		}
	}
	for _, adjoint := range g.adjoints {
		clear(adjoint)
	}
	for i := len(g.stages) - 1; i >= 0; i-- {
		if s := &g.stages[i]; s.chart != nil {
			s.chart.Backward(gradient[s.from:s.to])
		} else {
			s.differential.Backward()
		}
	}
	return logDensity
}

// Settle brings the derived nodes up to date. A step ends with it.
func (g *Gradient) Settle() { g.graph.refresh() }

// Tunable reports whether any chart is a [TunedChart]. If none is, Observe and Retune do nothing.
func (g *Gradient) Tunable() bool { return len(g.tuned) > 0 }

// Observe shows each [TunedChart] the point that was last evaluated, as a draw of the warm-up.
func (g *Gradient) Observe() {
	for _, chart := range g.tuned {
		chart.Observe()
	}
}

// Retune lets those charts choose their maps, and reports whether the coordinates have changed.
func (g *Gradient) Retune() (changed bool) {
	for _, chart := range g.tuned {
		changed = chart.Retune() || changed
	}
	return changed
}

// SaveState saves what the charts have learned. It is part of the move's state.
func (g *Gradient) SaveState() ([]byte, error) {
	var w wire.Writer
	for _, chart := range g.tuned {
		state, err := chart.SaveState()
		if err != nil {
			return nil, err
		}
		w.Bytes(state)
	}
	return w.Result(), nil
}

// LoadState restores it.
func (g *Gradient) LoadState(state []byte) error {
	r := wire.NewReader(state)
	for _, chart := range g.tuned {
		if err := chart.LoadState(r.Bytes()); err != nil {
			return err
		}
	}
	return r.Close()
}
