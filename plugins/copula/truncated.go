package copula

import (
	"math"
	"math/rand/v2"
)

// stream is a generator whose source the hot loop can call without an interface.
type stream struct {
	*rand.Rand
	source rand.PCG
}

func newStream() *stream {
	s := &stream{}
	s.Rand = rand.New(&s.source)
	return s
}

// truncated draws a standard normal within [a, b], either of which may be infinite.
// It rejects from a uniform, a normal or an exponential proposal (Robert 1995), and
// never forms a tail probability, so it holds however far out the interval lies.
func (s *stream) truncated(a, b float64) float64 {
	// Mirror the interval so that b is the end farther from zero. The signs are as
	// good as random, so this is done on the bits, without branches.
	flip := math.Float64bits(a+b) & signBit
	bitsA, bitsB := math.Float64bits(a), math.Float64bits(b)
	swap := (bitsA ^ bitsB) & uint64(int64(flip)>>63)
	bitsA, bitsB = bitsA^swap^flip, bitsB^swap^flip
	a, b = math.Float64frombits(bitsA), math.Float64frombits(bitsB)
	peak := math.Float64frombits(bitsA &^ uint64(int64(bitsA)>>63)) // max(a, 0)

	var x float64
	switch {
	case (b-peak)*(b+peak) < 4: // the density falls by less than e² from its peak
		for {
			word := s.source.Uint64()
			x = a + (b-a)*unit(word>>32)
			if belowExp(unit(word&math.MaxUint32), (x-peak)*(x+peak)/2) {
				break
			}
		}
	case a < 0:
		for x = s.NormFloat64(); x < a || x > b; {
			x = s.NormFloat64()
		}
	case a < b:
		x = s.tail(a, b)
	default: // an empty interval, or not a number
		x = a
	}
	return math.Float64frombits(math.Float64bits(x) ^ flip)
}

const signBit = 1 << 63

// tail draws from [a, b] for a ≥ 0, by the exponential proposal with the best rate.
func (s *stream) tail(a, b float64) float64 {
	offset := 2 / (a + math.Sqrt(a*a+4)) // the rate less a, without cancellation
	scale := 1 / (a + offset)
	for {
		e := s.ExpFloat64() * scale
		if e <= b-a && belowExp(unit(s.source.Uint64()>>32), (e-offset)*(e-offset)/2) {
			return a + e
		}
	}
}

// unit maps 32 random bits into (0, 1).
func unit(bits uint64) float64 { return (float64(int64(bits)) + 0.5) / (1 << 32) }

// belowExp reports whether u < exp(-t), for t ≥ 0. Taylor bounds settle nearly every case.
func belowExp(u, t float64) bool {
	if u < 1-t*(1-t*(0.5-t*(1.0/6))) {
		return true
	}
	return u*(1+t*(1+t*(0.5+t*(1.0/6)))) < 1 && u < math.Exp(-t)
}
