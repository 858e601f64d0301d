//go:build unix

package main

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"
)

func TestInterruptEndsAStalledRead(t *testing.T) {
	for _, c := range [][2]string{{"check", "pipe"}, {"check", "spec.toml"}, {"fit", "pipe"}} {
		dir := t.TempDir()
		pipe := filepath.Join(dir, "pipe")
		if err := unix.Mkfifo(pipe, 0o600); err != nil {
			t.Fatal(err)
		}
		writeTemporary(t, dir, "spec.toml", "[data.d]\nfile = 'pipe'\n[nodes.G]\ntype = 'graph'\n")
		ctx, interrupt := context.WithCancel(t.Context())
		status := make(chan int)
		go func() { status <- execute(ctx, []string{c[0], filepath.Join(dir, c[1])}, io.Discard, io.Discard) }()
		writer, err := os.OpenFile(pipe, os.O_WRONLY, 0) // returns once the command reads
		interrupt()
		if err != nil {
			t.Fatal(err)
		}
		if got := <-status; got != exitInterrupted {
			t.Errorf("%v: status %d", c, got)
		}
		if err := writer.Close(); err != nil {
			t.Fatal(err)
		}
	}
}
