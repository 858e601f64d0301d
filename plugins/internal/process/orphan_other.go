//go:build unix && !linux

package process

import "syscall"

// dieWithHost leaves it to the plugin to watch its standard input.
func dieWithHost(*syscall.SysProcAttr) {}
