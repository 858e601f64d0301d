package proxy

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

// node stands for a plugin's node. Its capabilities say which optional methods are real.
type node struct {
	state
	capabilities
	expr.Carrier
	features *protocol.Node
	value    *engine.Value
	info     engine.NodeInfo
	traced   []string
	warn     func(string)
	updates  uint32
	known    summaries
	reads    reads
}

func newNode(ctx context.Context, s *session, scope engine.Scope, request *protocol.NewNode, mean engine.Param) (engine.Node, error) {
	s.scope, s.warn = scope, scope.Warn
	reply, err := s.build(ctx, &protocol.HostMessage{Body: &protocol.HostMessage_NewNode{NewNode: request}})
	s.scope, s.warn = nil, nil
	if err != nil {
		return nil, err
	}
	features, own := reply.Node, s.peers[0]
	n := &node{state: state{session: s, stateful: features.GetStateful()}, capabilities: nodeCapabilities(features), features: features, warn: scope.Warn}
	n.reads.n = n
	if n.value, err = firstValue(features, own.first); err == nil {
		err = n.describe(features)
	}
	if err != nil {
		return nil, s.faultf("sent %v", err)
	}
	// A derived value is the host's to compute, from what the plugin returns.
	*own = peer{node: n.ofItsKind(), value: n.value, seen: n.value.Version(), watched: !features.Derived, writable: true}
	if features.Layer {
		n.inspect(&protocol.Want{Scatter: true})
	}
	if err := n.Err(); err != nil {
		return nil, err
	}
	return own.node, n.carryRows(ctx, scope, mean)
}

func firstValue(features *protocol.Node, numbers []float64) (*engine.Value, error) {
	if features == nil {
		return nil, errors.New("no node, and no reason")
	}
	size := 1.0 // a product of integers could overflow
	for _, n := range features.Shape {
		size *= float64(n)
	}
	if size != float64(len(numbers)) || slices.ContainsFunc(features.Shape, func(n int64) bool { return n < 0 }) {
		return nil, fmt.Errorf("a value of the wrong shape: %d numbers for the shape %v", len(numbers), features.Shape)
	}
	value := engine.NewValue(protocol.Ints[int](features.Shape)...)
	copy(value.Edit(), numbers)
	return value, checkNumbers(numbers, len(value.Data()))
}

func (n *node) describe(description *protocol.Node) error {
	info, shape := description.GetInfo().Engine(), n.value.Shape()
	switch kind := info.Domain.Kind; {
	case description == nil:
		return errors.New("no description of its node")
	case kind < engine.Continuous || kind > engine.Constrained, !(info.Domain.Lower <= info.Domain.Upper):
		return fmt.Errorf("the unknown domain %v", info.Domain)
	case square(kind) && (len(shape) != 2 || shape[0] != shape[1]):
		return fmt.Errorf("a symmetric matrix of the wrong shape, %v", shape)
	case slices.ContainsFunc(info.Missing, func(i int) bool { return i < 0 || i >= len(n.value.Data()) }):
		return errors.New("the index of a missing element that lies outside the value")
	}
	n.info, n.traced = info, description.Traces
	return nil
}

func (n *node) Value() *engine.Value  { return n.value }
func (n *node) Info() engine.NodeInfo { return n.info }
func (n *node) TraceNames() []string  { return n.traced }
func (n *node) Close() error          { return n.session.close() }

func (n *node) Err() error {
	n.session.untold = false
	return n.session.err
}

func (n *node) LogDensity() float64 {
	if n.known.densityAt != n.stamp(true) || n.session.volatile {
		n.inspect(&protocol.Want{LogDensity: true})
	}
	if n.session.err != nil {
		return math.NaN()
	}
	return n.known.logDensity
}

func (n *node) Trace(dst []float64) {
	if n.known.tracesAt != n.stamp(true) || n.session.volatile {
		n.inspect(&protocol.Want{Traces: true, LogDensity: n.info.Observed})
	}
	copy(dst, n.known.traces)
}

func (n *node) Link(children []engine.Child) error {
	s := n.session
	if !n.features.Links {
		return nil
	}
	s.epoch++
	s.warn = n.warn
	link := &protocol.HostMessage_Link{Link: &protocol.Link{Children: s.children(children)}}
	reply, err := s.build(context.Background(), &protocol.HostMessage{Body: link})
	if s.warn = nil; err != nil {
		return err
	}
	if err := n.describe(reply.Node); err != nil {
		return s.faultf("sent %v", err)
	}
	return nil
}

func (n *node) Init(ctx context.Context, rng *engine.Rand) error {
	if !n.features.Initializes {
		return nil
	}
	n.session.epoch++
	if _, err := n.session.call(ctx, &protocol.HostMessage{Body: &protocol.HostMessage_Init{Init: protocol.SeedOf(rng)}}); err != nil {
		return err
	}
	return n.session.checkDomains()
}

func (n *node) Conditional(ctx context.Context, target engine.Target) (engine.Move, error) {
	s := n.session
	if !n.features.Conditions {
		return nil, nil
	}
	s.epoch++
	reply, err := s.build(ctx, &protocol.HostMessage{Body: &protocol.HostMessage_Conditional{Conditional: s.aimAt(target)}})
	if err != nil || reply.Move == nil {
		return nil, err
	}
	n.updates++
	m, err := newMove(s, reply.Move, n.updates)
	if err != nil {
		return nil, err
	}
	m.owner = n
	return m, nil
}
