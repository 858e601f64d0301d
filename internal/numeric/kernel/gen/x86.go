package main

import (
	"fmt"
	"slices"
	"strings"
)

// x86 is the machine for amd64: AVX2 with FMA at 4 lanes, and AVX-512 at 8.
type x86 struct {
	listing
	lanes     int
	constants []uint64
}

// R15 is left out because dynamic linking uses it to reach the constants.
func amd64Regs() []string {
	return strings.Fields("AX BX CX DX SI DI R8 R9 R10 R11 R12 R13 R14")
}

func (m *x86) size() (lanes, vecs, regs int) { return m.lanes, 4 * m.lanes, len(amd64Regs()) }

func (m *x86) source() string {
	lines := []string{includes}
	for i, bits := range m.constants {
		lines = append(lines, fmt.Sprintf("DATA constants<>+%d(SB)/8, $0x%016x", 8*i, bits))
	}
	lines = append(lines, fmt.Sprintf("GLOBL constants<>(SB), RODATA|NOPTR, $%d", 8*len(m.constants)))
	return strings.Join(append(lines, m.text...), "\n") + "\n"
}

func gp(r reg) string      { return amd64Regs()[r] }
func xmm(v vec) string     { return fmt.Sprint("X", int(v)) }
func ymm(v vec) string     { return fmt.Sprint("Y", int(v)) }
func address(a mem) string { return fmt.Sprintf("%d(%s)", 8*a.offset, gp(a.base)) }

func (m *x86) whole(v vec) string {
	if m.lanes == 8 {
		return fmt.Sprint("Z", int(v))
	}
	return ymm(v)
}

// begin makes the AVX2 kernel the entry point, which hands over if the path is AVX-512.
func (m *x86) begin(name string, frame int) {
	if m.lanes == 8 {
		m.function(name+wideSuffix, frame)
		return
	}
	m.function(name+entrySuffix, frame)
	m.put("CMPB", "·active(SB)", "$const_avx512")
	m.put("JNE", "2(PC)")
	m.put("JMP", "·"+name+wideSuffix+"(SB)")
}

func (m *x86) ret() {
	m.put("VZEROUPPER")
	m.put("RET")
}

func (m *x86) jumpIf(r reg, c condition, value int, l label) {
	m.put("CMPQ", gp(r), imm(value))
	m.put([]string{equal: "JEQ", less: "JLT", atLeast: "JGE"}[c], l.String())
}

func (m *x86) jumpIfAbove(r, limit reg, l label) {
	m.put("CMPQ", gp(r), gp(limit))
	m.put("JHI", l.String())
}

func (m *x86) countDown(r reg, l label) {
	m.put("DECQ", gp(r))
	m.put("JNE", l.String())
}

func (m *x86) intArg(dst reg, s slot)   { m.put("MOVQ", s.String(), gp(dst)) }
func (m *x86) floatArg(dst vec, s slot) { m.put("VBROADCASTSD", s.String(), m.whole(dst)) }

func (m *x86) setBool(s slot, value bool) {
	m.put("MOVB", map[bool]string{false: "$0", true: "$1"}[value], s.String())
}

func (m *x86) setSum(s slot, v vec) {
	sum, tmp := xmm(v), xmm(v^1)
	if m.lanes == 8 {
		m.put("VEXTRACTF64X4", "$1", m.whole(v), ymm(v^1))
		m.put("VADDPD", ymm(v^1), ymm(v), ymm(v))
		m.put("VEXTRACTF64X2", "$1", ymm(v), tmp)
	} else {
		m.put("VEXTRACTF128", "$1", ymm(v), tmp)
	}
	m.put("VADDPD", tmp, sum, sum)
	m.put("VUNPCKHPD", sum, sum, tmp)
	m.put("VADDSD", tmp, sum, sum)
	m.put("VMOVSD", sum, s.String())
}

func (m *x86) move(dst, src reg)           { m.put("MOVQ", gp(src), gp(dst)) }
func (m *x86) loadInt(dst, from reg)       { m.put("MOVQ", address(mem{base: from}), gp(dst)) }
func (m *x86) addConst(dst reg, value int) { m.put("ADDQ", imm(value), gp(dst)) }
func (m *x86) addInt(dst, src reg)         { m.put("ADDQ", gp(src), gp(dst)) }
func (m *x86) mulInt(dst, src reg)         { m.put("IMULQ", gp(src), gp(dst)) }
func (m *x86) toBytes(r reg)               { m.put("SHLQ", "$3", gp(r)) }

func (m *x86) addFloats(dst, base, count reg) {
	m.put("LEAQ", fmt.Sprintf("(%s)(%s*8)", gp(base), gp(count)), gp(dst))
}

func (m *x86) zero(dst vec) { m.put("VXORPD", xmm(dst), xmm(dst), xmm(dst)) }

func (m *x86) constant(dst vec, bits uint64) {
	if !slices.Contains(m.constants, bits) {
		m.constants = append(m.constants, bits)
	}
	m.put("VBROADCASTSD", fmt.Sprintf("constants<>+%d(SB)", 8*slices.Index(m.constants, bits)), m.whole(dst))
}

func (m *x86) broadcast(dst vec, base reg, offset int) {
	m.put("VBROADCASTSD", address(mem{base: base, offset: offset}), m.whole(dst))
}

// mover picks a plain move of the right width: masked stores are slow on Zen.
func (m *x86) mover(v vec, lanes int) (name, register string) {
	switch lanes {
	case 1:
		return "VMOVSD", xmm(v)
	case 2:
		return "VMOVUPD", xmm(v)
	case 4:
		return "VMOVUPD", ymm(v)
	}
	return "VMOVUPD", m.whole(v)
}

func (m *x86) load(dst vec, src mem) {
	name, register := m.mover(dst, src.lanes)
	m.put(name, address(src), register)
}

func (m *x86) store(dst mem, src vec) {
	name, register := m.mover(src, dst.lanes)
	m.put(name, register, address(dst))
}

func (m *x86) prefetch(base reg, offset int) {
	m.put("PREFETCHT0", address(mem{base: base, offset: offset}))
}

func (m *x86) op(o vectorOp, dst, x, y vec) {
	if o == maximum || o == minimum {
		x, y = y, x // on a NaN these give their second source
	}
	m.put([]string{
		add: "VADDPD", sub: "VSUBPD", mul: "VMULPD", div: "VDIVPD", maximum: "VMAXPD", minimum: "VMINPD",
		addBits: "VPADDQ", andBits: "VANDPD", orBits: "VORPD", xorBits: "VXORPD",
	}[o], m.whole(y), m.whole(x), m.whole(dst))
}

func (m *x86) sqrt(dst, x vec)                 { m.put("VSQRTPD", m.whole(x), m.whole(dst)) }
func (m *x86) shiftLeft(dst, x vec, bits int)  { m.put("VPSLLQ", imm(bits), m.whole(x), m.whole(dst)) }
func (m *x86) shiftRight(dst, x vec, bits int) { m.put("VPSRLQ", imm(bits), m.whole(x), m.whole(dst)) }
func (m *x86) mulAdd(acc, x, y vec)            { m.put("VFMADD231PD", m.whole(y), m.whole(x), m.whole(acc)) }
func (m *x86) mulSub(acc, x, y vec)            { m.put("VFNMADD231PD", m.whole(y), m.whole(x), m.whole(acc)) }
func (m *x86) horner(p, x, c vec)              { m.put("VFMADD213PD", m.whole(c), m.whole(x), m.whole(p)) }

func (m *x86) below(mask, x, y vec) {
	dst := m.whole(mask)
	if m.lanes == 8 {
		dst = "K1"
	}
	m.put("VCMPPD", "$0x11", m.whole(y), m.whole(x), dst)
}

func (m *x86) blend(dst, src, mask vec) {
	if m.lanes == 8 {
		m.put("VMOVAPD", m.whole(src), "K1", m.whole(dst))
	} else {
		m.put("VBLENDVPD", m.whole(mask), m.whole(src), m.whole(dst), m.whole(dst))
	}
}

func (m *x86) mulAddMem(acc, x vec, y mem, tmp vec) {
	if y.lanes == m.lanes {
		m.put("VFMADD231PD", address(y), m.whole(x), m.whole(acc))
		return
	}
	m.load(tmp, y)
	m.mulAdd(acc, x, tmp)
}

func (m *x86) transpose(rows, tmp []vec) {
	for i := 0; i < m.lanes; i += 2 {
		m.put("VUNPCKLPD", m.whole(rows[i+1]), m.whole(rows[i]), m.whole(tmp[i]))
		m.put("VUNPCKHPD", m.whole(rows[i+1]), m.whole(rows[i]), m.whole(tmp[i+1]))
	}
	if m.lanes == 8 {
		// Two rounds of taking the even and the odd quarters of a pair of vectors.
		quarters := func(dst, src []vec, i, distance int) {
			m.put("VSHUFF64X2", "$0x88", m.whole(src[i+distance]), m.whole(src[i]), m.whole(dst[i]))
			m.put("VSHUFF64X2", "$0xdd", m.whole(src[i+distance]), m.whole(src[i]), m.whole(dst[i+distance]))
		}
		for _, i := range []int{0, 1, 4, 5} {
			quarters(rows, tmp, i, 2)
		}
		for i := range 4 {
			quarters(tmp, rows, i, 4)
		}
		for i := range rows {
			m.put("VMOVAPD", m.whole(tmp[i]), m.whole(rows[i]))
		}
		return
	}
	for i := range 2 {
		m.put("VINSERTF128", "$1", xmm(tmp[i+2]), m.whole(tmp[i]), m.whole(rows[i]))
		m.put("VPERM2F128", "$0x31", m.whole(tmp[i+2]), m.whole(tmp[i]), m.whole(rows[i+2]))
	}
}
