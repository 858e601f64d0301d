package main

import (
	"math"
	"slices"
	"strings"
)

// A kernel is a Go signature and the description of its body.
type kernel struct {
	name   string
	params string // as in Go; every parameter is eight bytes wide
	result string // "", "float64" or "bool"
	body   func(*builder)
}

// A slot is a parameter or result in the caller's frame.
type slot struct {
	name   string
	offset int
}

// A builder adds register allocation and loops to a machine, for one kernel.
type builder struct {
	machine
	lanes              int
	params             []string
	freeVecs, freeRegs int
	vecs, regs         int
	labels             label
}

func (k kernel) emit(m machine) {
	b := &builder{machine: m}
	b.lanes, b.vecs, b.regs = m.size()
	b.freeVecs, b.freeRegs = b.vecs, b.regs
	for param := range strings.SplitSeq(k.params, ",") {
		b.params = append(b.params, strings.Fields(param)[0])
	}
	m.begin(k.name, 8*len(b.params)+map[string]int{"float64": 8, "bool": 1}[k.result])
	k.body(b)
	m.ret()
}

func (b *builder) slot(name string) slot {
	i := slices.Index(b.params, name)
	if i < 0 {
		panic("no parameter " + name)
	}
	return slot{name, 8 * i}
}

func (b *builder) result() slot { return slot{"ret", 8 * len(b.params)} }

func (b *builder) newLabel() label {
	b.labels++
	return b.labels
}

func (b *builder) newReg() reg {
	if b.freeRegs--; b.freeRegs < 0 {
		panic("out of integer registers")
	}
	return reg(b.regs - b.freeRegs - 1)
}

func (b *builder) newVec() vec {
	if b.freeVecs--; b.freeVecs < 0 {
		panic("out of vector registers")
	}
	return vec(b.vecs - b.freeVecs - 1)
}

func (b *builder) newVecs(n int) []vec {
	vs := make([]vec, n)
	for i := range vs {
		vs[i] = b.newVec()
	}
	return vs
}

// scope frees the registers that body takes.
func (b *builder) scope(body func()) {
	vecs, regs := b.freeVecs, b.freeRegs
	body()
	b.freeVecs, b.freeRegs = vecs, regs
}

// arg loads an integer or pointer parameter.
func (b *builder) arg(name string) reg {
	r := b.newReg()
	b.intArg(r, b.slot(name))
	return r
}

// stride loads a count of floats as a count of bytes.
func (b *builder) stride(name string) reg {
	r := b.arg(name)
	b.toBytes(r)
	return r
}

// scalar loads a float parameter into all lanes.
func (b *builder) scalar(name string) vec {
	v := b.newVec()
	b.floatArg(v, b.slot(name))
	return v
}

func (b *builder) number(x float64) vec {
	v := b.newVec()
	b.constant(v, math.Float64bits(x))
	return v
}

func (b *builder) copyOf(src reg) reg {
	r := b.newReg()
	b.move(r, src)
	return r
}

// repeat runs body as often as the parameter says, which may be never.
func (b *builder) repeat(param string, body func()) {
	top, done := b.newLabel(), b.newLabel()
	count := b.arg(param)
	b.jumpIf(count, equal, 0, done)
	b.mark(top)
	body()
	b.countDown(count, top)
	b.mark(done)
}

// split covers the count in a parameter with pieces, each time taking the
// first of the sizes that fits. The sizes must include 1. If the first is not
// the largest, it is taken only while the rest is too much for the largest.
func (b *builder) split(param string, sizes []int, body func(size int)) {
	n, top, done := b.arg(param), b.newLabel(), b.newLabel()
	entries, least := make([]label, len(sizes)), slices.Clone(sizes)
	if largest := slices.Max(sizes); largest > sizes[0] {
		least[0] = largest + 8
	}
	b.mark(top)
	for i := range sizes {
		entries[i] = b.newLabel()
		b.jumpIf(n, atLeast, least[i], entries[i])
	}
	b.jump(done)
	for i, size := range sizes {
		b.mark(entries[i])
		b.scope(func() { body(size) })
		b.addConst(n, -size)
		if i == 0 {
			b.jumpIf(n, atLeast, least[0], entries[0])
		}
		b.jumpIf(n, equal, 0, done)
		b.jump(top)
	}
	b.mark(done)
}

// A block is a run of whole vectors, or one part of a vector.
type block struct{ count, lanes int }

// at addresses vector i of the block that starts at base.
func (k block) at(base reg, i int) mem { return mem{base, i * k.lanes, k.lanes} }

// sweep walks the pointers over n floats, in blocks of the given numbers of
// vectors and then in halves of a vector. The blocks depend on n alone, so
// results do not depend on alignment.
func (b *builder) sweep(counts []int, pointers []reg, body func(block)) {
	var sizes []int
	for _, count := range counts {
		sizes = append(sizes, count*b.lanes)
	}
	for size := b.lanes / 2; size > 0; size /= 2 {
		sizes = append(sizes, size)
	}
	b.split("n", sizes, func(size int) {
		body(block{max(size/b.lanes, 1), min(size, b.lanes)})
		for _, p := range pointers {
			b.addConst(p, 8*size)
		}
	})
}

// sweepEach is sweep for a body that handles one vector at a time.
func (b *builder) sweepEach(pointers []reg, body func(at func(reg) mem)) {
	b.sweep([]int{4, 2, 1}, pointers, func(k block) {
		for i := range k.count {
			b.scope(func() { body(func(base reg) mem { return k.at(base, i) }) })
		}
	})
}

func (b *builder) loaded(src mem) vec {
	v := b.newVec()
	b.load(v, src)
	return v
}

func (b *builder) loadBlock(k block, base reg) []vec {
	vs := make([]vec, k.count)
	for i := range vs {
		vs[i] = b.loaded(k.at(base, i))
	}
	return vs
}

func (b *builder) storeBlock(k block, base reg, vs []vec) {
	for i, v := range vs {
		b.store(k.at(base, i), v)
	}
}

func (b *builder) zeros(n int) []vec {
	vs := b.newVecs(n)
	for _, v := range vs {
		b.zero(v)
	}
	return vs
}
