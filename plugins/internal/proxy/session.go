package proxy

import (
	"context"
	"errors"
	"io"
	"sync/atomic"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/plugins/internal/process"
	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

// session is the stream of one node or move. A query may lead back to the same
// node, so calls nest.
type session struct {
	process *process.Process // nil once closed
	stream  protocol.Plugin_SessionClient
	cancel  context.CancelFunc
	// interrupted is set when a caller's context ends the stream, which may be just after a reply.
	interrupted atomic.Bool

	// err is the first fault, after which every call fails. It is untold if it
	// arose in a method that has no error to return.
	err    error
	untold bool

	peers    []*peer // by id
	data     []*engine.Data
	failures []error // those that answers have carried
	scope    engine.Scope
	warn     func(string)
	aims     []*aim              // the target, and then each of its nodes
	rescales []*protocol.Rescale // waiting for the next request

	// epoch grows whenever the plugin's node may have changed.
	epoch uint64
	// volatile is set once the plugin has read more of other nodes than their values.
	volatile bool
}

func open(ctx context.Context, program *process.Program) (*session, error) {
	p, err := program.Acquire(ctx)
	if err != nil {
		return nil, err
	}
	s := &session{process: p, peers: []*peer{{watched: true, writable: true}}, epoch: 1}
	var life context.Context
	life, s.cancel = context.WithCancel(context.Background())
	defer context.AfterFunc(ctx, s.interrupt)()
	defer s.watchdog().Stop()
	if s.stream, err = p.Client.Session(life); err != nil {
		return nil, errors.Join(s.lost(ctx, err), s.close())
	}
	return s, nil
}

func (s *session) interrupt() {
	s.interrupted.Store(true)
	s.cancel()
}

// watchdog ends the process unless it is stopped within the limit of a call.
func (s *session) watchdog() *time.Timer {
	p := s.process
	return time.AfterFunc(p.CallLimit(), func() {
		p.Expire()
		s.cancel()
	})
}

// exchange sends a request, and answers queries until the reply comes. Only the
// time spent waiting for the plugin counts towards its limit.
func (s *session) exchange(ctx context.Context, out *protocol.HostMessage) (*protocol.Reply, error) {
	if s.err != nil {
		s.untold = false
		return nil, s.err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	defer context.AfterFunc(ctx, s.interrupt)()
	out.Rescales, s.rescales = s.rescales, nil
	watchdog, left := s.watchdog(), s.process.CallLimit()
	for {
		start := time.Now()
		in, err := s.roundTrip(out)
		watchdog.Stop()
		left -= time.Since(start)
		if err != nil || ctx.Err() != nil {
			return nil, s.lost(ctx, err)
		}
		if err := s.apply(in.Changes); err != nil {
			return nil, s.faultf("sent %v", err)
		}
		if reply := in.GetReply(); reply != nil {
			return reply, nil
		}
		s.epoch++
		out = &protocol.HostMessage{Body: &protocol.HostMessage_Answer{Answer: s.answer(ctx, in)}}
		if s.err != nil {
			return nil, s.err
		}
		if left <= 0 {
			s.process.Expire()
			return nil, s.lost(ctx, context.DeadlineExceeded)
		}
		watchdog.Reset(left)
	}
}

func (s *session) roundTrip(out *protocol.HostMessage) (*protocol.PluginMessage, error) {
	out.Values = s.changed()
	// After io.EOF it is Recv that tells what happened.
	if err := s.stream.Send(out); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	return s.stream.Recv()
}

// call makes a request whose failure ends the run.
func (s *session) call(ctx context.Context, request *protocol.HostMessage) (*protocol.Reply, error) {
	reply, err := s.exchange(ctx, request)
	if failure := reply.GetFailure(); failure != nil {
		return nil, s.failed(failure)
	}
	return reply, err
}

// build makes a request that the plugin may refuse as a fault of the spec.
func (s *session) build(ctx context.Context, request *protocol.HostMessage) (*protocol.Reply, error) {
	reply, err := s.exchange(ctx, request)
	failure := reply.GetFailure()
	switch {
	case failure == nil:
		return reply, err
	case failure.Kind != protocol.Failure_REFUSED:
		return nil, s.failed(failure)
	case failure.Cause == 0 || int(failure.Cause) > len(s.failures):
		return nil, failure.Err(nil)
	}
	// An error that was only passed on may belong to another node's table.
	cause := s.failures[failure.Cause-1]
	sent := protocol.FailureOf(cause)
	if sent.Kind, sent.Cause = failure.Kind, failure.Cause; proto.Equal(sent, failure) {
		return nil, cause
	}
	return nil, failure.Err(cause)
}

// query makes a request for a method that returns no error. It returns nil after a fault.
func (s *session) query(request *protocol.HostMessage) *protocol.Reply {
	if s.err != nil {
		return nil
	}
	reply, err := s.call(context.Background(), request)
	s.untold = err != nil
	return reply
}

// reject is faultf for a method that returns no error.
func (s *session) reject(format string, args ...any) {
	if s.err == nil {
		s.untold = s.faultf(format, args...) != nil
	}
}

func (s *session) failed(failure *protocol.Failure) error {
	if failure.Kind == protocol.Failure_UNSUPPORTED {
		return s.faultf("does not support a request that it should: %v", failure.Err(nil))
	}
	return s.faultf("failed: %v", failure.Err(nil))
}

func (s *session) faultf(format string, args ...any) error {
	if s.err == nil {
		s.err = s.process.Faultf(format, args...)
	}
	return s.err
}

func (s *session) lost(ctx context.Context, err error) error {
	switch {
	case ctx.Err() != nil:
		s.err = ctx.Err()
	case s.interrupted.Load():
		s.err = context.Canceled
	default:
		s.err = s.process.Lost(err)
	}
	return s.err
}

// close lets the plugin close its node or move, and returns any fault not yet told.
func (s *session) close() (err error) {
	if s.process == nil {
		return nil
	}
	if s.untold {
		err = s.err
	}
	if s.err == nil {
		err = s.finish()
		s.err = errors.New("the plugin's node or move is closed")
	}
	s.cancel()
	s.process.Release()
	s.process = nil
	return err
}

func (s *session) finish() error {
	defer s.watchdog().Stop()
	_ = s.stream.CloseSend() // gRPC reports any failure through Recv
	switch _, err := s.stream.Recv(); {
	case err == nil:
		return s.faultf("sent a message out of turn")
	case errors.Is(err, io.EOF), s.interrupted.Load():
		return nil
	default:
		return s.process.Lost(err)
	}
}
