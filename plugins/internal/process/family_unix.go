//go:build unix

package process

import (
	"os"
	"os/exec"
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

// watchFamily returns the function that kills what is left of p's group once p has
// ended. A killed host cannot call it, so a shell joins the group and does the same when
// its input ends. The shell also keeps the group's number from being used again.
func watchFamily(p *os.Process) (end func()) {
	watcher := exec.Command("/bin/sh", "-c", `trap '' HUP INT TERM USR1 USR2; read -r line; kill -s KILL 0`)
	watcher.Env = []string{}
	watcher.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: p.Pid}
	_, err := watcher.StdinPipe() // open until Wait
	if err == nil {
		err = watcher.Start()
	}
	if err != nil { // a system with no shell
		return func() { killFamily(p) }
	}
	return func() {
		killFamily(p)
		_ = watcher.Process.Kill()
		_ = watcher.Wait()
	}
}
