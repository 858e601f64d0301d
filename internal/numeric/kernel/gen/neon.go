package main

import (
	"fmt"
	"strings"
)

// neon is the machine for arm64.
type neon struct{ listing }

// These registers are the machine's own, for operations that take two instructions.
const (
	spareReg reg = 16
	spareVec vec = 31
)

func (m *neon) size() (lanes, vecs, regs int) { return 2, int(spareVec), int(spareReg) }
func (m *neon) source() string                { return includes + strings.Join(m.text, "\n") + "\n" }

func rn(r reg) string     { return fmt.Sprint("R", int(r)) }
func fn(v vec) string     { return fmt.Sprint("F", int(v)) }
func d2(v vec) string     { return fmt.Sprintf("V%d.D2", v) }
func b16(v vec) string    { return fmt.Sprintf("V%d.B16", v) }
func offset(a mem) string { return fmt.Sprintf("%d(%s)", 8*a.offset, rn(a.base)) }

// word encodes an instruction that Go's assembler lacks.
func (m *neon) word(name string, opcode uint32, dst, x, y vec) {
	m.put("WORD", fmt.Sprintf("$0x%08x // %s V%d, V%d, V%d", opcode|uint32(y<<16|x<<5|dst), name, y, x, dst))
}

func (m *neon) begin(name string, frame int) { m.function(name+entrySuffix, frame) }
func (m *neon) ret()                         { m.put("RET") }

func (m *neon) jumpIf(r reg, c condition, value int, l label) {
	m.put("CMP", imm(value), rn(r))
	m.put([]string{equal: "BEQ", less: "BLT", atLeast: "BGE"}[c], l.String())
}

func (m *neon) jumpIfAbove(r, limit reg, l label) {
	m.put("CMP", rn(limit), rn(r))
	m.put("BHI", l.String())
}

func (m *neon) countDown(r reg, l label) {
	m.put("SUBS", "$1", rn(r))
	m.put("BNE", l.String())
}

func (m *neon) intArg(dst reg, s slot) { m.put("MOVD", s.String(), rn(dst)) }

func (m *neon) floatArg(dst vec, s slot) {
	m.intArg(spareReg, s)
	m.put("VDUP", rn(spareReg), d2(dst))
}

func (m *neon) setBool(s slot, value bool) {
	m.put("MOVD", map[bool]string{false: "$0", true: "$1"}[value], rn(spareReg))
	m.put("MOVB", rn(spareReg), s.String())
}

func (m *neon) setSum(s slot, v vec) {
	m.word("FADDP", 0x6e60d400, v, v, v)
	m.put("FMOVD", fn(v), s.String())
}

func (m *neon) move(dst, src reg)              { m.put("MOVD", rn(src), rn(dst)) }
func (m *neon) loadInt(dst, from reg)          { m.put("MOVD", offset(mem{base: from}), rn(dst)) }
func (m *neon) addConst(dst reg, value int)    { m.put("ADD", imm(value), rn(dst)) }
func (m *neon) addInt(dst, src reg)            { m.put("ADD", rn(src), rn(dst)) }
func (m *neon) mulInt(dst, src reg)            { m.put("MUL", rn(src), rn(dst)) }
func (m *neon) toBytes(r reg)                  { m.put("LSL", "$3", rn(r)) }
func (m *neon) addFloats(dst, base, count reg) { m.put("ADD", rn(count)+"<<3", rn(base), rn(dst)) }
func (m *neon) zero(dst vec)                   { m.put("VMOVI", "$0", b16(dst)) }

func (m *neon) constant(dst vec, bits uint64) {
	m.put("MOVD", fmt.Sprintf("$0x%016x", bits), rn(spareReg))
	m.put("VDUP", rn(spareReg), d2(dst))
}

func (m *neon) broadcast(dst vec, base reg, offset int) {
	if offset != 0 {
		m.put("ADD", imm(8*offset), rn(base), rn(spareReg))
		base = spareReg
	}
	m.put("VLD1R", "("+rn(base)+")", "["+d2(dst)+"]")
}

func neonMove(lanes int) string { return []string{1: "FMOVD", 2: "FMOVQ"}[lanes] }

func (m *neon) load(dst vec, src mem)  { m.put(neonMove(src.lanes), offset(src), fn(dst)) }
func (m *neon) store(dst mem, src vec) { m.put(neonMove(dst.lanes), fn(src), offset(dst)) }

func (m *neon) prefetch(base reg, floats int) {
	m.put("PRFM", offset(mem{base: base, offset: floats}), "PLDL1KEEP")
}

func (m *neon) op(o vectorOp, dst, x, y vec) {
	instruction := []struct {
		name   string
		opcode uint32
	}{
		add: {"FADD", 0x4e60d400}, sub: {"FSUB", 0x4ee0d400}, mul: {"FMUL", 0x6e60dc00}, div: {"FDIV", 0x6e60fc00},
		maximum: {"FMAX", 0x4e60f400}, minimum: {"FMIN", 0x4ee0f400},
		addBits: {"ADD", 0x4ee08400}, andBits: {"AND", 0x4e201c00}, orBits: {"ORR", 0x4ea01c00}, xorBits: {"EOR", 0x6e201c00},
	}[o]
	m.word(instruction.name, instruction.opcode, dst, x, y)
}

func (m *neon) sqrt(dst, x vec)                 { m.word("FSQRT", 0x6ee1f800, dst, x, 0) }
func (m *neon) shiftLeft(dst, x vec, bits int)  { m.put("VSHL", imm(bits), d2(x), d2(dst)) }
func (m *neon) shiftRight(dst, x vec, bits int) { m.put("VUSHR", imm(bits), d2(x), d2(dst)) }
func (m *neon) mulAdd(acc, x, y vec)            { m.put("VFMLA", d2(y), d2(x), d2(acc)) }
func (m *neon) mulSub(acc, x, y vec)            { m.put("VFMLS", d2(y), d2(x), d2(acc)) }
func (m *neon) copy(dst, src vec)               { m.put("VMOV", b16(src), b16(dst)) }

func (m *neon) below(mask, x, y vec)     { m.word("FCMGT", 0x6ee0e400, mask, y, x) }
func (m *neon) blend(dst, src, mask vec) { m.word("BIT", 0x6ea01c00, dst, src, mask) }

func (m *neon) mulAddMem(acc, x vec, y mem, tmp vec) {
	m.load(tmp, y)
	m.mulAdd(acc, x, tmp)
}

func (m *neon) horner(p, x, c vec) {
	m.copy(spareVec, c)
	m.mulAdd(spareVec, p, x)
	m.copy(p, spareVec)
}

func (m *neon) transpose(rows, tmp []vec) {
	m.put("VZIP1", d2(rows[1]), d2(rows[0]), d2(tmp[0]))
	m.put("VZIP2", d2(rows[1]), d2(rows[0]), d2(rows[1]))
	m.copy(rows[0], tmp[0])
}
