package process

import "syscall"

// dieWithHost covers even a plugin that does not watch its standard input.
func dieWithHost(attributes *syscall.SysProcAttr) { attributes.Pdeathsig = syscall.SIGKILL }
