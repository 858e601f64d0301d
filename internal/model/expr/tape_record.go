package expr

import (
	"fmt"
	"hash/maphash"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
)

// A recorder turns expressions into slots, one for each distinct computation.
type recorder struct {
	adjoints  engine.Adjoints
	recorded  map[*Expr]*slot
	nodes     map[*engine.Value]*slot
	computed  map[string]*slot
	constants map[uint64][]*slot
	indices   [][]int32
	seed      maphash.Seed
	count     int
	err       error
}

func newRecorder(adjoints engine.Adjoints) *recorder {
	return &recorder{
		adjoints: adjoints, recorded: map[*Expr]*slot{}, nodes: map[*engine.Value]*slot{},
		computed: map[string]*slot{}, constants: map[uint64][]*slot{}, seed: maphash.MakeSeed(),
	}
}

func (r *recorder) slot(n int, operands ...*slot) *slot {
	r.count++
	return &slot{id: r.count, len: n, operands: operands, varies: slices.ContainsFunc(operands, func(x *slot) bool { return x.varies })}
}

// operation returns the slot of an operation, whose name must tell it from any other on the same operands.
func (r *recorder) operation(name string, n int, bind func(*slot) step, operands ...*slot) *slot {
	key := fmt.Sprint(name, ":", n)
	for _, x := range operands {
		key += fmt.Sprint(" ", x.id)
	}
	if r.computed[key] == nil {
		r.computed[key] = r.slot(n, operands...)
		r.computed[key].bind = bind
	}
	return r.computed[key]
}

// each is an operation on each element of operands that are equally long, or single numbers.
func (r *recorder) each(name string, bind func(*slot) step, operands ...*slot) *slot {
	n := 1
	for _, x := range operands {
		n = max(n, x.len)
	}
	return r.operation(name, n, bind, operands...)
}

func selective(s *slot) *slot {
	s.selective = true
	return s
}

func (r *recorder) constant(data []float64) *slot {
	var hash uint64
	for _, x := range data {
		hash = maphash.Comparable(r.seed, hash^math.Float64bits(x))
	}
	for _, s := range r.constants[hash] {
		if slices.Equal(s.value, data) {
			return s
		}
	}
	s := r.slot(len(data))
	s.value, r.constants[hash] = data, append(r.constants[hash], s)
	return s
}

// number returns the slot's value, if that is a single constant.
func (s *slot) number() (x float64, ok bool) {
	if s.len == 1 && s.bind == nil && s.reads == nil {
		return s.value[0], true
	}
	return 0, false
}

func (r *recorder) node(v *engine.Value) *slot {
	if r.nodes[v] == nil {
		s := r.slot(len(v.Data()))
		s.value, s.adjoint, s.reads = v.Data(), r.adjoints(v), []*engine.Value{v}
		s.varies, r.nodes[v] = s.adjoint != nil, s
	}
	return r.nodes[v]
}

// record returns the slot of an expression. It may hold one number that serves every element.
func (r *recorder) record(e *Expr) *slot {
	if r.recorded[e] == nil {
		r.recorded[e] = r.translate(e)
	}
	return r.recorded[e]
}

// whole returns a slot with all of an expression's elements.
func (r *recorder) whole(e *Expr) *slot {
	s := r.record(e)
	if s.len == e.Len() {
		return s
	}
	return r.combine(e.Len(), term{weight: 1, x: s})
}

func (r *recorder) translate(e *Expr) *slot {
	switch e.op {
	case constant:
		return r.constant(e.data)
	case node:
		if e.definition != nil {
			return r.record(e.definition)
		}
		return r.node(e.value)
	case add:
		return r.combine(1, term{weight: 1, x: r.record(e.a)}, term{weight: 1, x: r.record(e.b)})
	case subtract:
		return r.combine(1, term{weight: 1, x: r.record(e.a)}, term{weight: -1, x: r.record(e.b)})
	case multiply:
		return r.multiply(r.record(e.a), r.record(e.b))
	case divide:
		return r.multiply(r.record(e.a), r.raise(r.record(e.b), -1))
	case power:
		a, b := r.record(e.a), r.record(e.b)
		if k, ok := b.number(); ok {
			return r.raise(a, k)
		}
		return r.each("^", bindPower, a, b)
	case call:
		if e.name == "sqrt" {
			return r.raise(r.record(e.a), 0.5)
		} else if bind := functionStep(e.name, e.fn); bind != nil {
			return r.each(e.name, bind, r.record(e.a))
		}
	case pair:
		if e.name == "min" || e.name == "max" {
			return selective(r.each(e.name, bindBetter(e.fn2), r.record(e.a), r.record(e.b)))
		}
	case extreme:
		return selective(r.operation("extreme "+e.name, 1, bindBest(e.fn2), r.record(e.a)))
	case filter:
		return r.operation("filter", e.Len(), bindFilter, r.whole(e.a), r.record(e.b))
	case gather:
		if e.a.op == stack {
			if s := r.splice(e); s != nil {
				return s
			}
		}
		return r.gather(r.record(e.a), e.index)
	case lookup:
		return selective(r.operation("lookup", e.Len(), bindLookup, r.whole(e.a), r.exact(e.b)))
	case product:
		return r.product(r.whole(e.a), r.whole(e.b), e.inner, e.width)
	case stack:
		return r.stack(e)
	}
	return r.exact(e)
}

// exact is a held slot that rounds just as [Expr.At] does, which an index or a comparison needs.
func (r *recorder) exact(e *Expr) *slot {
	if e.Constant() {
		return r.constant(e.data)
	}
	if r.err == nil && slices.ContainsFunc(e.roots, func(v *engine.Value) bool { return r.adjoints(v) != nil }) {
		r.err = fmt.Errorf("%w: an index, a comparison or a condition reads a node that the move changes", engine.ErrNoGradient)
	}
	s := r.slot(e.Len())
	s.reads = e.inputs
	s.bind = func(s *slot) step {
		return step{forward: func() {
			for i := range s.value {
				s.value[i] = e.At(i)
			}
		}}
	}
	return s
}

func (r *recorder) multiply(a, b *slot) *slot {
	if _, ok := b.number(); ok || b.len < a.len {
		a, b = b, a
	}
	switch k, ok := a.number(); {
	case ok:
		return r.combine(1, term{weight: k, x: b})
	case a.len == 1:
		return r.combine(1, term{weight: 1, scale: a, x: b})
	case a.id > b.id:
		a, b = b, a
	}
	return r.each("*", bindMultiply, a, b)
}

func (r *recorder) raise(a *slot, k float64) *slot {
	switch x, ok := a.number(); {
	case ok:
		return r.constant([]float64{math.Pow(x, k)})
	case k == 0:
		return r.constant([]float64{1})
	case k == 1:
		return a
	case k == 2:
		return r.multiply(a, a)
	case k == -1:
		return r.each("1/", bindReciprocal, a)
	case k == 0.5:
		return r.each("sqrt", bindRoot, a)
	case k == -0.5:
		return r.raise(r.raise(a, 0.5), -1)
	case k == math.Trunc(k) && k > 2 && k <= 16:
		half := math.Floor(k / 2)
		return r.multiply(r.raise(a, half), r.raise(a, k-half))
	case k == math.Trunc(k) && k < -1 && k >= -16:
		return r.raise(r.raise(a, -1), -k)
	}
	return r.each("^", bindPower, a, r.constant([]float64{k}))
}
