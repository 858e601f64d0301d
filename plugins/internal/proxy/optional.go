package proxy

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

type layer struct{ *node }

// Scatter returns the last sound statistics after a fault.
func (l layer) Scatter() (float64, *mat.SymDense) {
	n := l.node
	if n.known.scatterAt != n.stamp(false) || n.session.volatile {
		n.inspect(&protocol.Want{Scatter: true})
	}
	return n.known.count, n.known.scatter
}

type scaleFree struct{ layer }

func (s *session) queueRescale(factors []float64) {
	s.epoch++
	s.rescales = append(s.rescales, &protocol.Rescale{Factors: slices.Clone(factors)})
}

// Rescale travels with the next request, unless it may change a value that others read.
func (l scaleFree) Rescale(ctx context.Context, factors []float64) error {
	s := l.session
	s.queueRescale(factors)
	if len(l.value.Data()) == 0 {
		return nil
	}
	if _, err := s.call(ctx, &protocol.HostMessage{Body: &protocol.HostMessage_Inspect{}}); err != nil {
		return err
	}
	return s.checkDomains()
}

func (n *node) Record(rng *engine.Rand) error {
	if !n.features.Records {
		return nil
	}
	// Recording leaves the chain as it is, so only the traces can be out of date.
	n.known.tracesAt = 0
	_, err := n.session.call(context.Background(), &protocol.HostMessage{Body: &protocol.HostMessage_Record{Record: protocol.SeedOf(rng)}})
	return err
}

func (n *node) Publish(ctx context.Context, states [][]byte) (engine.Findings, error) {
	if !n.features.Records {
		return engine.Findings{}, nil
	}
	s := n.session
	s.epoch++
	reply, err := s.call(ctx, &protocol.HostMessage{Body: &protocol.HostMessage_Publish{Publish: &protocol.Publish{States: states}}})
	if err != nil {
		return engine.Findings{}, err
	}
	findings, err := reply.Findings.Engine()
	if err != nil {
		return findings, s.faultf("published %v", err)
	}
	return findings, nil
}

// reads holds what each term or derived element reads, from its first use on.
type reads struct {
	n       *node
	fetched bool
	items   []*protocol.Reads
}

func (r *reads) all() []*protocol.Reads {
	if s := r.n.session; !r.fetched {
		r.fetched, r.items = true, s.query(&protocol.HostMessage{Body: &protocol.HostMessage_Reads{}}).GetReads()
		if err := r.check(); err != nil {
			r.items = nil
			s.reject("sent %v", err)
		}
	}
	return r.items
}

func (r *reads) check() error {
	if size := len(r.n.value.Data()); r.n.features.Derived && len(r.items) != size {
		return fmt.Errorf("reads of the wrong shape: %d in place of %d", len(r.items), size)
	}
	for _, item := range r.items {
		if len(item.Nodes) != len(item.Indices) {
			return fmt.Errorf("reads of the wrong shape: %d nodes and %d indices", len(item.Nodes), len(item.Indices))
		}
		for k, id := range item.Nodes {
			p, err := r.n.session.peer(id)
			if err != nil {
				return err
			}
			if index, size := item.Indices[k], len(p.value.Data()); index < engine.AllElements || index >= int64(size) {
				return fmt.Errorf("the index %d, for a value of %d numbers", index, size)
			}
		}
	}
	return nil
}

// Reads is that of a factored or a derived node. Any other has one term, which reads everything.
func (n *node) Reads(item int, visit func(*engine.Value, int)) {
	if !n.features.Factored && !n.features.Derived {
		for _, p := range n.session.peers {
			visit(p.value, engine.AllElements)
		}
	} else if items := n.reads.all(); item < len(items) {
		for k, id := range items[item].Nodes {
			visit(n.session.peers[id].value, int(items[item].Indices[k]))
		}
	}
}

// numbers makes a request whose reply is size numbers. After a fault they are NaN.
func (n *node) numbers(request *protocol.HostMessage, size int) []float64 {
	numbers := n.session.query(request).GetNumbers()
	if err := checkNumbers(numbers, size); err != nil {
		n.session.reject("sent %v", err)
	}
	if n.session.err != nil {
		return slices.Repeat([]float64{math.NaN()}, size)
	}
	return numbers
}

func (n *node) Terms() int {
	if !n.features.Factored && !n.features.Derived {
		return 1
	}
	return len(n.reads.all())
}

func (n *node) LogTerm(term int) float64 {
	if !n.features.Factored || n.features.Derived {
		return n.LogDensity()
	}
	return n.numbers(&protocol.HostMessage{Body: &protocol.HostMessage_Term{Term: int64(term)}}, 1)[0]
}

// derived fetches all elements in one round trip, whenever a parent has changed.
type derived struct {
	*node
	elements []float64
	at       uint64
}

func (d *derived) Compute(index int) float64 {
	if n := d.node; d.at != n.stamp(true) || n.session.volatile {
		d.elements = n.numbers(&protocol.HostMessage{Body: &protocol.HostMessage_Compute{}}, len(n.value.Data()))
		d.at = n.stamp(true)
	}
	return d.elements[index]
}
