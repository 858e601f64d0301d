package process

import (
	"crypto/tls"
	"io"
	"net"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

func TestPluginAcceptsOnlyItsHost(t *testing.T) {
	host, env, err := credentials()
	modeltest.Must(t, err)
	pem := map[string][]byte{}
	for _, setting := range env {
		name, value, _ := strings.Cut(setting, "=")
		pem[name] = []byte(value)
	}
	plugin, err := protocol.MutualTLS(pem[protocol.EnvCert], pem[protocol.EnvKey], pem[protocol.EnvHostCert])
	modeltest.Must(t, err)
	other, _, err := credentials()
	modeltest.Must(t, err)
	other.RootCAs = host.RootCAs
	for name, client := range map[string]*tls.Config{"host": host, "other": other, "anonymous": {RootCAs: host.RootCAs, ServerName: "localhost"}} {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		modeltest.Must(t, err)
		go func() {
			if conn, err := tls.Dial("tcp", listener.Addr().String(), client); err == nil {
				_, _ = io.Copy(io.Discard, conn)
				_ = conn.Close()
			}
		}()
		conn, err := listener.Accept()
		modeltest.Must(t, err)
		if err := tls.Server(conn, plugin).Handshake(); (err == nil) != (name == "host") {
			t.Errorf("%s: %v", name, err)
		}
		_, _ = conn.Close(), listener.Close()
	}
}

func TestOnlyLoopbackIsDialled(t *testing.T) {
	for address, want := range map[string]bool{"127.0.0.1:80": true, "[::1]:80": true, "0.0.0.0:80": false, "name:80": false} {
		if _, _, err := new(child).PluginToHost("tcp", address); (err == nil) != want {
			t.Errorf("%s: %v", address, err)
		}
	}
}

func TestTailIsBounded(t *testing.T) {
	var output tail
	_, _ = io.WriteString(&output, strings.Repeat("noise\n", 100_000)+"the end\n")
	if want := strings.Repeat("noise\n", tailLines-1) + "the end"; output.String() != want || len(output.text) > tailBytes {
		t.Errorf("kept %d bytes: %q", len(output.text), output.String())
	}
}
