package wire

import (
	"bytes"
	"testing"
)

func TestAStreamedPartHasTheBytesOfAHeldOne(t *testing.T) {
	doubles, singles := make([]float64, 50000), make([]float32, 50000)
	for i := range doubles {
		doubles[i], singles[i] = float64(i%20000), float32(i)
	}
	write := func(w *Writer) {
		w.Floats(doubles)
		w.Text("between")
		w.Singles(singles)
	}
	var whole Writer
	write(&whole)
	for _, part := range []Part{Streamed(write), Held(whole.Result())} {
		var got bytes.Buffer
		if _, err := part.WriteTo(&got); err != nil || part.Size != got.Len() || !bytes.Equal(got.Bytes(), whole.Result()) || !bytes.Equal(Join(part), whole.Result()) {
			t.Errorf("%d bytes were written, %d announced and %d wanted: %v", got.Len(), part.Size, len(whole.Result()), err)
		}
	}
}
