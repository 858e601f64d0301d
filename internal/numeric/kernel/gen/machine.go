package main

type (
	reg   int // an integer register
	vec   int // a vector register
	label int
)

// A mem is the first lanes floats at base + 8·offset. lanes is a power of two.
type mem struct {
	base          reg
	offset, lanes int
}

// A vectorOp works lane by lane on two operands.
type vectorOp int

const (
	add vectorOp = iota
	sub
	mul
	div
	maximum // passes on a NaN in the first operand
	minimum // likewise
	addBits // adds as 64-bit integers
	andBits
	orBits
	xorBits
)

// A condition compares two integers.
type condition int

const (
	equal condition = iota
	less
	atLeast
)

// A machine writes the assembly of one instruction set. Destinations come
// first, and may be the same registers as operands.
type machine interface {
	// size gives the floats in a vector and the numbers of usable registers.
	size() (lanes, vecs, regs int)
	// source returns all that has been written, as an assembly file.
	source() string

	begin(name string, frame int)
	ret()
	mark(l label)
	jump(l label)
	jumpIf(r reg, c condition, value int, l label)
	jumpIfAbove(r, limit reg, l label) // unsigned
	countDown(r reg, l label)          // r--, then jumps unless r is 0

	intArg(dst reg, s slot)
	floatArg(dst vec, s slot) // fills all lanes
	setBool(s slot, value bool)
	setSum(s slot, v vec) // the sum of the lanes; may spoil any vector register

	move(dst, src reg)
	loadInt(dst, address reg)
	addConst(dst reg, value int)
	addInt(dst, src reg)
	mulInt(dst, src reg)
	toBytes(r reg)                  // r *= 8
	addFloats(dst, base, count reg) // dst = base + 8·count

	zero(dst vec)
	constant(dst vec, bits uint64)
	broadcast(dst vec, base reg, offset int)
	load(dst vec, src mem) // clears the other lanes
	store(dst mem, src vec)
	prefetch(base reg, offset int) // never faults

	op(o vectorOp, dst, x, y vec)
	sqrt(dst, x vec)
	below(mask, x, y vec)     // marks the lanes where x < y; only the last mask made may be used
	blend(dst, src, mask vec) // copies the marked lanes
	shiftLeft(dst, x vec, bits int)
	shiftRight(dst, x vec, bits int)
	mulAdd(acc, x, y vec)                 // acc += x·y, rounded once
	mulSub(acc, x, y vec)                 // acc -= x·y, rounded once
	mulAddMem(acc, x vec, y mem, tmp vec) // acc += x·y, rounded once
	horner(p, x, c vec)                   // p = p·x + c, rounded once
	transpose(rows, tmp []vec)            // in place; both hold one vector per lane
}
