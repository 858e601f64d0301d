//go:build unix

package process

import (
	"os"
	"syscall"
)

const usesSockets = true

// attributes gives the plugin its own process group. Ctrl-C then reaches only the
// host, and a script's children can be killed with it.
func attributes() *syscall.SysProcAttr {
	attributes := &syscall.SysProcAttr{Setpgid: true}
	dieWithHost(attributes)
	return attributes
}

func killFamily(p *os.Process) {
	// Either fails only if there is nothing left to kill.
	_ = syscall.Kill(-p.Pid, syscall.SIGKILL)
	_ = p.Kill()
}
