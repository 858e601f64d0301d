// Package peakmemory watches the memory of a child process, for tests and benchmarks.
package peakmemory

import (
	"fmt"
	"os"
	"strings"
	"time"
)

// Megabytes returns the most memory that the process has held when it ends. It is 0
// where there is no /proc. The figure of wait4 would not do: it counts the parent's memory too.
func Megabytes(pid int) (most float64) {
	for {
		status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid)) // a process that has ended has no figure
		_, line, _ := strings.Cut(string(status), "VmHWM:")
		var kibibytes float64
		if _, err := fmt.Sscan(line, &kibibytes); err != nil {
			return most
		}
		most = kibibytes * 1024 / 1e6
		time.Sleep(10 * time.Millisecond)
	}
}
