package server

import (
	"errors"
	"fmt"
	"math"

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
		if pacer, ok := engine.As[engine.Pacer](move); ok && request.Pace != nil {
			pacer.Pace(int(request.Pace.Done), int(request.Pace.Length))
		}
		return move.Step(s.stream.Context(), seed.Rand())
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

// target implements engine.Target.
type target struct {
	session  *session
	name     string
	node     engine.Node
	children []engine.Child
}

func (s *session) target(t *protocol.Target) engine.Target {
	return &target{session: s, name: t.GetName(), node: s.neighbor(t.GetNode()), children: s.children(t.GetChildren())}
}

func (t *target) Name() string             { return t.name }
func (t *target) Node() engine.Node        { return t.node }
func (t *target) Children() []engine.Child { return t.children }

func (t *target) Density() (engine.Density, error) {
	if _, err := t.session.ask(&protocol.PluginMessage{Body: &protocol.PluginMessage_Density{}}); err != nil {
		return nil, err
	}
	return density{t.session, t.session.owner(t.node.Value())}, nil
}

// density implements engine.Density. What is set travels with the next message.
type density struct {
	session *session
	target  *peer
}

func (d density) Set(index int, x float64) {
	s, value := d.session, d.target.value
	s.noteEdits()
	value.Edit()[index] = x
	d.target.seen = value.Version()
	s.changes = append(s.changes, &protocol.Change{Change: &protocol.Change_Set{Set: &protocol.Element{Index: int64(index), Number: x}}})
}

func (d density) LogPrior(index int) float64 {
	return d.ask(&protocol.DensityQuery{Index: int64(index), Prior: true}).LogPrior
}

func (d density) LogLikelihood(index int) float64 {
	return d.ask(&protocol.DensityQuery{Index: int64(index), Likelihood: true}).LogLikelihood
}

func (d density) ask(query *protocol.DensityQuery) *protocol.Answer {
	if answer := d.session.tell(&protocol.PluginMessage{Body: &protocol.PluginMessage_Density{Density: query}}); answer != nil {
		return answer
	}
	return &protocol.Answer{LogPrior: math.NaN(), LogLikelihood: math.NaN()}
}
