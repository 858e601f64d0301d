package wire

import "io"

// spillBytes is about the most that a Writer with a sink holds.
const spillBytes = 1 << 16

// Part is a piece of a state, whose size is known before its bytes are in memory.
type Part struct {
	Size  int
	held  []byte
	write func(*Writer)
}

// Streamer is a node's scope that can save a large state without a copy in memory.
type Streamer interface {
	// StreamState says that write gives the bytes of the owner's SaveState.
	StreamState(owner interface{ SaveState() ([]byte, error) }, write func(*Writer))
}

// Held is the part with the bytes b.
func Held(b []byte) Part { return Part{Size: len(b), held: b} }

// Streamed is the part that write gives, the same at each call.
func Streamed(write func(*Writer)) Part {
	p := Part{write: write}
	size, _ := p.WriteTo(io.Discard) // which never fails
	p.Size = int(size)
	return p
}

// WriteTo writes the part's bytes.
func (p Part) WriteTo(to io.Writer) (int64, error) {
	w := Writer{buf: p.held, sink: &sink{to: to}}
	if p.write != nil {
		p.write(&w)
	}
	w.spill()
	return w.sink.written, w.sink.err
}

// Join returns the bytes of all parts.
func Join(parts ...Part) []byte {
	var w Writer
	w.Grow(Size(parts))
	for _, p := range parts {
		if w.Raw(p.held); p.write != nil {
			p.write(&w)
		}
	}
	return w.Result()
}

// Size is the number of bytes in all parts.
func Size(parts []Part) (size int) {
	for _, p := range parts {
		size += p.Size
	}
	return size
}

// sink takes a Writer's bytes as they come, and keeps the first error.
type sink struct {
	to      io.Writer
	written int64
	err     error
}

func (w *Writer) spill() {
	if s := w.sink; s.err == nil {
		_, s.err = s.to.Write(w.buf)
		s.written += int64(len(w.buf))
	}
	w.buf = w.buf[:0]
}
