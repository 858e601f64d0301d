// Package wire packs the state of chains, nodes and moves into bytes.
//
// Integers are varints and floats are little-endian IEEE 754 bits, so a state
// reads back exactly on any machine. Runs of zeros in float slices are stored
// as counts, because most of a sparse precision matrix is zero.
package wire

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
)

// ErrDamaged reports bytes that do not hold the state that was asked for.
var ErrDamaged = errors.New("the saved state is damaged, or belongs to another model")

// Writer appends values to a buffer. The zero Writer is ready for use.
type Writer struct {
	buf  []byte
	sink *sink // may be nil
}

// Result returns everything written so far.
func (w *Writer) Result() []byte { return w.buf }

// Grow makes room for n more bytes.
func (w *Writer) Grow(n int) {
	if w.sink == nil {
		w.buf = slices.Grow(w.buf, n)
	} else if len(w.buf) >= spillBytes {
		w.spill()
	}
}

// Int writes an integer.
func (w *Writer) Int(n int) { w.buf = binary.AppendVarint(w.buf, int64(n)) }

// Bool writes a flag.
func (w *Writer) Bool(b bool) {
	if b {
		w.Int(1)
	} else {
		w.Int(0)
	}
}

// Uint64 writes all 64 bits of n.
func (w *Writer) Uint64(n uint64) { w.buf = binary.LittleEndian.AppendUint64(w.buf, n) }

// Float writes a number.
func (w *Writer) Float(x float64) { w.Uint64(math.Float64bits(x)) }

// Bytes writes a length and then b.
func (w *Writer) Bytes(b []byte) {
	w.Int(len(b))
	w.buf = append(w.buf, b...)
}

// Raw writes b, without its length.
func (w *Writer) Raw(b []byte) { w.buf = append(w.buf, b...) }

// Text writes a string.
func (w *Writer) Text(s string) { w.Bytes([]byte(s)) }

// Floats writes a length, then alternating counts of zeros and of literal values.
func (w *Writer) Floats(x []float64) {
	w.Int(len(x))
	for len(x) > 0 {
		zeros := 0
		for zeros < len(x) && math.Float64bits(x[zeros]) == 0 {
			zeros++
		}
		end := zeros
		for end < len(x) && math.Float64bits(x[end]) != 0 {
			end++
		}
		w.Int(zeros)
		w.Int(end - zeros)
		w.Grow(8 * (end - zeros))
		for run := range slices.Chunk(x[zeros:end], spillBytes/8) {
			w.Grow(8 * len(run))
			for _, v := range run {
				w.Float(v)
			}
		}
		x = x[end:]
	}
}

// Singles writes a length, and then numbers of single precision.
func (w *Writer) Singles(x []float32) {
	w.Int(len(x))
	w.Grow(4 * len(x))
	for run := range slices.Chunk(x, spillBytes/4) {
		w.Grow(4 * len(run))
		for _, v := range run {
			w.buf = binary.LittleEndian.AppendUint32(w.buf, math.Float32bits(v))
		}
	}
}

// Reader takes values back in the order in which they were written. After the
// first fault it returns zeros, and Close reports the fault.
type Reader struct {
	buf    []byte
	failed bool
}

// NewReader reads from b.
func NewReader(b []byte) *Reader { return &Reader{buf: b} }

// Fail marks the state as damaged, for callers that find a value out of range.
func (r *Reader) Fail() { r.buf, r.failed = nil, true }

// AtEnd reports whether all bytes have been read. It lets a state gain a section that older ones lack.
func (r *Reader) AtEnd() bool { return len(r.buf) == 0 }

// Err returns ErrDamaged unless every read so far succeeded.
func (r *Reader) Err() error {
	if r.failed {
		return ErrDamaged
	}
	return nil
}

// Close returns ErrDamaged unless every read succeeded and nothing is left over.
func (r *Reader) Close() error {
	if r.failed || len(r.buf) > 0 {
		return ErrDamaged
	}
	return nil
}

// Int reads an integer.
func (r *Reader) Int() int {
	n, size := binary.Varint(r.buf)
	if size <= 0 {
		r.Fail()
		return 0
	}
	r.buf = r.buf[size:]
	return int(n)
}

// Count reads the number of items that follow, each at least one byte long.
func (r *Reader) Count() int {
	n := r.Int()
	if n < 0 || n > len(r.buf) {
		r.Fail()
		return 0
	}
	return n
}

// Bool reads a flag.
func (r *Reader) Bool() bool { return r.Int() != 0 }

// Uint64 reads 64 bits.
func (r *Reader) Uint64() uint64 {
	if len(r.buf) < 8 {
		r.Fail()
		return 0
	}
	n := binary.LittleEndian.Uint64(r.buf)
	r.buf = r.buf[8:]
	return n
}

// Float reads a number.
func (r *Reader) Float() float64 { return math.Float64frombits(r.Uint64()) }

// Bytes reads a byte string. The result shares the reader's memory.
func (r *Reader) Bytes() []byte { return r.Raw(r.Count()) }

// Raw reads the next n bytes. The result shares the reader's memory.
func (r *Reader) Raw(n int) []byte {
	if n < 0 || n > len(r.buf) {
		r.Fail()
		return nil
	}
	b := r.buf[:n:n]
	r.buf = r.buf[n:]
	return b
}

// Text reads a string.
func (r *Reader) Text() string { return string(r.Bytes()) }

// Singles fills dst, which must have the length that was written.
func (r *Reader) Singles(dst []float32) {
	if r.Int() != len(dst) {
		r.Fail()
	}
	for i, b := 0, r.Raw(4*len(dst)); len(b) > 0; i, b = i+1, b[4:] {
		dst[i] = math.Float32frombits(binary.LittleEndian.Uint32(b))
	}
}

// Floats fills dst, which must have the length that was written.
func (r *Reader) Floats(dst []float64) {
	if r.Int() != len(dst) {
		r.Fail()
		return
	}
	for len(dst) > 0 {
		zeros, literal := r.Int(), r.Count()
		if zeros < 0 || zeros > len(dst) || zeros+literal == 0 || zeros+literal > len(dst) {
			r.Fail()
			return
		}
		clear(dst[:zeros])
		for i := range literal {
			dst[zeros+i] = r.Float()
		}
		dst = dst[zeros+literal:]
	}
}

// SaveInts packs a state that is only counters.
func SaveInts(counters ...*int) []byte {
	var w Writer
	for _, n := range counters {
		w.Int(*n)
	}
	return w.Result()
}

// LoadInts reads what SaveInts wrote.
func LoadInts(state []byte, counters ...*int) error {
	r := NewReader(state)
	for _, n := range counters {
		*n = r.Int()
	}
	return r.Close()
}
