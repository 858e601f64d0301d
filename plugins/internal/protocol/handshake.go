package protocol

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"

	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
)

// Version is the version of the protocol.
const Version = 1

// The environment in which a plugin starts.
const (
	EnvCookie   = "WISHBONE_PLUGIN"
	Cookie      = "wishbone-mcmc"
	EnvCert     = "WISHBONE_PLUGIN_CERT"
	EnvKey      = "WISHBONE_PLUGIN_KEY"
	EnvHostCert = "PLUGIN_CLIENT_CERT"
)

// Window is the flow-control window of both sides. A fixed one spares the pings
// with which gRPC would measure the link after each message.
const Window = 16 << 20

// Service is the name of the one entry of [PluginSet].
const Service = "wishbone"

// Handshake is what go-plugin checks before it connects.
func Handshake() plugin.HandshakeConfig {
	return plugin.HandshakeConfig{ProtocolVersion: Version, MagicCookieKey: EnvCookie, MagicCookieValue: Cookie}
}

// PluginSet offers the service to go-plugin. The host has no server, and passes nil.
func PluginSet(server PluginServer) plugin.PluginSet {
	return plugin.PluginSet{Service: adapter{server: server}}
}

type adapter struct {
	plugin.NetRPCUnsupportedPlugin
	server PluginServer
}

func (a adapter) GRPCServer(_ *plugin.GRPCBroker, s *grpc.Server) error {
	RegisterPluginServer(s, a.server)
	return nil
}

func (adapter) GRPCClient(_ context.Context, _ *plugin.GRPCBroker, conn *grpc.ClientConn) (any, error) {
	return NewPluginClient(conn), nil
}

// MutualTLS is the configuration of a side that has the given certificate and key,
// and trusts only peer. All three are PEM.
func MutualTLS(cert, key, peer []byte) (*tls.Config, error) {
	own, err := tls.X509KeyPair(cert, key)
	if err != nil {
		return nil, err
	}
	trusted := x509.NewCertPool()
	if !trusted.AppendCertsFromPEM(peer) {
		return nil, errors.New("the other side has no certificate")
	}
	return &tls.Config{
		Certificates: []tls.Certificate{own}, RootCAs: trusted, ClientCAs: trusted,
		ClientAuth: tls.RequireAndVerifyClientCert, MinVersion: tls.VersionTLS12, ServerName: "localhost",
	}, nil
}
