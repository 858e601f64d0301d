package server

import (
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/nodes/gwishart"
	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

var errUnsupported = errors.New("the plugin does not know that request")

// session is one stream, with the node or the move that lives on it.
type session struct {
	registry engine.Registry
	stream   protocol.Plugin_SessionServer
	lost     error // the stream has ended
	// misuse is the failure of a query made by a method that has no error to return.
	misuse error

	node   engine.Node
	points *protocol.Points // nil until the node has been asked
	moves  []engine.Move    // the session's own, and then the node's updates

	peers   []*peer
	early   map[uint32][]float64 // values that came before their nodes were described
	changes []*protocol.Change   // those not yet sent
	data    map[uint32]*engine.Data
}

// listen serves requests until an answer comes.
func (s *session) listen() (*protocol.Answer, error) {
	for s.lost == nil {
		var in *protocol.HostMessage
		if in, s.lost = s.stream.Recv(); s.lost != nil {
			break
		}
		s.store(in.Values)
		if answer := in.GetAnswer(); answer != nil {
			return answer, nil
		}
		s.send(&protocol.PluginMessage{Body: &protocol.PluginMessage_Reply{Reply: s.reply(in)}})
	}
	return nil, s.lost
}

func (s *session) send(out *protocol.PluginMessage) {
	if s.lost == nil {
		s.noteEdits()
		out.Changes, s.changes = s.changes, nil
		s.lost = s.stream.Send(out)
	}
}

// hostFailure is the number of a failure in the host, at the root of an error's chain.
type hostFailure uint32

func (hostFailure) Error() string { return "a failure in the host" }

func (s *session) ask(query *protocol.PluginMessage) (*protocol.Answer, error) {
	s.send(query)
	answer, err := s.listen()
	if failure := answer.GetFailure(); failure != nil {
		var cause error = hostFailure(failure.Cause)
		if failure.Kind == protocol.Failure_UNSUPPORTED {
			cause = errors.Join(cause, errors.ErrUnsupported)
		}
		return nil, failure.Err(cause)
	}
	return answer, err
}

// tell is ask for a method that returns no error. After a failure it returns nil,
// and the request that is being served fails.
func (s *session) tell(query *protocol.PluginMessage) *protocol.Answer {
	answer, err := s.ask(query)
	if s.misuse == nil {
		s.misuse = err
	}
	return answer
}

func (s *session) reply(request *protocol.HostMessage) (reply *protocol.Reply) {
	defer func() {
		if v := recover(); v != nil {
			failure := protocol.FailureOf(fmt.Errorf("panic: %v\n%s", v, debug.Stack()))
			failure.Kind = protocol.Failure_BROKEN
			reply = &protocol.Reply{Failure: failure}
		}
	}()
	reply = &protocol.Reply{}
	err := s.serve(request, reply)
	if err == nil && s.node != nil {
		err = s.summarize(request.Want, reply)
	}
	if s.misuse != nil {
		err = s.misuse
	}
	if err == nil {
		return reply
	}
	failure := protocol.FailureOf(err)
	if cause, ok := errors.AsType[hostFailure](err); ok {
		failure.Cause = uint32(cause)
	} else if errors.Is(err, errUnsupported) {
		failure.Kind = protocol.Failure_UNSUPPORTED
	}
	return &protocol.Reply{Failure: failure}
}

func (s *session) serve(request *protocol.HostMessage, reply *protocol.Reply) error {
	for _, r := range request.Rescales {
		if rows := expr.Carried(s.node); rows != nil && rows.Rescaler() != nil {
			rows.Rescaler()(r.Factors)
		} else if err := with(s.node, func(l gwishart.ScaleFreeLayer) error { return l.Rescale(s.stream.Context(), r.Factors) }); err != nil {
			return err
		}
	}
	switch r := request.Body.(type) {
	case *protocol.HostMessage_NewMove:
		return s.newMove(r.NewMove, reply)
	case *protocol.HostMessage_Suits:
		return s.suits(r.Suits, reply)
	case *protocol.HostMessage_NewNode:
		return s.newNode(r.NewNode, reply)
	}
	switch update := int64(request.Update); {
	case update == 0 && s.node != nil:
		return s.serveNode(request, reply)
	case update < int64(len(s.moves)) && s.moves[update] != nil:
		return s.serveMove(s.moves[update], request, reply)
	}
	return errUnsupported
}

// serveState serves save and load. A nil part has no state.
func serveState(part engine.Stateful, request *protocol.HostMessage, reply *protocol.Reply) (err error) {
	switch {
	case part != nil && request.GetSave() != nil:
		reply.State, err = part.SaveState()
		return err
	case part != nil && request.GetLoad() != nil:
		return part.LoadState(request.GetLoad().Bytes)
	}
	return errUnsupported
}

func (s *session) close() (err error) {
	for _, move := range slices.Backward(s.moves) {
		if closer, ok := move.(io.Closer); ok {
			err = errors.Join(err, closer.Close())
		}
	}
	if closer, ok := s.node.(io.Closer); ok {
		err = errors.Join(err, closer.Close())
	}
	return err
}
