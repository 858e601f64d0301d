package proxy

import (
	"errors"
	"fmt"
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

// aim is a target that the plugin may set and ask densities of.
type aim struct {
	target  engine.Target
	peers   []*peer // its nodes
	size    int     // the number of their elements
	density engine.Density
}

// aimAt makes target the subject of density queries, and describes it.
func (s *session) aimAt(target engine.Target) *protocol.Target {
	whole := &aim{target: target}
	s.aims = []*aim{whole}
	var parts []*protocol.Target
	for _, part := range engine.TargetsOf(target) {
		described := s.describeTarget(part)
		p := s.peers[described.Node.Id]
		p.watched, p.writable = true, true
		size := len(p.value.Data())
		whole.peers, whole.size = append(whole.peers, p), whole.size+size
		s.aims, parts = append(s.aims, &aim{target: part, peers: []*peer{p}, size: size}), append(parts, described)
	}
	described := s.describeTarget(target)
	if len(parts) > 1 {
		described.Parts = parts
	}
	return described
}

func (s *session) describeTarget(target engine.Target) *protocol.Target {
	return &protocol.Target{
		Name: target.Name(), Node: s.introduce(target.Node()), Children: s.children(target.Children()),
		Paced: true, Blocks: true,
	}
}

// aimed returns the whole target, for 0, or one of its parts, with its density.
func (s *session) aimed(part uint32) (a *aim, err error) {
	switch {
	case s.aims == nil:
		return nil, errors.New("there is no target")
	case int64(part) >= int64(len(s.aims)):
		return nil, fmt.Errorf("the target has no part %d", part)
	}
	if a = s.aims[part]; a.density == nil {
		a.density, err = a.target.Density()
	}
	return a, err
}

// changedByPlugin notes that the plugin has these values already.
func (a *aim) changedByPlugin() {
	for _, p := range a.peers {
		if p.seen != p.value.Version() {
			p.seen, p.unchecked = p.value.Version(), true
		}
	}
}

func (s *session) evaluate(query *protocol.DensityQuery, answer *protocol.Answer) error {
	if !query.Prior && !query.Likelihood {
		_, err := s.aimed(query.Part)
		return err
	}
	// A plugin that overlooked a failure here would take both parts for zero.
	if s.aims != nil && int64(query.Part) >= int64(len(s.aims)) {
		return s.faultf("asked for the density of the part %d, which its target lacks", query.Part)
	}
	a, err := s.aimed(query.Part)
	if err != nil {
		return err
	}
	if query.Index < engine.AllElements || query.Index >= int64(a.size) {
		return s.faultf("asked for the density at the index %d, of a value of %d numbers", query.Index, a.size)
	}
	if query.Prior {
		answer.LogPrior = a.density.LogPrior(int(query.Index))
	}
	if query.Likelihood {
		answer.LogLikelihood = a.density.LogLikelihood(int(query.Index))
	}
	return nil
}

func (s *session) set(element *protocol.Element) error {
	a, err := s.aimed(element.Part)
	if err != nil {
		return fmt.Errorf("one element, where only a whole value will do: %w", err)
	}
	if element.Index < 0 || element.Index >= int64(a.size) {
		return fmt.Errorf("the index %d, for a value of %d numbers", element.Index, a.size)
	}
	if math.IsNaN(element.Number) {
		return fmt.Errorf("NaN as element %d of a value", element.Index+1)
	}
	a.density.Set(int(element.Index), element.Number)
	a.changedByPlugin()
	return nil
}

func (s *session) setAll(block *protocol.Block) error {
	a, err := s.aimed(block.Part)
	if err != nil {
		return fmt.Errorf("a block, where only a whole value will do: %w", err)
	}
	if err := checkNumbers(block.Numbers, a.size); err != nil {
		return err
	}
	engine.SetAll(a.density, block.Numbers)
	a.changedByPlugin()
	return nil
}
