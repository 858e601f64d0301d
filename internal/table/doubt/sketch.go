package doubt

import (
	"math"
	"slices"
)

// Tally counts a column's outermost values exactly, and its commonest nearly.
type Tally struct {
	high, low tail // low holds the values negated
	votes     [16]vote
}

// tail holds the largest distinct values, in falling order. One that is there at the end
// has been there since it first came, so its count is exact.
type tail struct {
	n      int
	values [8]float64
	counts [8]int
}

// vote is Boyer and Moore's majority vote among the values that share a hash.
type vote struct {
	value      float64
	lead, seen int32
}

// Add takes a number.
func (t *Tally) Add(x float64) {
	if t.high.n < len(t.high.values) || x >= t.high.values[len(t.high.values)-1] {
		t.high.add(x)
	}
	if t.low.n < len(t.low.values) || -x >= t.low.values[len(t.low.values)-1] {
		t.low.add(-x)
	}
	if t.high.n < len(t.high.values) {
		return // the tail has counted every value
	}
	switch v := &t.votes[mix(math.Float64bits(x+0))>>60]; {
	case v.value == x:
		v.lead++
		v.seen++
	case v.lead > 0:
		v.lead--
	default:
		*v = vote{x, 1, 1}
	}
}

func (t *tail) add(x float64) {
	i := 0
	for i < t.n && t.values[i] > x {
		i++
	}
	if i == t.n || t.values[i] != x {
		copy(t.values[i+1:], t.values[i:])
		copy(t.counts[i+1:], t.counts[i:])
		t.values[i], t.counts[i], t.n = x, 0, min(t.n+1, len(t.values))
	}
	t.counts[i]++
}

// Mode returns the commonest value and a lower bound for its count, which is exact for the
// eight lowest and highest values. The sampled values of the column sharpen the bound.
func (t *Tally) Mode(sampled []float64) (mode float64, count int) {
	offer := func(x float64, n int) {
		if n > count {
			mode, count = x+0, n
		}
	}
	for i := range t.low.n {
		offer(-t.low.values[i], t.low.counts[i])
		offer(t.high.values[i], t.high.counts[i])
	}
	for _, v := range t.votes {
		if n := int(v.seen); n > 2 {
			offer(v.value, max(n, occurrences(sampled, v.value)))
		}
	}
	return mode, count
}

func occurrences(values []float64, x float64) (n int) {
	for _, y := range values {
		if y == x {
			n++
		}
	}
	return n
}

// mix is the finaliser of SplitMix64.
func mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

const (
	sampleRows  = 2048
	sampleCells = 1_300_000
)

// Sample is a reservoir of rows, drawn by a hash of the row's number and so the same every time.
type Sample struct {
	rows [][]float64
	free []float64
	seen uint64
}

// Add offers a row, which it copies if it takes it.
func (s *Sample) Add(row []float64) {
	s.seen++
	p := len(row)
	if len(s.rows) < min(sampleRows, sampleCells/p) {
		if len(s.free) == 0 {
			s.free = make([]float64, 128*p)
		}
		s.rows, s.free = append(s.rows, s.free[:p]), s.free[p:]
		copy(s.rows[len(s.rows)-1], row)
	} else if i := mix(s.seen) % s.seen; i < uint64(len(s.rows)) {
		copy(s.rows[i], row)
	}
}

// Columns returns copies of the columns at some positions.
func (s *Sample) Columns(positions []int) [][]float64 {
	n := len(s.rows)
	columns := slices.Collect(slices.Chunk(make([]float64, n*len(positions)), n))
	for from := 0; from < len(positions); from += 16 { // in strips, which stay in the cache
		for i, row := range s.rows {
			for j := from; j < min(from+16, len(positions)); j++ {
				columns[j][i] = row[positions[j]]
			}
		}
	}
	return columns
}
