package kernel

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"unsafe"
)

const (
	streamLanes = 8
	jitterBits  = 20
	sliceBlock  = 256 // the cells whose random bits are made at a time
)

// A Slicer updates truncated normal variables by over-relaxed slice sampling (Neal 2003).
//
// For z ~ N(m, sd²) within [lower, upper], and an exponential draw E, the slice is the part of the
// interval within √((z-m)² + 2·sd²·E) of m, and z is uniform on it. A step mirrors z in the slice's
// middle, adds uniform noise of up to jitter times its width, and folds the result back at the ends.
// A jitter of 1 is a fresh point of the slice; with less, successive values tend to opposite sides.
//
// Nothing is rejected and no tail probability is formed, so every interval costs the same, and
// keeps its law however far out or narrow it is. E is good to 1e-12; all else is exact to rounding.
//
// The bits come from eight xoshiro256+ generators (Blackman and Vigna 2021), alike on all paths.
type Slicer struct {
	state        [4][streamLanes]uint64
	bits         [sliceBlock]uint64
	lower, upper [sliceBlock]float64
}

// Seed must precede the first step.
func (s *Slicer) Seed(source rand.Source) {
	for i := range s.state {
		for lane := range streamLanes {
			s.state[i][lane] = source.Uint64()
		}
	}
}

// Step updates each z[i], which must lie within the bounds. They may be infinite. jitter is in (0, 1].
func (s *Slicer) Step(z, mean []float64, sd, jitter, lower, upper float64) {
	require(len(mean) >= len(z))
	spread := -2 * sd * sd
	for start := 0; start < len(z); start += sliceBlock {
		words := s.draw(len(z) - start)
		z, mean := z[start:][:len(words)], mean[start:][:len(words)]
		if active != portable {
			sliceNormalVector(len(z), first(z), first(mean), unsafe.SliceData(words), spread, jitter, lower, upper)
			continue
		}
		slicePortable(z, mean, words, spread, jitter, []float64{lower}, []float64{upper}, 0)
	}
}

// StepEach is Step with bounds for each variable.
func (s *Slicer) StepEach(z, mean []float64, sd, jitter float64, lower, upper []float64) {
	require(len(mean) >= len(z) && len(lower) >= len(z) && len(upper) >= len(z))
	spread := -2 * sd * sd
	for start := 0; start < len(z); start += sliceBlock {
		words := s.draw(len(z) - start)
		z, mean := z[start:][:len(words)], mean[start:][:len(words)]
		if active != portable {
			sliceNormalEachVector(len(z), first(z), first(mean), unsafe.SliceData(words), spread, jitter, &lower[start], &upper[start])
			continue
		}
		slicePortable(z, mean, words, spread, jitter, lower[start:], upper[start:], 1)
	}
}

// StepBetween is Step where each z[i] stays in the interval (edges[k], edges[k+1]] that holds it.
// The edges rise, and there are at least two. Each adds to the cost of a cell.
func (s *Slicer) StepBetween(z, mean []float64, sd, jitter float64, edges []float64) {
	require(len(mean) >= len(z) && len(edges) >= 2)
	for start := 0; start < len(z); start += sliceBlock {
		z := z[start:min(start+sliceBlock, len(z))]
		if active == portable {
			bracketPortable(s.lower[:], s.upper[:], z, edges)
		} else {
			bracketVector(len(z), len(edges)-2, &s.lower[0], &s.upper[0], first(z), first(edges))
		}
		s.StepEach(z, mean[start:], sd, jitter, s.lower[:], s.upper[:])
	}
}

func bracketPortable(lower, upper, z, edges []float64) {
	for i, x := range z {
		k := 0
		for size := len(edges) - 1; size > 1; size -= size >> 1 { // a bisection without a branch to mispredict
			k += size >> 1 & int(int64(math.Float64bits(edges[k+size>>1]-x))>>63)
		}
		lower[i], upper[i] = edges[k], edges[k+1]
	}
}

// draw returns n random words, or a block of them if that is fewer.
func (s *Slicer) draw(n int) []uint64 {
	n = min(n, sliceBlock)
	rounds := (n + streamLanes - 1) / streamLanes
	if active != portable {
		randomBitsVector(rounds, &s.bits[0], &s.state[0][0])
		return s.bits[:n]
	}
	for lane := range streamLanes {
		s0, s1, s2, s3 := s.state[0][lane], s.state[1][lane], s.state[2][lane], s.state[3][lane]
		for round := range rounds {
			s.bits[round*streamLanes+lane] = s0 + s3
			s2, s3 = s2^s0, s3^s1
			s0, s1, s2, s3 = s0^s3, s1^s2, s2^s1<<17, bits.RotateLeft64(s3, 45)
		}
		s.state[0][lane], s.state[1][lane], s.state[2][lane], s.state[3][lane] = s0, s1, s2, s3
	}
	return s.bits[:n]
}

// slicePortable makes E from a word's high bits and the noise from its low ones. The bounds of
// cell i are at i·step. The logarithms have a loop of their own, so that they overlap.
func slicePortable(z, mean []float64, words []uint64, spread, jitter float64, lower, upper []float64, step int) {
	var depths [sliceBlock]float64
	for i, word := range words {
		// As in the generator, the uniform is 2ⁿ·m with m in [√½, √2), and log m = 2·atanh(s).
		const low = 0x3fe6a09e667f3bcd // √½
		u := math.Float64bits(math.Float64frombits(word>>12|0x3ff<<52) - (1 - 0x1p-53))
		n := int64(u-low) >> 52
		m := math.Float64frombits(u - uint64(n)<<52)
		s := (m - 1) / (m + 1)
		q := s * s
		q2 := q * q
		series := 2 + 2.0/3*q + q2*(2.0/5+2.0/7*q) + q2*q2*(2.0/9+2.0/11*q+q2*(2.0/13+2.0/15*q))
		depths[i] = spread * (float64(n)*math.Ln2 + s*series)
	}
	for i, word := range words {
		e := z[i] - mean[i]
		reach := math.Sqrt(e*e + depths[i])
		left, right := -min(reach-mean[i], -lower[i*step]), min(mean[i]+reach, upper[i*step])
		noise := (float64(int64(word%(1<<jitterBits)))+0.5)*(2.0/(1<<jitterBits)) - 1
		x := right - math.Abs(math.Abs(right-z[i]+jitter*noise*(right-left))-(right-left))
		if x < left { // by rounding
			x = min(left, upper[i*step])
		}
		z[i] = x
	}
}
