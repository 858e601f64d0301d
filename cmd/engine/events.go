package main

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"math"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/internal/base/version"
	"github.com/wishbone/wishbone/internal/output/runfolder"
)

// protocol rises only when an event or a field changes its meaning.
const protocol = 1

// textBytes is the size from which printed text goes out without waiting for the next event.
const textBytes = 64 << 10

// events writes the JSON lines of docs/json.md. It is safe for concurrent use, and a nil one writes nothing.
type events struct {
	mu   sync.Mutex
	to   *json.Encoder
	text bytes.Buffer
}

// event is a struct that embeds its kind.
type event interface{ isEvent() }

type kind struct {
	Event string `json:"event"`
}

func (kind) isEvent() {}

type startEvent struct {
	kind
	Protocol int    `json:"protocol"`
	Version  string `json:"version"`
	Format   int    `json:"format"`
}

type textEvent struct {
	kind
	Text string `json:"text"`
}

type eventsKey struct{}

// startEvents sends the first event, and puts the stream where eventsOf finds it.
func startEvents(ctx context.Context, w *checkedWriter) (context.Context, *events) {
	e := &events{to: json.NewEncoder(w)}
	e.to.SetEscapeHTML(false)
	e.send(startEvent{kind{"start"}, protocol, version.String(), runfolder.Format})
	return context.WithValue(ctx, eventsKey{}, e), e
}

// eventsOf is nil without --json.
func eventsOf(cmd *cobra.Command) *events {
	e, _ := cmd.Context().Value(eventsKey{}).(*events)
	return e
}

// send writes the text that was printed so far, and then the events.
func (e *events) send(all ...event) {
	if e == nil {
		return
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.sendText(e.text.Len())
	for _, one := range all {
		_ = e.to.Encode(one) // every event can be encoded, and the checkedWriter keeps a failed write
	}
}

func (e *events) sendText(n int) {
	if n > 0 {
		_ = e.to.Encode(textEvent{kind{"text"}, string(e.text.Next(n))}) // as in send
	}
}

// Write takes what a command prints. Long text is cut at line ends, so that no character is split.
func (e *events) Write(b []byte) (int, error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.text.Write(b)
	if end := bytes.LastIndexByte(b, '\n'); end >= 0 && e.text.Len() >= textBytes {
		e.sendText(e.text.Len() - len(b) + end + 1)
	}
	return len(b), nil
}

// notes takes the place of standard error.
func (e *events) notes() io.Writer { return noteWriter{e} }

type noteWriter struct{ *events }

func (w noteWriter) Write(b []byte) (int, error) {
	for line := range strings.Lines(string(b)) {
		w.send(textEvent{kind{"note"}, strings.TrimSuffix(line, "\n")})
	}
	return len(b), nil
}

// figure is a number that is null unless it is finite.
type figure float64

func (x figure) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(x)) || math.IsInf(float64(x), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(x))
}

// listOf keeps an empty list from being null.
func listOf[T any](items []T) []T { return append([]T{}, items...) }
