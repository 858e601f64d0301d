// Package process starts, shares and ends the child processes of plugins.
package process

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"strings"
	"time"

	"github.com/wishbone/wishbone/engine"
)

// Command says how to run a plugin.
type Command struct {
	// Name is the plugin's name in the spec.
	Name string
	// Path is the program, and Dir its working directory.
	Path, Dir string
	Args      []string
	// SHA256, if set, is checked before every start.
	SHA256 string
	// StartLimit and CallLimit bound the time to start up, and that of one call.
	StartLimit, CallLimit time.Duration
}

// Program runs one process of a command for as long as anyone uses it. It is safe
// for concurrent use.
type Program struct {
	command Command
	lock    chan struct{} // guards current, and the users of each process
	current *Process
}

// NewProgram starts nothing yet.
func NewProgram(command Command) *Program {
	return &Program{command: command, lock: make(chan struct{}, 1)}
}

// Acquire returns the running process, or starts one. Release it when done.
func (p *Program) Acquire(ctx context.Context) (*Process, error) {
	select {
	case p.lock <- struct{}{}:
		defer func() { <-p.lock }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if p.current == nil || p.current.child.ended() {
		if err := p.command.verify(); err != nil {
			return nil, err
		}
		started, err := start(ctx, p)
		if err != nil {
			return nil, err
		}
		p.current = started
	}
	p.current.users++
	return p.current, nil
}

// Release ends the process, and waits for it, if this was its last user.
func (p *Process) Release() {
	p.program.lock <- struct{}{}
	defer func() { <-p.program.lock }()
	if p.users--; p.users == 0 {
		p.stop()
	}
}

func (c Command) verify() error {
	if c.SHA256 == "" {
		return nil
	}
	file, err := os.Open(c.Path)
	if err != nil {
		return engine.KeyErrorf("sha256", "cannot be checked: %w", err)
	}
	defer func() { _ = file.Close() }()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return engine.KeyErrorf("sha256", "cannot be checked: %w", err)
	}
	if sum := hex.EncodeToString(hash.Sum(nil)); !strings.EqualFold(sum, c.SHA256) {
		return engine.KeyErrorf("sha256", "%s has the checksum %s, so it was not started; if you trust this file, put its checksum here", c.Path, sum)
	}
	return nil
}
