package server

import (
	"errors"
	"fmt"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

func (s *session) newMove(request *protocol.NewMove, reply *protocol.Reply) error {
	config, err := configure(s.registry.Moves, request.Type, request.Keys)
	if err != nil {
		return err
	}
	move, err := config.NewMove(s.stream.Context(), s.target(request.Target))
	if err != nil {
		return err
	}
	if move == nil {
		return fmt.Errorf("the move type %q built no move", request.Type)
	}
	s.moves[0] = move
	reply.Move, err = s.describeMove(move, request.Target)
	return err
}

func (s *session) suits(request *protocol.NewMove, reply *protocol.Reply) error {
	config, err := configure(s.registry.Moves, request.Type, request.Keys)
	if candidate, ok := engine.As[engine.DefaultMove](config); ok && err == nil {
		reply.Suits, err = candidate.Suits(s.stream.Context(), s.target(request.Target))
	}
	return err
}

func (s *session) describeMove(move engine.Move, target *protocol.Target) (*protocol.Move, error) {
	info := move.Info()
	features := &protocol.Move{Method: info.Method, Approximation: info.Approximation}
	_, features.Stateful = engine.As[engine.Stateful](move)
	_, features.Adapts = engine.As[engine.Adapter](move)
	_, features.Counts = engine.As[engine.Counter](move)
	if reporter, ok := engine.As[engine.Reporter](move); ok {
		features.Statistics = reporter.StatisticNames()
	}
	_, features.Paces = engine.As[engine.Pacer](move)
	if features.Paces && !target.GetPaced() {
		return nil, errors.New("the move needs the length of the warm-up, which this host does not tell; upgrade Wishbone")
	}
	for _, node := range info.AlsoSamples {
		p := s.owner(node.Value())
		if p == nil {
			return nil, errors.New("the move claims to sample a node that is not in the model")
		}
		features.Also = append(features.Also, p.id)
	}
	return features, nil
}

func (s *session) serveMove(move engine.Move, request *protocol.HostMessage, reply *protocol.Reply) error {
	if seed := request.GetStep(); seed != nil {
		return s.step(move, seed, request.Pace, reply)
	}
	if adapter, ok := engine.As[engine.Adapter](move); ok && request.GetAdapt() != nil {
		adapter.Adapt(request.GetAdapt().Warmup)
		return nil
	}
	if counter, ok := engine.As[engine.Counter](move); ok && request.GetCounts() != nil {
		reply.Counts = counter.Counts()
		return nil
	}
	stateful, _ := engine.As[engine.Stateful](move)
	return serveState(stateful, request, reply)
}

func (s *session) step(move engine.Move, seed *protocol.Seed, pace *protocol.Pace, reply *protocol.Reply) error {
	if pacer, ok := engine.As[engine.Pacer](move); ok && pace != nil {
		pacer.Pace(int(pace.Done), int(pace.Length))
	}
	if err := move.Step(s.stream.Context(), seed.Rand()); err != nil {
		return err
	}
	if reporter, ok := engine.As[engine.Reporter](move); ok {
		reply.Statistics = make([]float64, len(reporter.StatisticNames()))
		reporter.Statistics(reply.Statistics)
	}
	return nil
}
