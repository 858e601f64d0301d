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
	// lineBytes is kept of a line before the handshake, so that a progress bar cannot crowd out an error.
	lineBytes = 2 << 10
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
	// On a terminal, what follows a carriage return would overwrite what came before.
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.ToValidUTF8(string(t.text), "?"))
	lines := strings.Split(strings.TrimSpace(text), "\n")
	return strings.Join(lines[max(0, len(lines)-tailLines):], "\n")
}

// writeLine puts p on a line of its own.
func (t *tail) writeLine(p []byte) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if len(t.text) > 0 && t.text[len(t.text)-1] != '\n' {
		t.text = append(t.text, '\n')
	}
	t.text = append(append(t.text, p...), '\n')
	t.text = t.text[max(0, len(t.text)-tailBytes):]
}

// handshakes find a sound handshake even after output with no line end, and else a
// faulty one at the start of a line, for go-plugin to explain.
var handshakes = []*regexp.Regexp{regexp.MustCompile(`1\|\d+\|(unix|tcp)\|`), regexp.MustCompile(`^\d+\|\d+\|`)}

// greeter passes the handshake line to pipe, and all other output to rest. So a
// library that prints as it loads does not break a plugin.
type greeter struct {
	pipe    *io.PipeWriter
	rest    *tail
	pending []byte // the end of the unfinished line
	line    atomic.Pointer[string]
}

func (g *greeter) Write(p []byte) (int, error) {
	left := p
	for len(left) > 0 && g.line.Load() == nil {
		part, after, whole := bytes.Cut(left, []byte("\n"))
		left = after
		g.pending = append(g.pending, part...)
		g.pending = g.pending[max(0, len(g.pending)-lineBytes):]
		if whole {
			if err := g.endLine(); err != nil {
				return 0, err
			}
		}
	}
	_, _ = g.rest.Write(left) // a tail cannot fail
	return len(p), nil
}

func (g *greeter) endLine() error {
	for _, handshake := range handshakes {
		if at := handshake.FindIndex(g.pending); at != nil {
			line := string(g.pending[at[0]:]) + "\n"
			g.pending = g.pending[:at[0]]
			g.flush()
			g.line.Store(&line)
			_, err := io.WriteString(g.pipe, line)
			return err
		}
	}
	g.flush()
	return nil
}

func (g *greeter) flush() {
	if len(g.pending) > 0 {
		g.rest.writeLine(g.pending)
	}
	g.pending = nil
}
