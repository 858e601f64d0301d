// Package proxy is the host's side of the protocol: configs, nodes and moves that
// stand for those in a plugin, and check whatever it sends.
package proxy

import (
	"context"
	"errors"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/keepalive"
	"github.com/wishbone/wishbone/plugins/internal/process"
	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

// Registry asks a plugin for its types, and leaves no process running unless ctx comes from keepalive.With.
func Registry(ctx context.Context, program *process.Program) (registry engine.Registry, err error) {
	p, err := program.Acquire(ctx)
	if err != nil {
		return registry, err
	}
	defer keepalive.Release(ctx, p.Release)
	for _, t := range p.Description.GetNodes() {
		registry.Nodes = append(registry.Nodes, nodeConfig{config{program: program, name: t.Name}})
	}
	for _, t := range p.Description.GetMoves() {
		move := moveConfig{config{program: program, name: t.Name}, moveTypeCapabilities(t)}
		switch {
		case t.DefaultMove && t.ExtraMove:
			registry.Moves = append(registry.Moves, extraMoveConfig{defaultMoveConfig{move}})
		case t.DefaultMove:
			registry.Moves = append(registry.Moves, defaultMoveConfig{move})
		default:
			registry.Moves = append(registry.Moves, move)
		}
	}
	if len(registry.Nodes)+len(registry.Moves) == 0 {
		return registry, p.Faultf("offers no node type and no move")
	}
	return registry, nil
}

// config takes any keys. The plugin judges them when it builds.
type config struct {
	Keys    map[string]engine.Param `toml:",rest"`
	program *process.Program
	name    string
}

func (c config) Type() string { return c.name }

type nodeConfig struct{ config }

func (c nodeConfig) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	keys, err := protocol.EncodeKeys(c.Keys)
	if err != nil {
		return nil, err
	}
	s, err := open(ctx, c.program)
	if err != nil {
		return nil, err
	}
	request := &protocol.NewNode{Type: c.name, Keys: keys, Name: scope.Name()}
	request.Nodes, request.Data = scope.Names()
	node, err := newNode(ctx, s, scope, request, c.Keys["mean"])
	if err != nil {
		return nil, errors.Join(err, s.close())
	}
	return node, nil
}

type moveConfig struct {
	config
	capabilities
}

func (moveConfig) Joint() {}

func (c moveConfig) open(ctx context.Context, target engine.Target) (*session, *protocol.NewMove, error) {
	keys, err := protocol.EncodeKeys(c.Keys)
	if err != nil {
		return nil, nil, err
	}
	s, err := open(ctx, c.program)
	if err != nil {
		return nil, nil, err
	}
	s.peers[0].node, s.peers[0].value = target.Node(), target.Node().Value()
	return s, &protocol.NewMove{Type: c.name, Keys: keys, Target: s.aimAt(target)}, nil
}

func (c moveConfig) NewMove(ctx context.Context, target engine.Target) (engine.Move, error) {
	s, request, err := c.open(ctx, target)
	if err != nil {
		return nil, err
	}
	var m *move
	reply, err := s.build(ctx, &protocol.HostMessage{Body: &protocol.HostMessage_NewMove{NewMove: request}})
	if err == nil {
		m, err = newMove(s, reply.Move, 0)
	}
	if err != nil {
		return nil, errors.Join(err, s.close())
	}
	return ownedMove{m}, nil
}

type extraMoveConfig struct{ defaultMoveConfig }

func (extraMoveConfig) Extra() {}

type defaultMoveConfig struct{ moveConfig }

func (c defaultMoveConfig) Suits(ctx context.Context, target engine.Target) (bool, error) {
	s, request, err := c.open(ctx, target)
	if err != nil {
		return false, err
	}
	reply, err := s.build(ctx, &protocol.HostMessage{Body: &protocol.HostMessage_Suits{Suits: request}})
	return reply.GetSuits(), errors.Join(err, s.close())
}
