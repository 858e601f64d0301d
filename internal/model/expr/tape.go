package expr

import (
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// Tape evaluates expressions over whole vectors, and differentiates them in reverse mode.
//
// It reads through deterministic nodes, and computes a part that occurs twice once. A part
// that reads no value with an adjoint is held: it is computed again only when a node that it
// reads has changed. No method allocates.
type Tape struct {
	values, adjoints [][]float64
	// held are the slots that do not vary, operands first.
	held    []*slot
	watched []*engine.Value
	version uint64
	started bool

	forward, backward []func()
	// sums holds every adjoint that the tape owns.
	sums []float64
}

// A slot is one vector on a tape, and the operation that computes it.
type slot struct {
	id, len  int
	operands []*slot
	// bind makes the operation's step, once all slices are in place. It is nil where the numbers are a node's or constant.
	bind func(s *slot) step
	// linear is set if the operation is a linear combination.
	linear *combination

	value, adjoint []float64
	varies         bool
	// selective is set if the operation may ignore elements of its operands. Below it slots are guarded:
	// an element whose adjoint is 0 may be NaN or infinite, and must pass on nothing.
	selective, guarded bool
	uses               int

	// reads are the nodes that a held slot reads itself, and version the sum of theirs when it last did.
	reads   []*engine.Value
	version uint64
	changed bool
	refresh func()
}

// A step sets a slot's value, and adds to its operands' adjoints. It never changes the slot's own adjoint.
type step struct{ forward, backward func() }

// NewTape compiles the roots. The error has the cause [engine.ErrNoGradient] if a value
// that varies feeds a comparison or an index.
func NewTape(adjoints engine.Adjoints, roots ...*Expr) (*Tape, error) {
	r := newRecorder(adjoints)
	tops := make([]*slot, len(roots))
	for k, e := range roots {
		tops[k] = r.record(e)
	}
	if r.err != nil {
		return nil, r.err
	}
	for _, s := range schedule(tops) {
		r.merge(s)
	}
	order, t := schedule(tops), &Tape{}
	t.allocate(order, tops)
	for _, s := range order {
		t.add(s)
	}
	for k, s := range tops {
		if own := t.adjoints[k]; own != nil && &own[0] != &s.adjoint[0] {
			t.backward = append(t.backward, func() { kernel.Axpy(s.adjoint, 1, own) })
		}
	}
	slices.Reverse(t.backward)
	return t, nil
}

// schedule lists the slots that the tops need, operands first, and counts their uses.
func schedule(tops []*slot) (order []*slot) {
	seen := map[*slot]bool{}
	var visit func(s *slot)
	visit = func(s *slot) {
		if !seen[s] {
			seen[s], s.uses = true, 0
			for _, x := range s.operands {
				visit(x)
			}
			order = append(order, s)
		}
		s.uses++
	}
	for _, s := range tops {
		visit(s)
	}
	return order
}

// allocate gives out the slices. A term that only one sum uses shares that sum's adjoint.
func (t *Tape) allocate(order, tops []*slot) {
	owner := map[*slot]*slot{}
	var owned []*[]float64
	own := func(adjoint *[]float64, n int) {
		*adjoint, owned = make([]float64, n), append(owned, adjoint)
	}
	for _, s := range slices.Backward(order) {
		for _, x := range s.operands {
			x.guarded = x.guarded || s.guarded || s.selective
		}
		if s.bind == nil {
			continue
		}
		s.value = make([]float64, s.len)
		if s.varies && owner[s] == nil {
			own(&s.adjoint, s.len)
		}
		for _, x := range s.sharers() {
			owner[x] = s
		}
	}
	t.adjoints = make([][]float64, len(tops))
	for k, s := range tops {
		if s.varies && (s.bind == nil || s.uses > 1) {
			own(&t.adjoints[k], s.len)
		}
	}
	for _, adjoint := range owned {
		t.sums = append(t.sums, *adjoint...)
	}
	rest := t.sums
	for _, adjoint := range owned {
		n := len(*adjoint)
		*adjoint, rest = rest[:n:n], rest[n:]
	}
	for _, s := range slices.Backward(order) {
		if owner[s] != nil {
			s.adjoint = owner[s].adjoint
		}
	}
	for k, s := range tops {
		if t.values = append(t.values, s.value); t.adjoints[k] == nil {
			t.adjoints[k] = s.adjoint
		}
	}
}

func (t *Tape) add(s *slot) {
	var work step
	if s.bind != nil {
		work = s.bind(s)
	}
	switch {
	case !s.varies:
		s.refresh = work.forward
		t.held, t.watched = append(t.held, s), union(t.watched, s.reads)
	case s.bind != nil:
		t.forward, t.backward = append(t.forward, work.forward), append(t.backward, work.backward)
	}
}

func versionOf(values []*engine.Value) (sum uint64) {
	for _, v := range values {
		sum += v.Version()
	}
	return sum
}

// Forward evaluates the roots from the nodes' current values, and clears their adjoints.
func (t *Tape) Forward() {
	if version := versionOf(t.watched); version != t.version || !t.started {
		t.refresh()
		t.version, t.started = version, true
	}
	for _, run := range t.forward {
		run()
	}
	clear(t.sums)
}

func (t *Tape) refresh() {
	for _, s := range t.held {
		version := versionOf(s.reads)
		s.changed, s.version = !t.started || version != s.version, version
		for _, x := range s.operands {
			s.changed = s.changed || x.changed
		}
		if s.changed && s.refresh != nil {
			s.refresh()
		}
	}
}

// Backward passes the roots' adjoints on to the nodes', to which it adds. Call it at most once after each Forward.
func (t *Tape) Backward() {
	for _, run := range t.backward {
		run()
	}
}

// Value returns a root's elements for reading, or one number that serves them all.
// The slice stays the same for the life of the tape.
func (t *Tape) Value(root int) []float64 { return t.values[root] }

// Adjoint returns where to put, after Forward, the derivatives with respect to a root's Value.
// It is nil if the root reads nothing that varies, and stays the same for the life of the tape.
func (t *Tape) Adjoint(root int) []float64 { return t.adjoints[root] }

// HeldVersion is that of the held nodes at the last Forward. While it stays the same, so do the roots without an adjoint.
func (t *Tape) HeldVersion() uint64 { return t.version }
