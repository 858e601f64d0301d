package proxy

import (
	"context"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

// state is the engine.Stateful of a node or a move. One that has not announced a
// state saves nothing, which is also what the engine stores for it in process.
type state struct {
	session  *session
	update   uint32
	stateful bool
}

func (s state) SaveState() ([]byte, error) {
	if !s.stateful {
		return nil, nil
	}
	reply, err := s.session.call(context.Background(), &protocol.HostMessage{Update: s.update, Body: &protocol.HostMessage_Save{}})
	return reply.GetState(), err
}

func (s state) LoadState(saved []byte) error {
	if !s.stateful {
		return nil
	}
	s.session.epoch++
	load := &protocol.HostMessage_Load{Load: &protocol.State{Bytes: saved}}
	_, err := s.session.call(context.Background(), &protocol.HostMessage{Update: s.update, Body: load})
	return err
}

// move stands for a plugin's move. Its capabilities say which optional methods are real.
type move struct {
	state
	capabilities
	features *protocol.Move
	info     engine.MoveInfo
	// owner is the node whose own update this is, or nil.
	owner      *node
	pace       *protocol.Pace // goes with the next step
	statistics []float64      // came with the last one
}

// ownedMove is a move with a session to itself.
type ownedMove struct{ *move }

func (m ownedMove) Close() error { return m.session.close() }

func newMove(s *session, features *protocol.Move, update uint32) (*move, error) {
	if features == nil {
		return nil, s.faultf("built no move, and gave no reason")
	}
	m := &move{
		state: state{s, update, features.Stateful}, capabilities: moveCapabilities(features), features: features,
		info: engine.MoveInfo{Method: features.Method, Approximation: features.Approximation},
	}
	for _, id := range features.Also {
		p, err := s.peer(id)
		if err != nil {
			return nil, s.faultf("claims to sample %v", err)
		}
		p.watched, p.writable = true, true
		m.info.AlsoSamples = append(m.info.AlsoSamples, p.node)
	}
	return m, nil
}

func (m *move) Info() engine.MoveInfo { return m.info }

func (m *move) Step(ctx context.Context, rng *engine.Rand) error {
	s := m.session
	request := &protocol.HostMessage{Update: m.update, Pace: m.pace, Body: &protocol.HostMessage_Step{Step: protocol.SeedOf(rng)}}
	if m.owner != nil {
		request.Want = m.owner.wantAfterStep()
	}
	s.epoch++
	reply, err := s.call(ctx, request)
	if err != nil {
		return err
	}
	if m.statistics = reply.Statistics; len(m.statistics) != len(m.features.Statistics) {
		return s.faultf("sent statistics of the wrong shape: %d numbers in place of %d", len(m.statistics), len(m.features.Statistics))
	}
	if err := s.checkDomains(); err != nil || m.owner == nil {
		return err
	}
	if err := m.owner.keep(request.Want, reply); err != nil {
		return s.faultf("sent %v", err)
	}
	return nil
}

func (m *move) Adapt(warmup bool) {
	if m.features.Adapts {
		m.session.query(&protocol.HostMessage{Update: m.update, Body: &protocol.HostMessage_Adapt{Adapt: &protocol.Adapt{Warmup: warmup}}})
	}
}

func (m *move) Pace(done, length int) {
	if m.features.Paces {
		m.pace = &protocol.Pace{Done: int64(done), Length: int64(length)}
	}
}

func (m *move) StatisticNames() []string { return m.features.Statistics }
func (m *move) Statistics(dst []float64) { copy(dst, m.statistics) }

func (m *move) Counts() map[string]int64 {
	if !m.features.Counts {
		return nil
	}
	return m.session.query(&protocol.HostMessage{Update: m.update, Body: &protocol.HostMessage_Counts{}}).GetCounts()
}
