package process

import (
	"context"
	"net"
	"testing"
	"testing/synctest"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/connectivity"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/test/bufconn"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

func TestConnectionOutlastsAnIdleDay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		listener, server := bufconn.Listen(1<<16), grpc.NewServer()
		go func() { _ = server.Serve(listener) }()
		defer server.Stop()
		conn, err := grpc.NewClient("passthrough:///plugin", append(dialOptions(), grpc.WithTransportCredentials(insecure.NewCredentials()),
			grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) { return listener.DialContext(ctx) }))...)
		modeltest.Must(t, err)
		defer func() { _ = conn.Close() }()
		conn.Connect()
		time.Sleep(24 * time.Hour)
		if state := conn.GetState(); state != connectivity.Ready {
			t.Errorf("the connection is %v", state)
		}
	})
}
