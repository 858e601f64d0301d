package plugins_test

import (
	"context"
	"crypto/tls"
	"fmt"
	"os"
	"strings"

	"github.com/hashicorp/go-plugin"

	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

// raw speaks the protocol itself, to do what Serve cannot. Under WISHBONE_TEST_DEAF
// it stays on after its standard input has ended.
type raw struct {
	protocol.UnimplementedPluginServer
}

func serveRaw(server protocol.PluginServer) error {
	plugin.Serve(&plugin.ServeConfig{
		HandshakeConfig: protocol.Handshake(), Plugins: protocol.PluginSet(server), GRPCServer: plugin.DefaultGRPCServer,
		TLSProvider: func() (*tls.Config, error) {
			return protocol.MutualTLS([]byte(os.Getenv(protocol.EnvCert)), []byte(os.Getenv(protocol.EnvKey)), []byte(os.Getenv(protocol.EnvHostCert)))
		},
	})
	return nil
}

func (raw) Describe(context.Context, *protocol.DescribeRequest) (*protocol.Description, error) {
	go func() {
		if _, _ = os.Stdin.Read(make([]byte, 1)); os.Getenv("WISHBONE_TEST_DEAF") == "" {
			os.Exit(0)
		}
	}()
	return &protocol.Description{Moves: []*protocol.Type{{Name: "raw"}}}, nil
}

func (raw) Session(stream protocol.Plugin_SessionServer) error {
	var keys string
	for {
		in, err := stream.Recv()
		if err != nil {
			return nil //nolint:nilerr // the host has closed the stream
		}
		reply := &protocol.Reply{}
		out := &protocol.PluginMessage{Body: &protocol.PluginMessage_Reply{Reply: reply}}
		switch {
		case in.GetNewMove() != nil:
			keys, reply.Move = in.GetNewMove().Keys, &protocol.Move{}
		case strings.Contains(keys, "shape"):
			out.Changes = []*protocol.Change{{Change: &protocol.Change_Value{Value: &protocol.Value{Numbers: make([]float64, 7)}}}}
		case strings.Contains(keys, "index"):
			out.Changes = []*protocol.Change{{Change: &protocol.Change_Set{Set: &protocol.Element{Index: 7}}}}
		case strings.Contains(keys, "chatter"):
			out.Body = &protocol.PluginMessage_Density{}
		case in.GetAnswer() != nil:
			reply.Failure = &protocol.Failure{Message: fmt.Sprint("was told ", in.GetAnswer().GetFailure().GetKind())}
		default:
			out.Body = nil // as a query of a later version arrives
		}
		if err := stream.Send(out); err != nil {
			return err
		}
	}
}
