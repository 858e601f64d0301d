//go:build !unix

package process

import (
	"os"
	"syscall"
)

const usesSockets = false

func attributes() *syscall.SysProcAttr { return nil }

func killFamily(p *os.Process) { _ = p.Kill() }

func watchFamily(*os.Process) (end func()) { return func() {} }
