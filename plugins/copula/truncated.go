package copula

import (
	"math"
	"math/rand/v2"
)

// truncatedSampler draws truncated normals, from a source that the hot loop can call without an interface.
type truncatedSampler struct {
	*rand.Rand
	source  rand.PCG
	pending []int
}

func newTruncatedSampler(rows int) *truncatedSampler {
	s := &truncatedSampler{pending: make([]int, rows)}
	s.Rand = rand.New(&s.source)
	return s
}

// fill draws z_i ~ N(mean_i, sd²) within [lower, upper] for the given rows.
//
// Most of the time of a rejection sampler goes in mispredicted branches. So all rows
// first get a few rounds of one simple proposal, in loops that list the rejected rows
// without branching. An accepted draw has the right law whichever round made it.
func (s *truncatedSampler) fill(z, mean []float64, rows []int, sd, lower, upper float64) {
	if upper-lower < 2.5*sd {
		for round := 0; round < 5 && len(rows) > 0; round++ {
			rows = s.tryUniform(z, mean, rows, sd, lower, upper)
		}
	} else {
		// Go on while at least a quarter of the proposals land inside.
		for before := 2 * len(rows); 4*len(rows) <= 3*before && len(rows) > 0; {
			before, rows = len(rows), s.tryNormal(z, mean, rows, sd, lower, upper)
		}
	}
	inverse := 1 / sd
	for _, i := range rows {
		x := mean[i] + sd*s.standard((lower-mean[i])*inverse, (upper-mean[i])*inverse)
		z[i] = min(max(x, lower), upper) // rounding must not break the order
	}
}

// tryUniform makes one uniform proposal for each row, and returns the rows that reject it.
func (s *truncatedSampler) tryUniform(z, mean []float64, rows []int, sd, lower, upper float64) []int {
	pending, left := s.pending, 0
	width, scale := upper-lower, 0.5/(sd*sd)
	half := width / 2
	for _, i := range rows {
		word := s.source.Uint64()
		x := lower + width*toUnit(word>>32)
		z[i] = x
		x -= mean[i]
		// The distance from the mean to the interval is the positive part of outside.
		outside := math.Abs(mean[i]-lower-half) - half
		t := scale * (x*x - outside*(outside+math.Abs(outside))/2)
		u := toUnit(word & math.MaxUint32)
		below, above := u-expNegBelow(t), u*expBelow(t)-1
		if !(below*above > 0) { // the bounds on exp(-t) disagree
			below = u - math.Exp(-t)
		}
		pending[left] = i
		left += 1 - signBit(below)
	}
	return pending[:left]
}

// tryNormal does the same with a normal proposal.
func (s *truncatedSampler) tryNormal(z, mean []float64, rows []int, sd, lower, upper float64) []int {
	pending, left := s.pending, 0
	for _, i := range rows {
		x := mean[i] + sd*s.NormFloat64()
		z[i], pending[left] = x, i
		left += signBit(x-lower) | signBit(upper-x)
	}
	return pending[:left]
}

// signBit is 1 for a negative number, and else 0.
func signBit(x float64) int { return int(math.Float64bits(x) >> 63) }

// standard draws a standard normal within [a, b], either of which may be infinite.
// It rejects from a uniform, a normal or an exponential proposal (Robert 1995), and
// never forms a tail probability, so it holds however far out the interval lies.
func (s *truncatedSampler) standard(a, b float64) float64 {
	if a+b < 0 { // make b the end farther from zero
		return -s.standard(-b, -a)
	}
	peak := max(a, 0)
	var x float64
	switch {
	case (b-peak)*(b+peak) < 4: // the density falls by less than e² from its peak
		for {
			word := s.source.Uint64()
			x = a + (b-a)*toUnit(word>>32)
			if accepts(toUnit(word&math.MaxUint32), (x-peak)*(x+peak)/2) {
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
	return x
}

// tail draws from [a, b] for a ≥ 0, by the exponential proposal with the best rate.
func (s *truncatedSampler) tail(a, b float64) float64 {
	offset := 2 / (a + math.Sqrt(a*a+4)) // the rate less a, without cancellation
	scale := 1 / (a + offset)
	for {
		e := s.ExpFloat64() * scale
		if e <= b-a && accepts(toUnit(s.source.Uint64()>>32), (e-offset)*(e-offset)/2) {
			return a + e
		}
	}
}

// toUnit maps 32 random bits into (0, 1).
func toUnit(bits uint64) float64 { return (float64(int64(bits)) + 0.5) / (1 << 32) }

// accepts reports whether u < exp(-t), for t ≥ 0. Taylor bounds settle nearly every case.
func accepts(u, t float64) bool {
	return u < expNegBelow(t) || u*expBelow(t) < 1 && u < math.Exp(-t)
}

// expNegBelow is at most exp(-t), and expBelow at most exp(t).
func expNegBelow(t float64) float64 { return 1 - t + t*t*(0.5-t*(1.0/6)) }
func expBelow(t float64) float64    { return 1 + t + t*t*(0.5+t*(1.0/6)) }
