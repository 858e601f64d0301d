package main

import (
	"context"
	"errors"
	"io"
	"os"
	"strings"
	"sync"

	"github.com/mattn/go-isatty"
	"github.com/spf13/cobra"
)

// maxPipedBytes is the limit of the table reader.
const maxPipedBytes = 16 << 30

// isPipe reports whether a file can be read only once, or only by this process.
func isPipe(name string) bool {
	if name == "-" || name == "/dev/stdin" || strings.HasPrefix(name, "/dev/fd/") {
		return true
	}
	info, err := os.Stat(name)
	return err == nil && info.Mode()&os.ModeNamedPipe != 0
}

// spool lets a pipe be read many times, as tables are, through a temporary file. The name "-" is standard input.
func spool(cmd *cobra.Command, name string) func() (io.ReadCloser, error) {
	saved := sync.OnceValues(func() (*io.SectionReader, error) {
		source := cmd.InOrStdin()
		if name != "-" {
			pipe, err := os.Open(name)
			if err != nil {
				return nil, err
			}
			defer func() { _ = pipe.Close() }() // it was only read
			source = pipe
		} else if stopsWithInput(cmd) {
			return nil, errors.New("under --" + stopWithInput + ", standard input cannot hold the data; name a file")
		}
		if file, ok := source.(*os.File); ok && isatty.IsTerminal(file.Fd()) {
			return nil, errors.New("nothing is piped to standard input; pipe a table in, or name a file")
		}
		return saveStream(cmd.Context(), source)
	})
	return func() (io.ReadCloser, error) {
		all, err := saved()
		if err != nil {
			return nil, err
		}
		return io.NopCloser(io.NewSectionReader(all, 0, all.Size())), nil
	}
}

func saveStream(ctx context.Context, source io.Reader) (*io.SectionReader, error) {
	file, err := os.CreateTemp("", "wishbone-input-")
	if err != nil {
		return nil, err
	}
	if os.Remove(file.Name()) != nil { // Windows cannot remove an open file
		cobra.OnFinalize(func() { _, _ = file.Close(), os.Remove(file.Name()) })
	}
	var size int64
	done := make(chan error, 1)
	go func() {
		var err error
		size, err = io.Copy(file, io.LimitReader(source, maxPipedBytes+1))
		done <- err
	}()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case err := <-done:
		return io.NewSectionReader(file, 0, size), err
	}
}
