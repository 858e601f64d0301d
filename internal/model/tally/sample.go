package tally

import (
	"bytes"
	"encoding/binary"
	"iter"
	"math"
	"slices"

	"github.com/wishbone/wishbone/internal/base/wire"
)

// A Sample holds at most SampleDraws draws in at most SampleBytes, or one draw if that alone is larger.
const (
	SampleDraws = 2048
	SampleBytes = 3 << 20
)

// Link is an edge of one draw, with From < To. Weight is its partial correlation.
type Link struct {
	From, To int32
	Weight   float32
}

// Draw is one draw of a network.
type Draw struct {
	// Index counts the chain's kept draws from 0.
	Index int
	// Links are sorted by From and then by To.
	Links []Link
	// Diagonal is K_ii, and Predictability is 1 - 1/(K_ii Σ_ii). Either may be nil.
	Diagonal, Predictability []float32
}

// Sample keeps the draws of one chain whose Index is a multiple of a stride. When it is full
// the stride doubles, so what it holds does not depend on how long the run was meant to be.
type Sample struct {
	p, stride int
	entries   []entry
	// packed holds the draws end to end. Each has its diagonal, its predictabilities and then its
	// links, as the step in From·p + To since the last one (a varint) and the weight.
	packed []byte
}

// entry describes a packed draw.
type entry struct {
	index, size              int
	diagonal, predictability bool
}

// NewSample returns an empty sample for p variables.
func NewSample(p int) *Sample { return &Sample{p: p, stride: 1} }

// Len is the number of draws held.
func (s *Sample) Len() int { return len(s.entries) }

// Due reports whether Add might keep the draw of that index. Others need not be made.
func (s *Sample) Due(index int) bool { return index%s.stride == 0 }

// Add copies the draw, if it is due. Indexes must rise.
func (s *Sample) Add(d Draw) {
	e := entry{d.Index, s.packedSize(d), d.Diagonal != nil, d.Predictability != nil}
	for s.Due(d.Index) && s.Len() > 0 && (s.Len() == SampleDraws || len(s.packed)+e.size > SampleBytes) {
		s.thin()
	}
	if !s.Due(d.Index) {
		return
	}
	s.reserve(e.size)
	s.entries = append(s.entries, e)
	for _, values := range [][]float32{d.Diagonal, d.Predictability} {
		for _, x := range values {
			s.packed = binary.LittleEndian.AppendUint32(s.packed, math.Float32bits(x))
		}
	}
	last := 0
	for _, l := range d.Links {
		s.packed = binary.AppendUvarint(s.packed, uint64(s.place(l)-last))
		s.packed, last = binary.LittleEndian.AppendUint32(s.packed, math.Float32bits(l.Weight)), s.place(l)
	}
}

func (s *Sample) place(l Link) int { return int(l.From)*s.p + int(l.To) }

func (s *Sample) packedSize(d Draw) int {
	var room [binary.MaxVarintLen64]byte
	size, last := 4*(len(d.Diagonal)+len(d.Predictability)+len(d.Links)), 0
	for _, l := range d.Links {
		size, last = size+binary.PutUvarint(room[:], uint64(s.place(l)-last)), s.place(l)
	}
	return size
}

// reserve makes all the room that the sample can need at once, so that sweeps do not allocate.
func (s *Sample) reserve(size int) {
	s.entries = slices.Grow(s.entries, SampleDraws-s.Len())
	if need := len(s.packed) + size; need > cap(s.packed) {
		largest := 8*s.p + 3*s.p*s.p // six bytes a pair, where the limit in bytes is not reached first
		s.packed = append(make([]byte, 0, max(need, min(SampleDraws*largest, SampleBytes))), s.packed...)
	}
}

func (s *Sample) thin() {
	entries, packed := s.entries, s.packed
	s.stride, s.entries, s.packed = 2*s.stride, entries[:0], packed[:0]
	for _, e := range entries {
		if s.Due(e.index) {
			s.entries, s.packed = append(s.entries, e), append(s.packed, packed[:e.size]...)
		}
		packed = packed[e.size:]
	}
}

// All yields the draws in order. Each is valid until the next, whose memory it shares.
func (s *Sample) All() iter.Seq[Draw] {
	return func(yield func(Draw) bool) {
		var d Draw
		packed := s.packed
		for _, e := range s.entries {
			b := packed[:e.size]
			d.Index, d.Links, packed = e.index, d.Links[:0], packed[e.size:]
			d.Diagonal, b = s.unpack(d.Diagonal, b, e.diagonal)
			d.Predictability, b = s.unpack(d.Predictability, b, e.predictability)
			from := 0
			for c := newCursor(b); c.place < noPlace; c.next() {
				for c.place >= (from+1)*s.p {
					from++
				}
				d.Links = append(d.Links, Link{int32(from), int32(c.place - from*s.p), c.weight})
			}
			if !yield(d) {
				return
			}
		}
	}
}

func (s *Sample) unpack(dst []float32, b []byte, present bool) (values []float32, rest []byte) {
	if !present {
		return nil, b
	}
	dst = dst[:0]
	for i := range s.p {
		dst = append(dst, math.Float32frombits(binary.LittleEndian.Uint32(b[4*i:])))
	}
	return dst, b[4*s.p:]
}

// Draws unpacks all the draws, which takes twice the sample's memory. [Sample.All] takes none.
func (s *Sample) Draws() []Draw {
	draws := make([]Draw, 0, s.Len())
	for d := range s.All() {
		draws = append(draws, Draw{d.Index, slices.Clone(d.Links), slices.Clone(d.Diagonal), slices.Clone(d.Predictability)})
	}
	return draws
}

// linksAt is where the links begin among the bytes of a draw.
func (s *Sample) linksAt(e entry) (at int) {
	if e.diagonal {
		at += 4 * s.p
	}
	if e.predictability {
		at += 4 * s.p
	}
	return at
}

// noPlace is the place of a cursor that has passed the last link.
const noPlace = math.MaxInt

// cursor stands on one link of a packed draw.
type cursor struct {
	rest   []byte
	place  int
	weight float32
}

func newCursor(links []byte) cursor {
	c := cursor{rest: links}
	c.next()
	return c
}

// next leaves in rest any bytes that are not a link.
func (c *cursor) next() {
	step, n := binary.Uvarint(c.rest)
	if n <= 0 || len(c.rest) < n+4 || step == 0 || step >= uint64(noPlace-c.place) {
		c.place = noPlace
		return
	}
	c.place, c.weight, c.rest = c.place+int(step), math.Float32frombits(binary.LittleEndian.Uint32(c.rest[n:])), c.rest[n+4:]
}

// Size is at least the number of bytes that Save writes.
func (s *Sample) Size() int { return len(s.packed) + 17*s.Len() + 32 }

// Save writes the sample.
func (s *Sample) Save(w *wire.Writer) {
	w.Int(s.stride)
	w.Int(s.Len())
	for _, e := range s.entries {
		w.Int(e.index)
		w.Int(e.size)
		w.Bool(e.diagonal)
		w.Bool(e.predictability)
	}
	w.Int(len(s.packed))
	for part := range slices.Chunk(s.packed, 1<<16) {
		w.Grow(len(part))
		w.Raw(part)
	}
}

// Load replaces the sample with what Save wrote.
func (s *Sample) Load(r *wire.Reader) {
	loaded := Sample{p: s.p, stride: r.Int()}
	for range min(r.Count(), SampleDraws) {
		loaded.entries = append(loaded.entries, entry{r.Int(), r.Int(), r.Bool(), r.Bool()})
	}
	if loaded.packed = bytes.Clone(r.Bytes()); !loaded.sound() {
		r.Fail()
		loaded = *NewSample(s.p)
	}
	*s = loaded
}

func (s *Sample) sound() bool {
	if s.stride < 1 || s.stride > math.MaxInt/4 {
		return false
	}
	packed, last := s.packed, -1
	for _, e := range s.entries {
		if e.index <= last || e.size < s.linksAt(e) || e.size > len(packed) {
			return false
		}
		c := newCursor(packed[s.linksAt(e):e.size])
		for ; c.place < noPlace; c.next() {
			if c.place/s.p >= c.place%s.p {
				return false
			}
		}
		if len(c.rest) > 0 {
			return false
		}
		packed, last = packed[e.size:], e.index
	}
	return len(packed) == 0
}
