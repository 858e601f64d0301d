package plugins

import (
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/signal"
	"sync"
	"syscall"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
	"google.golang.org/grpc/keepalive"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/plugins/internal/protocol"
	"github.com/wishbone/wishbone/plugins/internal/server"
)

// ErrNoHost is the error of [Serve] in a program that was started by hand.
var ErrNoHost = errors.New("this is a Wishbone plugin, which the engine starts: name it in a [plugins] table of a spec, or try it with `engine plugin check`")

// Serve offers the registry's node types and moves to the host that started this
// program. It is all of a plugin's main: it takes over standard input, ignores
// SIGTERM, and returns when the host is done or dead. The program must then end.
//
// A served node or move sees other nodes only as [engine.Node] and as the layers of gwishart.
// It may use them, its data and its density only while one of its own methods is
// running, and from one goroutine at a time. What it prints is shown if it fails.
func Serve(registry engine.Registry) error {
	if os.Getenv(protocol.EnvCookie) != protocol.Cookie {
		return ErrNoHost
	}
	config, err := protocol.MutualTLS([]byte(os.Getenv(protocol.EnvCert)), []byte(os.Getenv(protocol.EnvKey)), []byte(os.Getenv(protocol.EnvHostCert)))
	if err = errors.Join(err, os.Unsetenv(protocol.EnvKey)); err != nil {
		return fmt.Errorf("setting up mutual TLS: %w", err)
	}
	// A scheduler signals every process of a job, and the host still needs the plugin's state.
	signal.Ignore(syscall.SIGTERM, syscall.SIGHUP)
	// go-plugin sends output through gRPC, where the words before a crash are lost.
	stdout, stderr := os.Stdout, os.Stderr
	restore := sync.OnceFunc(func() { os.Stdout, os.Stderr = stdout, stderr })
	done := make(chan error, 2)
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin) // however it ends, the host is gone
		done <- nil
	}()
	go func() {
		plugin.Serve(&plugin.ServeConfig{
			HandshakeConfig: protocol.Handshake(),
			Plugins:         protocol.PluginSet(&server.Server{Registry: registry, Connected: restore}),
			TLSProvider:     func() (*tls.Config, error) { return config, nil },
			Logger:          hclog.New(&hclog.LoggerOptions{Level: hclog.Error, Output: stderr}),
			GRPCServer: func(options []grpc.ServerOption) *grpc.Server {
				return grpc.NewServer(append(options, grpc.MaxRecvMsgSize(math.MaxInt32),
					// A suspended host answers no ping, and must not be dropped for it.
					grpc.KeepaliveParams(keepalive.ServerParameters{Time: math.MaxInt64}),
					grpc.StaticStreamWindowSize(protocol.Window), grpc.StaticConnWindowSize(protocol.Window))...)
			},
		})
		restore()
		done <- errors.New("the plugin's server has stopped")
	}()
	return <-done
}
