package main

import (
	"fmt"
	"strings"
)

const includes = "#include \"go_asm.h\"\n#include \"textflag.h\"\n"

// A listing collects lines of Go assembly, in the syntax that all architectures share.
type listing struct{ text []string }

func (m *listing) put(name string, operands ...string) {
	m.text = append(m.text, strings.TrimRight("\t"+name+" "+strings.Join(operands, ", "), " "))
}

func (m *listing) function(name string, frame int) {
	m.text = append(m.text, "", fmt.Sprintf("TEXT ·%s(SB), NOSPLIT, $0-%d", name, frame))
}

func (m *listing) mark(l label) { m.text = append(m.text, l.String()+":") }
func (m *listing) jump(l label) { m.put("JMP", l.String()) }

func imm(value int) string { return fmt.Sprint("$", value) }

func (l label) String() string { return fmt.Sprint("l", int(l)) }
func (s slot) String() string  { return fmt.Sprintf("%s+%d(FP)", s.name, s.offset) }
