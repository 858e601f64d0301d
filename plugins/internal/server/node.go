package server

import (
	"errors"
	"fmt"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/model/precision"
	"github.com/wishbone/wishbone/nodes/gwishart"
	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

func (s *session) newNode(request *protocol.NewNode, reply *protocol.Reply) error {
	config, err := configure(s.registry.Nodes, request.Type, request.Keys)
	if err != nil {
		return err
	}
	node, err := config.NewNode(s.stream.Context(), scope{s, request})
	if err != nil {
		return err
	}
	if node == nil || node.Value() == nil {
		return fmt.Errorf("the node type %q built no value", request.Type)
	}
	s.node, s.peers = node, append(s.peers, &peer{node: node, value: node.Value()})
	reply.Node = describeNode(node)
	return nil
}

func describeNode(node engine.Node) *protocol.Node {
	features := &protocol.Node{Shape: protocol.Ints[int64](node.Value().Shape()), Info: protocol.InfoOf(node.Info())}
	if tracer, ok := engine.As[engine.Tracer](node); ok {
		features.Traces = tracer.TraceNames()
	}
	_, features.Layer = engine.As[gwishart.Layer](node)
	_, features.ScaleFree = engine.As[gwishart.ScaleFreeLayer](node)
	_, features.Stretches = engine.As[precision.Stretcher](node)
	_, features.Links = engine.As[engine.Linker](node)
	_, features.Initializes = engine.As[engine.Initializer](node)
	_, features.Conditions = engine.As[engine.Conditioner](node)
	_, features.Stateful = engine.As[engine.Stateful](node)
	_, features.Records = engine.As[engine.Recorder](node)
	_, features.Factored = engine.As[engine.Factored](node)
	_, features.Derived = engine.As[engine.Derived](node)
	_, features.Predicts = engine.As[engine.Predictor](node)
	if rows := expr.Carried(node); rows != nil {
		_, weights := rows.Completed()
		features.NormalRows, features.FreeScales = int64(len(weights)), rows.Rescaler() != nil
	}
	return features
}

// with calls f if the node has the optional interface I.
func with[I any](node engine.Node, f func(I) error) error {
	if part, ok := engine.As[I](node); ok {
		return f(part)
	}
	return errUnsupported
}

func (s *session) serveNode(request *protocol.HostMessage, reply *protocol.Reply) error {
	ctx, node := s.stream.Context(), s.node
	switch r := request.Body.(type) {
	case *protocol.HostMessage_Inspect:
		return nil
	case *protocol.HostMessage_Link:
		return with(node, func(n engine.Linker) error {
			err := n.Link(s.children(r.Link.Children))
			reply.Node = describeNode(node)
			return err
		})
	case *protocol.HostMessage_Init:
		return with(node, func(n engine.Initializer) error { return n.Init(ctx, r.Init.Rand()) })
	case *protocol.HostMessage_Conditional:
		return with(node, func(n engine.Conditioner) error {
			move, err := n.Conditional(ctx, s.target(r.Conditional))
			if move != nil && err == nil {
				if reply.Move, err = s.describeMove(move, r.Conditional); err == nil {
					s.moves = append(s.moves, move)
				}
			}
			return err
		})
	case *protocol.HostMessage_Record:
		return with(node, func(n engine.Recorder) error { return n.Record(r.Record.Rand()) })
	case *protocol.HostMessage_Publish:
		return with(node, func(n engine.Recorder) error {
			findings, err := n.Publish(ctx, r.Publish.States)
			reply.Findings = protocol.FindingsOf(findings)
			return err
		})
	case *protocol.HostMessage_Points, *protocol.HostMessage_Pointwise, *protocol.HostMessage_Predict:
		return with(node, func(n engine.Predictor) error { return s.predict(n, request, reply) })
	case *protocol.HostMessage_Rows:
		rows := expr.Carried(node)
		if rows == nil {
			return errUnsupported
		}
		reply.Numbers = slices.Concat(rows.Completed())
		return nil
	case *protocol.HostMessage_Stretch:
		return with(node, func(n precision.Stretcher) error {
			reply.Numbers = make([]float64, len(r.Stretch.Dfs))
			return n.Stretch(ctx, r.Stretch.Seed.Rand(), r.Stretch.Dfs, r.Stretch.Weights, reply.Numbers)
		})
	case *protocol.HostMessage_Reads:
		if n, ok := engine.As[engine.Derived](node); ok {
			return s.listReads(len(node.Value().Data()), n.Reads, reply)
		}
		return with(node, func(n engine.Factored) error { return s.listReads(n.Terms(), n.Reads, reply) })
	case *protocol.HostMessage_Term:
		return with(node, func(n engine.Factored) error {
			reply.Numbers = []float64{n.LogTerm(int(r.Term))}
			return nil
		})
	case *protocol.HostMessage_Compute:
		return with(node, func(n engine.Derived) error {
			for i := range node.Value().Data() {
				reply.Numbers = append(reply.Numbers, n.Compute(i))
			}
			return nil
		})
	}
	stateful, _ := engine.As[engine.Stateful](node)
	return serveState(stateful, request, reply)
}

func (s *session) listReads(items int, reads func(int, func(*engine.Value, int)), reply *protocol.Reply) error {
	for item := range items {
		list := &protocol.Reads{}
		reads(item, func(value *engine.Value, index int) {
			// Any other value is the node's private one, which no move changes.
			if p := s.owner(value); p != nil {
				list.Nodes, list.Indices = append(list.Nodes, p.id), append(list.Indices, int64(index))
			}
		})
		reply.Reads = append(reply.Reads, list)
	}
	return nil
}

// summarize adds what the host wants to know of the node, and asks the node if it has failed.
func (s *session) summarize(want *protocol.Want, reply *protocol.Reply) error {
	if layer, ok := engine.As[gwishart.Layer](s.node); ok && want.GetScatter() {
		count, scatter := layer.Scatter()
		if scatter == nil {
			return errors.New("the layer gives no cross-product")
		}
		reply.Scatter = &protocol.Scatter{Count: count, Matrix: protocol.SymmetricOf(scatter)}
	}
	if tracer, ok := engine.As[engine.Tracer](s.node); ok && want.GetTraces() {
		reply.Traces = make([]float64, len(tracer.TraceNames()))
		tracer.Trace(reply.Traces)
	}
	if want.GetLogDensity() {
		reply.LogDensity = new(s.node.LogDensity())
	}
	if fallible, ok := engine.As[engine.Fallible](s.node); ok {
		return fallible.Err()
	}
	return nil
}
