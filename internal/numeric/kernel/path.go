package kernel

import (
	"fmt"
	"os"
	"runtime"
	"strings"

	"golang.org/x/sys/cpu"
)

// A path is one implementation of all the kernels.
type path uint8

// The paths, from the least to the most preferred.
const (
	portable path = iota
	avx2
	avx512
	neon
	pathCount
)

const pathVariable = "WISHBONE_KERNEL"

var active, errForced = choose(os.Getenv(pathVariable))

// Path names the implementation in use: "portable" or a vector instruction
// set such as "avx2". It is the best that the CPU has, unless the environment
// variable WISHBONE_KERNEL named another when the program started.
func Path() string { return active.String() }

// Check reports a WISHBONE_KERNEL that is unknown or not available on this
// CPU. The portable path is then in use.
func Check() error { return errForced }

func (p path) String() string {
	return [pathCount]string{"portable", "avx2", "avx512", "neon"}[p]
}

func (p path) available() bool {
	switch p {
	case avx2:
		return runtime.GOARCH == "amd64" && cpu.X86.HasAVX2 && cpu.X86.HasFMA
	case avx512:
		return avx2.available() && cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL
	case neon:
		return runtime.GOARCH == "arm64"
	default:
		return p == portable
	}
}

func choose(forced string) (path, error) {
	var usable []string
	best, problem := portable, "is not a kernel path"
	for p := range pathCount {
		switch {
		case p.available() && p.String() == forced:
			return p, nil
		case p.available():
			best, usable = p, append(usable, p.String())
		case p.String() == forced:
			problem = "is not available on this machine"
		}
	}
	if forced == "" {
		return best, nil
	}
	return portable, fmt.Errorf("%s=%q %s: unset it, or set it to one of: %s",
		pathVariable, forced, problem, strings.Join(usable, ", "))
}
