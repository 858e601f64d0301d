package engine

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/wishbone/wishbone/internal/numeric/interval"
)

// stagesOf builds the stages of a gradient, and returns them in order with the adjoints that they share.
// A tuned chart is only a gain in speed, so one that waits on a node which waits on it gives way to the usual coordinates.
func stagesOf(targets []*vertex) ([]stage, [][]float64, error) {
	plain := map[*vertex]bool{}
	for {
		stages, adjoints, err := buildStages(targets, plain)
		if err != nil {
			return nil, nil, err
		}
		stages, stuck := inReadingOrder(stages, adjoints)
		if stuck == nil {
			return stages, slices.Collect(maps.Values(adjoints)), nil
		}
		if _, tuned := As[TunedChart](stuck.chart); !tuned {
			return nil, nil, fmt.Errorf("%w: the coordinates of %s depend on a node that depends on them", ErrNoGradient, stuck.vertex.name)
		}
		plain[stuck.vertex] = true
	}
}

// buildStages returns them parents first, with the adjoint of each varying value that one of them reads.
func buildStages(targets []*vertex, plain map[*vertex]bool) (stages []stage, _ map[*Value][]float64, err error) {
	involved, varies := map[*vertex]bool{}, map[*Value]bool{}
	for _, target := range targets {
		involved[target], varies[target.node.Value()] = true, true
		for _, v := range target.downstream() {
			involved[v] = true
			varies[v.node.Value()] = varies[v.node.Value()] || v.derived != nil
		}
	}
	adjoints := map[*Value][]float64{}
	// Children come first, so that a derived node whose adjoint none has asked for is left out.
	for _, v := range slices.Backward(targets[0].graph.order) {
		if !involved[v] || v.derived != nil && adjoints[v.node.Value()] == nil {
			continue
		}
		s := stage{vertex: v}
		adjoint := func(value *Value) []float64 {
			if varies[value] && adjoints[value] == nil {
				adjoints[value] = make([]float64, len(value.Data()))
			}
			s.reads = append(s.reads, value)
			return adjoints[value]
		}
		if slices.Contains(targets, v) {
			s.chart, err = v.chart(adjoint, plain[v])
		} else {
			s.differential, err = v.differential(adjoint)
		}
		if err != nil {
			return nil, nil, fmt.Errorf("%s: %w", v.name, err)
		}
		stages = append(stages, s)
	}
	slices.Reverse(stages)
	return stages, adjoints, nil
}

// inReadingOrder puts each stage after those that set what it reads. A chart may read more than its node's parents,
// so there may be no such order. It then returns the first stage that is stuck.
func inReadingOrder(waiting []stage, adjoints map[*Value][]float64) (ordered []stage, stuck *stage) {
	set := map[*Value]bool{}
	for len(waiting) > 0 {
		next := slices.IndexFunc(waiting, func(s stage) bool {
			return !slices.ContainsFunc(s.reads, func(v *Value) bool { return adjoints[v] != nil && !set[v] && v != s.vertex.node.Value() })
		})
		if next < 0 {
			return nil, &waiting[0]
		}
		set[waiting[next].vertex.node.Value()] = true
		ordered = append(ordered, waiting[next])
		waiting = slices.Delete(waiting, next, next+1)
	}
	return ordered, nil
}

func (v *vertex) differential(adjoints Adjoints) (Differential, error) {
	node, ok := As[Differentiable](v.node)
	if !ok {
		return nil, fmt.Errorf("a node of type %q has %w", v.graph.model.spec.Nodes[v.name].Type(), ErrNoGradient)
	}
	return node.Differentiate(adjoints)
}

func (v *vertex) chart(adjoints Adjoints, plain bool) (Chart, error) {
	if node, ok := As[Charted](v.node); ok && !plain {
		if chart, err := node.Chart(adjoints); chart != nil || err != nil {
			return chart, err
		}
	}
	info, value := v.node.Info(), v.node.Value()
	if info.Domain.Kind != Continuous {
		return nil, fmt.Errorf("its values are not continuous, so it has %w", ErrNoGradient)
	}
	c := &domainChart{value: value, adjoint: adjoints(value), unknown: info.Missing, lower: info.Domain.Lower, upper: info.Domain.Upper}
	if !info.Observed {
		c.unknown = make([]int, len(value.Data()))
		for i := range c.unknown {
			c.unknown[i] = i
		}
	}
	if c.lower == 0 && c.upper == 0 {
		c.lower, c.upper = math.Inf(-1), math.Inf(1)
	}
	if !math.IsInf(c.lower, 0) || !math.IsInf(c.upper, 0) {
		c.points = make([]interval.Point, len(c.unknown))
	}
	var err error
	c.density, err = v.differential(adjoints)
	return c, err
}

// domainChart maps each unknown element to the node's domain.
type domainChart struct {
	value        *Value
	adjoint      []float64
	density      Differential
	unknown      []int
	lower, upper float64
	points       []interval.Point // nil on the whole line
}

func (c *domainChart) Len() int { return len(c.unknown) }

func (c *domainChart) Read(u []float64) {
	for k, i := range c.unknown {
		u[k] = interval.Coordinate(c.value.Data()[i], c.lower, c.upper)
	}
}

func (c *domainChart) Forward(u []float64) (logJacobian float64) {
	x := c.value.Edit()
	for k, i := range c.unknown {
		if x[i] = u[k]; c.points != nil {
			c.points[k].Set(u[k], c.lower, c.upper)
			x[i], logJacobian = c.points[k].X, logJacobian+c.points[k].LogSlope
		}
	}
	return logJacobian + c.density.Forward()
}

func (c *domainChart) Backward(gradient []float64) {
	c.density.Backward()
	for k, i := range c.unknown {
		if gradient[k] = c.adjoint[i]; c.points != nil {
			gradient[k] = c.points[k].Pull(c.adjoint[i])
		}
	}
}
