package proxy

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/nodes/gwishart"
	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

// peer is a node that the plugin knows of.
type peer struct {
	node  engine.Node
	value *engine.Value
	// seen is the version of the value that the plugin has.
	seen              uint64
	watched, writable bool
	// unchecked is set from a change until the value is checked against its domain.
	unchecked bool
	// precision marks the parent that a layer's statistics do not depend on.
	precision bool
	// first holds the value of a node that the plugin is still building.
	first []float64
}

// introduce describes a node, and gives it an id if it has none.
func (s *session) introduce(node engine.Node) *protocol.Neighbor {
	value := node.Value()
	id := slices.IndexFunc(s.peers, func(p *peer) bool { return p.value == value })
	if id < 0 {
		id, s.peers = len(s.peers), append(s.peers, &peer{node: node, value: value})
	}
	_, layer := engine.As[gwishart.Layer](node)
	_, scaleFree := engine.As[gwishart.ScaleFreeLayer](node)
	_, derived := engine.As[engine.Derived](node)
	return &protocol.Neighbor{
		Id: uint32(id), Shape: protocol.Ints[int64](value.Shape()), Info: protocol.InfoOf(node.Info()),
		Layer: layer, ScaleFree: scaleFree, Derived: derived, PerRow: expr.PerRow(node),
	}
}

func (s *session) children(children []engine.Child) (described []*protocol.Child) {
	for _, c := range children {
		described = append(described, &protocol.Child{Name: c.Name, Node: s.introduce(c.Node), Key: c.Key, Direct: c.Direct})
	}
	return described
}

func (s *session) peer(id uint32) (*peer, error) {
	if int64(id) >= int64(len(s.peers)) || s.peers[id].value == nil {
		return nil, fmt.Errorf("the unknown node id %d", id)
	}
	return s.peers[id], nil
}

// changed returns the watched values that the plugin lacks, and counts them as sent.
func (s *session) changed() (values []*protocol.Value) {
	for id, p := range s.peers {
		if p.watched && p.value != nil && p.seen != p.value.Version() {
			p.seen = p.value.Version()
			values = append(values, &protocol.Value{Node: uint32(id), Numbers: p.value.Data()})
		}
	}
	return values
}

func (s *session) apply(changes []*protocol.Change) (err error) {
	for _, change := range changes {
		switch c := change.Change.(type) {
		case *protocol.Change_Set:
			err = s.set(c.Set)
		case *protocol.Change_Block:
			err = s.setAll(c.Block)
		case *protocol.Change_Value:
			err = s.store(c.Value)
		default:
			err = errors.New("a change of an unknown kind")
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *session) store(value *protocol.Value) error {
	if own := s.peers[0]; value.Node == 0 && own.value == nil {
		own.first = value.Numbers
		return nil
	}
	p, err := s.peer(value.Node)
	if err != nil {
		return err
	}
	if !p.writable {
		return errors.New("a value for a node that it does not sample")
	}
	if err := checkNumbers(value.Numbers, len(p.value.Data())); err != nil {
		return err
	}
	copy(p.value.Edit(), value.Numbers)
	p.seen, p.unchecked = p.value.Version(), true
	return nil
}

func checkNumbers(numbers []float64, size int) error {
	if len(numbers) != size {
		return fmt.Errorf("a value of the wrong shape: %d numbers in place of %d", len(numbers), size)
	}
	if at := slices.IndexFunc(numbers, math.IsNaN); at >= 0 {
		return fmt.Errorf("NaN as element %d of a value", at+1)
	}
	return nil
}

// checkDomains ends a step. Until then a value may be a proposal, and lie anywhere.
func (s *session) checkDomains() error {
	for _, p := range s.peers {
		if !p.unchecked {
			continue
		}
		p.unchecked = false
		if err := checkDomain(p.value, p.node.Info().Domain); err != nil {
			return s.faultf("left a value outside its domain: %v", err)
		}
	}
	return nil
}

func checkDomain(value *engine.Value, domain engine.Domain) error {
	bounded, data := domain.Lower != 0 || domain.Upper != 0, value.Data()
	for i, x := range data {
		if !finite(x) || bounded && (x < domain.Lower || x > domain.Upper) ||
			domain.Kind == engine.Discrete && x != math.Trunc(x) || domain.Kind == engine.Adjacency && x != 0 && x != 1 {
			return fmt.Errorf("element %d is %v", i+1, x)
		}
	}
	if !square(domain.Kind) || len(data) == 0 {
		return nil
	}
	p := value.Shape()[0]
	for i := range p {
		if domain.Kind == engine.Adjacency && data[i*p+i] != 0 {
			return fmt.Errorf("variable %d is joined to itself", i+1)
		}
		for j := range i {
			if data[i*p+j] != data[j*p+i] {
				return fmt.Errorf("the matrix is not symmetric at [%d,%d]", i+1, j+1)
			}
		}
	}
	if domain.Kind == engine.PositiveDefinite && !new(mat.Cholesky).Factorize(mat.NewSymDense(p, data)) {
		return errors.New("the matrix is not positive definite")
	}
	return nil
}

func square(kind engine.Kind) bool {
	return kind == engine.Adjacency || kind == engine.PositiveDefinite
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
