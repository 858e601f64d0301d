package process

import (
	"context"
	"fmt"
	"io"
	"net/netip"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"time"
)

// child is go-plugin's runner.Runner. The standard runner would hand the plugin the
// host's standard input, and drop its last words.
type child struct {
	cmd      *exec.Cmd
	output   tail
	stdout   greeter
	greeting *io.PipeReader
	lifeline io.Closer     // the plugin's standard input
	done     chan struct{} // closed once it has ended and its output is read

	mu      sync.Mutex // orders kill with Start
	started bool
	killed  bool
}

func newChild(command Command) *child {
	c := &child{cmd: exec.Command(command.Path, command.Args...), done: make(chan struct{})}
	c.stdout.rest = &c.output
	c.greeting, c.stdout.pipe = io.Pipe()
	c.cmd.Dir, c.cmd.Stdout, c.cmd.Stderr = command.Dir, &c.stdout, &c.output
	c.cmd.WaitDelay = grace / 2 // its own children may hold the pipes open
	c.cmd.SysProcAttr = attributes()
	return c
}

func (c *child) Start(context.Context) (err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.killed {
		return context.Canceled
	}
	if c.lifeline, err = c.cmd.StdinPipe(); err != nil {
		return err
	}
	started := make(chan error)
	go func() {
		// Linux signals the child when the thread that started it ends, so that thread is kept.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := c.cmd.Start()
		if err != nil {
			started <- err
			return
		}
		endFamily := watchFamily(c.cmd.Process)
		started <- nil
		_ = c.cmd.Wait() // ProcessState tells how it ended
		endFamily()
		c.stdout.flush()
		close(c.done)
		_ = c.stdout.pipe.Close()
	}()
	err = <-started
	c.started = err == nil
	return err
}

func (c *child) ended() bool {
	select {
	case <-c.done:
		return true
	default:
		return false
	}
}

func (c *child) endsWithin(limit time.Duration) bool {
	if !c.started {
		return false
	}
	select {
	case <-c.done:
		return true
	case <-time.After(limit):
		return false
	}
}

func (c *child) kill() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.killed = true
	if c.started && !c.ended() {
		killFamily(c.cmd.Process)
	}
}

// stop asks the process to end, and then makes sure.
func (c *child) stop() {
	if !c.started {
		return
	}
	_ = c.lifeline.Close()
	if !c.endsWithin(grace) {
		c.kill()
		<-c.done
	}
}

// version is the protocol version in the handshake line, if that has come.
func (c *child) version() (string, bool) {
	if line := c.stdout.line.Load(); line != nil {
		return strings.Split(*line, "|")[1], true
	}
	return "", false
}

func (c *child) Wait(context.Context) error {
	<-c.done
	return nil
}

func (c *child) Kill(context.Context) error {
	c.kill()
	return nil
}

func (c *child) ID() string {
	if !c.started {
		return ""
	}
	return strconv.Itoa(c.cmd.Process.Pid)
}

func (c *child) Name() string                  { return c.cmd.Path }
func (c *child) Stdout() io.ReadCloser         { return c.greeting }
func (*child) Stderr() io.ReadCloser           { return io.NopCloser(strings.NewReader("")) }
func (*child) Diagnose(context.Context) string { return "" }

// PluginToHost keeps the connection on this machine.
func (*child) PluginToHost(network, address string) (string, string, error) {
	if network == "tcp" {
		if at, err := netip.ParseAddrPort(address); err != nil || !at.Addr().IsLoopback() {
			return "", "", fmt.Errorf("it must listen on 127.0.0.1, not on %s", address)
		}
	}
	return network, address, nil
}

func (*child) HostToPlugin(network, address string) (string, string, error) {
	return network, address, nil
}
