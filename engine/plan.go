package engine

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// makePlan chooses the moves and describes the model, from a trial set of nodes.
func (m *Model) makePlan(ctx context.Context, g *modelGraph) error {
	sampled := map[*vertex]bool{}
	var built []Move
	add := func(spec MoveSpec, move Move, isDefault bool) {
		info := move.Info()
		planned := PlannedMove{
			Type: spec.Move.Type(), Target: strings.Join(spec.Targets(), betweenTargets),
			Method: info.Method, Approximation: info.Approximation, Default: isDefault,
		}
		if _, extra := As[ExtraMove](spec.Config()); !extra {
			for _, name := range spec.Targets() {
				sampled[g.byName[name]] = true
			}
		}
		for _, v := range g.order {
			if slices.ContainsFunc(info.AlsoSamples, func(n Node) bool { return n.Value() == v.node.Value() }) {
				sampled[v] = true
				planned.AlsoSamples = append(planned.AlsoSamples, v.name)
			}
		}
		m.moves, built = append(m.moves, spec), append(built, move)
		m.plan.Moves = append(m.plan.Moves, planned)
		m.noteApproximation(planned.label(), info.Approximation)
	}
	if err := m.checkPosterior(g); err != nil {
		return err
	}
	for i, spec := range m.spec.Moves {
		move, err := g.newMove(ctx, spec)
		if err != nil {
			return m.spec.blame(moveSection(i), err)
		}
		add(spec, move, false)
	}
	if err := m.planGroups(ctx, g, sampled, func(spec MoveSpec, move Move) { add(spec, move, true) }); err != nil {
		return err
	}
	for _, v := range g.order {
		if v.fixed() {
			continue
		}
		if !sampled[v] {
			spec, move, err := g.defaultMove(ctx, v)
			if err != nil {
				return m.spec.blame("nodes."+v.name, err)
			}
			add(spec, move, true)
		}
		for _, config := range m.candidates() {
			listed := func(s MoveSpec) bool { return slices.Contains(s.Targets(), v.name) && s.Move.Type() == config.Type() }
			if _, extra := As[ExtraMove](config); !extra || slices.ContainsFunc(m.moves, listed) {
				continue
			}
			if move, err := g.moveIfSuited(ctx, v, config); err != nil {
				return m.spec.blame("nodes."+v.name, err)
			} else if move != nil {
				add(MoveSpec{v.name, config}, move, true)
			}
		}
	}
	m.describeNodes(g)
	monitor, err := newMonitor(g, built)
	if err != nil {
		return m.spec.blame("run", err)
	}
	m.plan.Columns = monitor.names()
	return m.spec.blame("moves", m.nameStatistics(monitor.reports))
}

func (m *Model) describeNodes(g *modelGraph) {
	used := map[string]bool{}
	for _, v := range g.order {
		node := PlannedNode{
			Name: v.name, Type: m.spec.Nodes[v.name].Type(),
			Shape: v.node.Value().Shape(), Info: v.node.Info(), Derived: v.derived != nil, Data: v.data,
		}
		for _, parent := range v.parents {
			if !slices.Contains(node.Parents, parent.other.name) {
				node.Parents = append(node.Parents, parent.other.name)
			}
		}
		for _, name := range v.data {
			used[name] = true
		}
		m.plan.Nodes = append(m.plan.Nodes, node)
		m.noteApproximation("node "+v.name, node.Info.Approximation)
	}
	m.plan.Warnings = append(m.plan.Warnings, g.warnings...)
	for _, data := range m.plan.Data {
		if !used[data.Name()] {
			m.plan.Warnings = append(m.plan.Warnings, fmt.Sprintf("no node reads the data %s; add observed = %q to the node that models them", data.Name(), data.Name()))
		}
	}
}

func (m *Model) noteApproximation(part, what string) {
	if what != "" {
		m.plan.Approximations = append(m.plan.Approximations, part+": "+what)
	}
}

func (v *vertex) fixed() bool { return v.derived != nil || v.node.Info().Fixed }

func (g *modelGraph) newMove(ctx context.Context, spec MoveSpec) (move Move, err error) {
	defer catch(&err)
	target, err := g.targetOf(spec)
	switch {
	case err != nil:
		return nil, err
	case spec.Move == nil:
		return nil, errors.New("the move has no config")
	}
	if move, err = spec.Config().NewMove(ctx, target); err != nil {
		return nil, err
	}
	if move == nil {
		return nil, fmt.Errorf("the move type %q built no move", spec.Move.Type())
	}
	g.own(move)
	return move, nil
}

// own arranges for a move to be closed with the graph.
func (g *modelGraph) own(move Move) {
	if closer, ok := move.(io.Closer); ok {
		g.closers = append(g.closers, closer)
	}
}

// defaultMove prefers a node's own update, then the last registered move that suits.
func (g *modelGraph) defaultMove(ctx context.Context, v *vertex) (MoveSpec, Move, error) {
	move, err := ownUpdate(ctx, v)
	if err != nil {
		return MoveSpec{}, nil, err
	}
	if move != nil {
		g.own(move)
		return MoveSpec{v.name, Conditional{}}, move, nil
	}
	for _, config := range g.model.candidates() {
		if _, extra := As[ExtraMove](config); extra {
			continue
		}
		if move, err := g.moveIfSuited(ctx, v, config); move != nil || err != nil {
			return MoveSpec{v.name, config}, move, err
		}
	}
	return MoveSpec{}, nil, fmt.Errorf("no registered move can sample this node by default; add a [[moves]] table with target = %q", v.name)
}

// candidates lists the moves that may be chosen unasked, the last registered first.
func (m *Model) candidates() (configs []DefaultMove) {
	for _, config := range slices.Backward(slices.Concat(m.registry.Moves, m.spec.pluginMoves)) {
		if candidate, ok := As[DefaultMove](config); ok {
			configs = append(configs, candidate)
		}
	}
	return configs
}

func (g *modelGraph) moveIfSuited(ctx context.Context, v *vertex, config DefaultMove) (Move, error) {
	if suits, err := config.Suits(ctx, v); !suits || err != nil {
		return nil, err
	}
	return g.newMove(ctx, MoveSpec{v.name, config})
}
