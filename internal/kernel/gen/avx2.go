package main

import (
	"fmt"
	"slices"
	"strings"
)

// avx2 is the machine for amd64 with AVX2 and FMA.
type avx2 struct {
	text      []string
	constants []uint64
}

// R15 is left out because dynamic linking uses it to reach the constants.
func amd64Regs() []string {
	return strings.Fields("AX BX CX DX SI DI R8 R9 R10 R11 R12 R13 R14")
}

func (m *avx2) size() (lanes, vecs, regs int) { return 4, 16, len(amd64Regs()) }

func (m *avx2) source() string {
	lines := []string{`#include "textflag.h"`, ""}
	for i, bits := range m.constants {
		lines = append(lines, fmt.Sprintf("DATA constants<>+%d(SB)/8, $0x%016x", 8*i, bits))
	}
	lines = append(lines, fmt.Sprintf("GLOBL constants<>(SB), RODATA|NOPTR, $%d", 8*len(m.constants)))
	return strings.Join(append(lines, m.text...), "\n") + "\n"
}

func (m *avx2) put(name string, operands ...string) {
	m.text = append(m.text, strings.TrimRight("\t"+name+" "+strings.Join(operands, ", "), " "))
}

func gp(r reg) string      { return amd64Regs()[r] }
func xmm(v vec) string     { return fmt.Sprint("X", int(v)) }
func ymm(v vec) string     { return fmt.Sprint("Y", int(v)) }
func imm(value int) string { return fmt.Sprint("$", value) }
func address(a mem) string { return fmt.Sprintf("%d(%s)", 8*a.offset, gp(a.base)) }

func (l label) String() string { return fmt.Sprint("l", int(l)) }
func (s slot) String() string  { return fmt.Sprintf("%s+%d(FP)", s.name, s.offset) }

func (m *avx2) begin(name string, frame int) {
	m.text = append(m.text, "", fmt.Sprintf("TEXT ·%s(SB), NOSPLIT, $0-%d", name, frame))
}

func (m *avx2) ret() {
	m.put("VZEROUPPER")
	m.put("RET")
}

func (m *avx2) mark(l label) { m.text = append(m.text, l.String()+":") }
func (m *avx2) jump(l label) { m.put("JMP", l.String()) }

func (m *avx2) jumpIf(r reg, c condition, value int, l label) {
	m.put("CMPQ", gp(r), imm(value))
	m.put([]string{equal: "JEQ", less: "JLT", atLeast: "JGE"}[c], l.String())
}

func (m *avx2) jumpIfAbove(r, limit reg, l label) {
	m.put("CMPQ", gp(r), gp(limit))
	m.put("JHI", l.String())
}

func (m *avx2) countDown(r reg, l label) {
	m.put("DECQ", gp(r))
	m.put("JNE", l.String())
}

func (m *avx2) intArg(dst reg, s slot)   { m.put("MOVQ", s.String(), gp(dst)) }
func (m *avx2) floatArg(dst vec, s slot) { m.put("VBROADCASTSD", s.String(), ymm(dst)) }

func (m *avx2) setBool(s slot, value bool) {
	m.put("MOVB", map[bool]string{false: "$0", true: "$1"}[value], s.String())
}

func (m *avx2) setSum(s slot, v vec) {
	sum, tmp := xmm(v), xmm(v^1)
	m.put("VEXTRACTF128", "$1", ymm(v), tmp)
	m.put("VADDPD", tmp, sum, sum)
	m.put("VUNPCKHPD", sum, sum, tmp)
	m.put("VADDSD", tmp, sum, sum)
	m.put("VMOVSD", sum, s.String())
}

func (m *avx2) move(dst, src reg)           { m.put("MOVQ", gp(src), gp(dst)) }
func (m *avx2) loadInt(dst, from reg)       { m.put("MOVQ", address(mem{base: from}), gp(dst)) }
func (m *avx2) addConst(dst reg, value int) { m.put("ADDQ", imm(value), gp(dst)) }
func (m *avx2) addInt(dst, src reg)         { m.put("ADDQ", gp(src), gp(dst)) }
func (m *avx2) mulInt(dst, src reg)         { m.put("IMULQ", gp(src), gp(dst)) }
func (m *avx2) toBytes(r reg)               { m.put("SHLQ", "$3", gp(r)) }

func (m *avx2) addFloats(dst, base, count reg) {
	m.put("LEAQ", fmt.Sprintf("(%s)(%s*8)", gp(base), gp(count)), gp(dst))
}

func (m *avx2) zero(dst vec) { m.put("VXORPD", xmm(dst), xmm(dst), xmm(dst)) }

func (m *avx2) constant(dst vec, bits uint64) {
	if !slices.Contains(m.constants, bits) {
		m.constants = append(m.constants, bits)
	}
	m.put("VBROADCASTSD", fmt.Sprintf("constants<>+%d(SB)", 8*slices.Index(m.constants, bits)), ymm(dst))
}

func (m *avx2) broadcast(dst vec, base reg, offset int) {
	m.put("VBROADCASTSD", address(mem{base: base, offset: offset}), ymm(dst))
}

// mover picks a plain move of the right width: masked stores are slow on Zen.
func mover(v vec, lanes int) (name, register string) {
	switch lanes {
	case 1:
		return "VMOVSD", xmm(v)
	case 2:
		return "VMOVUPD", xmm(v)
	}
	return "VMOVUPD", ymm(v)
}

func (m *avx2) load(dst vec, src mem) {
	name, register := mover(dst, src.lanes)
	m.put(name, address(src), register)
}

func (m *avx2) store(dst mem, src vec) {
	name, register := mover(src, dst.lanes)
	m.put(name, register, address(dst))
}

func (m *avx2) prefetch(base reg, offset int) {
	m.put("PREFETCHT0", address(mem{base: base, offset: offset}))
}

func (m *avx2) op(o vectorOp, dst, x, y vec) {
	if o == maximum || o == minimum {
		x, y = y, x // on a NaN these give their second source
	}
	m.put([]string{
		add: "VADDPD", sub: "VSUBPD", mul: "VMULPD", div: "VDIVPD", maximum: "VMAXPD", minimum: "VMINPD",
		addBits: "VPADDQ", andBits: "VPAND", orBits: "VPOR",
	}[o], ymm(y), ymm(x), ymm(dst))
}

func (m *avx2) sqrt(dst, x vec)                 { m.put("VSQRTPD", ymm(x), ymm(dst)) }
func (m *avx2) shiftLeft(dst, x vec, bits int)  { m.put("VPSLLQ", imm(bits), ymm(x), ymm(dst)) }
func (m *avx2) shiftRight(dst, x vec, bits int) { m.put("VPSRLQ", imm(bits), ymm(x), ymm(dst)) }
func (m *avx2) mulAdd(acc, x, y vec)            { m.put("VFMADD231PD", ymm(y), ymm(x), ymm(acc)) }
func (m *avx2) mulSub(acc, x, y vec)            { m.put("VFNMADD231PD", ymm(y), ymm(x), ymm(acc)) }
func (m *avx2) horner(p, x, c vec)              { m.put("VFMADD213PD", ymm(c), ymm(x), ymm(p)) }

func (m *avx2) mulAddMem(acc, x vec, y mem, tmp vec) {
	if y.lanes == 4 {
		m.put("VFMADD231PD", address(y), ymm(x), ymm(acc))
		return
	}
	m.load(tmp, y)
	m.mulAdd(acc, x, tmp)
}

func (m *avx2) transpose(rows, tmp []vec) {
	for i := 0; i < 4; i += 2 {
		m.put("VUNPCKLPD", ymm(rows[i+1]), ymm(rows[i]), ymm(tmp[i]))
		m.put("VUNPCKHPD", ymm(rows[i+1]), ymm(rows[i]), ymm(tmp[i+1]))
	}
	for i := range 2 {
		m.put("VINSERTF128", "$1", xmm(tmp[i+2]), ymm(tmp[i]), ymm(rows[i]))
		m.put("VPERM2F128", "$0x31", ymm(tmp[i+2]), ymm(tmp[i]), ymm(rows[i+2]))
	}
}
