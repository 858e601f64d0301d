package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/wishbone/wishbone/internal/base/headroom"
)

// usage is memory in bytes, by how it grows with the chains.
type usage struct {
	shared float64 // held once
	open   float64 // by each open chain
	pooled float64 // by the summary, for each chain
	result float64 // by the summary, once
}

func (u *usage) add(each usage, count float64) {
	u.shared += count * each.shared
	u.open += count * each.open
	u.pooled += count * each.pooled
	u.result += count * each.result
}

// peak is the most that a run holds, when it samples so many chains at once and pools so many.
func (u usage) peak(open, pooled int) float64 {
	return u.shared + max(float64(open)*u.open, u.result+float64(pooled)*u.pooled)
}

// footprint is the estimate of a model's memory. It grows while the model is compiled,
// each time before the memory is taken, and is settled after that.
type footprint struct {
	room   headroom.Room
	pooled int // the number of chains for which compiling demands room

	mu       sync.Mutex
	settled  bool
	surveyed map[string]bool // the types whose nodes have been counted
	held     map[*Data]bool
	squares  usage
	cells    usage
	order    int // of the largest matrix
}

func newFootprint(ctx context.Context, chains int) *footprint {
	f := &footprint{room: headroom.Left(ctx), pooled: 1, surveyed: map[string]bool{}, held: map[*Data]bool{}}
	if headroom.WholeRun(ctx) {
		f.pooled = chains
	}
	return f
}

func (f *footprint) settle() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.settled = true
}

func (f *footprint) total() usage {
	u := f.squares
	u.add(f.cells, 1)
	return u
}

// seats returns how many of the chains can be open at once.
func (f *footprint) seats(chains int) int {
	u := f.total()
	for chains > 1 && u.peak(chains, 0) > f.room.Bytes {
		chains--
	}
	return chains
}

// admit refuses a run that does not fit even with its chains one after another.
func (f *footprint) admit(chains int) error {
	u, room := f.total(), f.room.Bytes
	need := u.peak(1, chains)
	if need <= room {
		return nil
	}
	cure := "use fewer rows or columns"
	if squares := f.squares.peak(1, chains); squares > f.cells.peak(1, chains) {
		// Memory goes with the square of the variables.
		cure = fmt.Sprintf("use at most about %.0f of the %d variables", math.Floor(float64(f.order)*math.Sqrt(room/need)*0.095)*10, f.order)
	}
	if u.peak(1, 1) <= room {
		cure = fmt.Sprintf("lower the chains from %d to %.0f, %s", chains, math.Floor((room-u.shared-u.result)/u.pooled), cure)
	}
	return &SpecError{Err: fmt.Errorf("the run needs about %s of memory, even with one chain at a time, and %s leaves %s; %s, or give it more memory",
		headroom.Format(need), f.room.Limit, headroom.Format(room), cure)}
}

// claimCells counts a data set whose every cell a node asks for. Each chain
// may keep a working copy, a centred one and the like.
func (f *footprint) claimCells(d *Data) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.settled {
		return nil
	}
	if !f.held[d] {
		f.held[d] = true
		f.cells.add(usage{shared: 8, open: 16, result: 16}, float64(d.Rows())*float64(len(d.info.Columns)))
	}
	return f.admit(f.pooled)
}

// ClaimSquare implements [headroom.Ledger]. The first claim of a type counts all the nodes
// of that type, so that a model of several groups is judged whole.
func (s scope) ClaimSquare(int) error {
	m := s.v.graph.model
	f, kind := m.footprint, m.spec.Nodes[s.v.name].Type()
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.settled || f.surveyed[kind] {
		return nil
	}
	f.surveyed[kind] = true
	for name, config := range m.spec.Nodes {
		if config == nil || config.Type() != kind {
			continue
		}
		probe := &survey{scope: scope{s.ctx, &vertex{graph: &modelGraph{model: m, byName: map[string]*vertex{}}, name: name}}}
		_, _ = config.NewNode(s.ctx, probe) // it stops at its claim, and the build reports any fault
		f.order = max(f.order, probe.order)
		// The bytes for each element are fitted to the peaks of Gaussian runs of 1 and 4 chains.
		elements := float64(probe.order) * float64(probe.order)
		each := usage{shared: 8, open: 75, pooled: 35, result: 50}
		if probe.bare {
			each = usage{shared: 8, open: 40, result: 24} // the graph, K and its scale, and room for a layer's cross-products
		}
		f.squares.add(each, elements*float64(max(len(m.readers(name)), 1)))
	}
	return f.admit(f.pooled)
}

// ClaimBareSquare implements [headroom.Ledger]. The survey tells the two claims apart.
func (s scope) ClaimBareSquare(order int) error { return s.ClaimSquare(order) }

// readers returns the configs that name the given node.
func (m *Model) readers(name string) (configs []NodeConfig) {
	for other, config := range m.spec.Nodes {
		if other != name && mentions(encode(config, nil), name) {
			configs = append(configs, config)
		}
	}
	return configs
}

// Readers returns the configs that name the node being built, so that it can leave out what none of them needs.
func (s scope) Readers() []NodeConfig { return s.v.graph.model.readers(s.v.name) }

// survey is a scope that only takes down a node's claim.
type survey struct {
	scope
	order int
	bare  bool
}

var errSurveyed = errors.New("the node was only asked for its size")

func (s *survey) ClaimSquare(order int) error {
	s.order = order
	return errSurveyed
}

func (s *survey) ClaimBareSquare(order int) error {
	s.bare = true
	return s.ClaimSquare(order)
}

func (s *survey) Parent(string, string) (Node, error) { return nil, errSurveyed }
