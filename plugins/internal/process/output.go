package process

import (
	"bytes"
	"io"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
)

const (
	tailBytes = 8 << 10
	tailLines = 40
)

// tail keeps the end of what is written to it.
type tail struct {
	mu   sync.Mutex
	text []byte
}

func (t *tail) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text = append(t.text, p...)
	t.text = t.text[max(0, len(t.text)-tailBytes):]
	return len(p), nil
}

func (t *tail) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	lines := strings.Split(strings.TrimSpace(strings.ToValidUTF8(string(t.text), "?")), "\n")
	return strings.Join(lines[max(0, len(lines)-tailLines):], "\n")
}

var handshakeLine = regexp.MustCompile(`^\d+\|\d+\|`)

// greeter passes the handshake line to pipe, and all other output to rest. So a
// library that prints as it loads does not break a plugin.
type greeter struct {
	pipe    *io.PipeWriter
	rest    *tail
	pending []byte
	line    atomic.Pointer[string]
}

func (g *greeter) Write(p []byte) (int, error) {
	g.pending = append(g.pending, p...)
	for g.line.Load() == nil {
		end := bytes.IndexByte(g.pending, '\n') + 1
		if end == 0 {
			break
		}
		line, to := g.pending[:end], io.Writer(g.rest)
		if g.pending = g.pending[end:]; handshakeLine.Match(line) {
			g.line.Store(new(string(line)))
			to = g.pipe
		}
		if _, err := to.Write(line); err != nil {
			return 0, err
		}
	}
	if g.line.Load() != nil || len(g.pending) > tailBytes {
		g.flush()
	}
	return len(p), nil
}

func (g *greeter) flush() {
	_, _ = g.rest.Write(g.pending) // a tail cannot fail
	g.pending = nil
}
