package process

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"github.com/hashicorp/go-plugin/runner"
	"google.golang.org/grpc"
	"google.golang.org/grpc/status"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

const (
	// grace is how long a process that is expected to end is given to do so.
	grace = time.Second
	// outputDelay lets output that was written before a message come through its pipe.
	outputDelay = 50 * time.Millisecond
)

// Process is a running plugin.
type Process struct {
	// Client calls the plugin, and Description lists its types.
	Client      protocol.PluginClient
	Description *protocol.Description

	program *Program
	users   int
	child   *child
	plugin  *plugin.Client
	hung    atomic.Bool
}

func start(ctx context.Context, program *Program) (*Process, error) {
	p := &Process{program: program, child: newChild(program.command)}
	limit := program.command.StartLimit
	starting, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	defer context.AfterFunc(starting, p.child.kill)()
	err := p.connect(starting)
	if err == nil {
		return p, nil
	}
	defer p.stop()
	version, greeted := p.child.version()
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case starting.Err() != nil:
		return nil, p.Faultf("was not ready within %v; is it a Wishbone plugin? If it is only slow, raise its timeout", limit)
	case greeted && version != strconv.Itoa(protocol.Version):
		return nil, p.Faultf("speaks protocol version %s, and this host speaks version %d; upgrade the older of the two", version, protocol.Version)
	case !greeted && p.child.ended():
		return nil, p.Faultf("ended before it was ready (%s); is it a Wishbone plugin?", p.child.cmd.ProcessState)
	}
	return nil, p.Faultf("could not be started: %v", err)
}

func (p *Process) connect(ctx context.Context) error {
	config, env, err := credentials()
	if err != nil {
		return err
	}
	dir, err := socketDir()
	if err != nil {
		return err
	}
	// The connection outlives the socket's name, so a killed host leaves no file.
	defer func() { _ = os.RemoveAll(dir) }()
	p.plugin = plugin.NewClient(&plugin.ClientConfig{
		HandshakeConfig: protocol.Handshake(), Plugins: protocol.PluginSet(nil),
		AllowedProtocols: []plugin.Protocol{plugin.ProtocolGRPC},
		TLSConfig:        config, UnixSocketConfig: &plugin.UnixSocketConfig{TempDir: dir},
		StartTimeout: p.program.command.StartLimit + time.Minute, // ctx ends first
		Logger:       hclog.NewNullLogger(), SyncStdout: &p.child.output, SyncStderr: &p.child.output,
		GRPCDialOptions: dialOptions(),
		RunnerFunc: func(_ hclog.Logger, cmd *exec.Cmd, _ string) (runner.Runner, error) {
			p.child.cmd.Env = append(cmd.Env, env...)
			return p.child, nil
		},
	})
	connection, err := p.plugin.Client()
	if err != nil {
		return err
	}
	service, err := connection.Dispense(protocol.Service)
	if err != nil {
		return err
	}
	p.Client, _ = service.(protocol.PluginClient) // the only type that the set dispenses
	p.Description, err = p.Client.Describe(ctx, &protocol.DescribeRequest{})
	return err
}

func dialOptions() []grpc.DialOption {
	return []grpc.DialOption{
		grpc.WithStaticStreamWindowSize(protocol.Window), grpc.WithStaticConnWindowSize(protocol.Window),
		grpc.WithIdleTimeout(0), // the socket has no name left to dial again
	}
}

// socketDir makes a private folder whose path leaves room for go-plugin's names
// within the 103 bytes of a socket's address, and fits in the handshake line.
func socketDir() (string, error) {
	const longest = 50
	err := errors.New("set TMPDIR to a folder with a short path")
	for _, parent := range []string{os.TempDir(), "/tmp", "/var/tmp"} {
		if usesSockets && (len(parent) > longest || !filepath.IsAbs(parent) || strings.ContainsAny(parent, "|\n")) {
			continue
		}
		dir, failed := os.MkdirTemp(parent, "wb")
		if failed == nil {
			return dir, nil
		}
		err = errors.Join(err, failed)
	}
	return "", err
}

func (p *Process) stop() {
	p.child.stop()
	if p.plugin != nil {
		p.plugin.Kill()
	}
}

// CallLimit is the time that one call may take.
func (p *Process) CallLimit() time.Duration { return p.program.command.CallLimit }

// Expire kills a process that has passed the limit of a call.
func (p *Process) Expire() {
	p.hung.Store(true)
	p.child.kill()
}

// Lost explains why a stream has ended with err.
func (p *Process) Lost(err error) error {
	ended := p.child.endsWithin(grace)
	switch {
	case p.hung.Load():
		return p.Faultf("did not answer within %v, and was stopped; if it is only slow, raise its timeout", p.CallLimit())
	case ended:
		return p.Faultf("ended unexpectedly (%s)", p.child.cmd.ProcessState)
	}
	return p.Faultf("broke off a call: %s", status.Convert(err).Message())
}

// Faultf returns an error that names the plugin, says what it did, and shows its
// last output. It is an [engine.ErrStartup], so it is never blamed on the spec.
func (p *Process) Faultf(format string, args ...any) error {
	p.child.endsWithin(outputDelay)
	message := "plugin " + p.program.command.Name + " " + fmt.Sprintf(format, args...)
	if output := p.child.output.String(); output != "" {
		message += "\nits last output:\n  " + strings.ReplaceAll(output, "\n", "\n  ")
	}
	return fault(message)
}

type fault string

func (f fault) Error() string      { return string(f) }
func (fault) Is(target error) bool { return target == engine.ErrStartup }
