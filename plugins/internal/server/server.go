// Package server is the plugin's side of the protocol. It runs real nodes and moves,
// and gives them stand-ins for the rest of the model, which is in the host.
package server

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

// Server serves the types of a registry.
type Server struct {
	protocol.UnimplementedPluginServer
	Registry engine.Registry
	// Connected is called when the host asks for the types, before any session.
	Connected func()
}

// Describe lists the types.
func (s *Server) Describe(context.Context, *protocol.DescribeRequest) (*protocol.Description, error) {
	s.Connected()
	description := &protocol.Description{}
	for _, config := range s.Registry.Nodes {
		description.Nodes = append(description.Nodes, &protocol.Type{Name: config.Type()})
	}
	for _, config := range s.Registry.Moves {
		_, isDefault := engine.As[engine.DefaultMove](config)
		_, isExtra := engine.As[engine.ExtraMove](config)
		_, isJoint := engine.As[engine.JointMove](config)
		description.Moves = append(description.Moves, &protocol.Type{Name: config.Type(), DefaultMove: isDefault, ExtraMove: isExtra, JointMove: isJoint})
	}
	return description, nil
}

// Session serves one node or move until the host closes the stream.
func (s *Server) Session(stream protocol.Plugin_SessionServer) error {
	session := &session{
		registry: s.Registry, stream: stream, moves: []engine.Move{nil},
		early: map[uint32][]float64{}, data: map[uint32]*engine.Data{},
	}
	_, err := session.listen()
	switch {
	case err == nil:
		err = errors.New("the host answered a query that was not made")
	case errors.Is(err, io.EOF):
		err = nil
	}
	return errors.Join(err, session.close())
}

// configure finds a type, of which the last wins, and sets its keys.
func configure[C interface{ Type() string }](configs []C, name, keys string) (none C, err error) {
	params, err := protocol.DecodeKeys(keys)
	if err != nil {
		return none, err
	}
	for _, config := range slices.Backward(configs) {
		if config.Type() == name {
			return engine.Decode(config, params)
		}
	}
	return none, fmt.Errorf("the plugin has no type %q", name)
}
