package copula

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

const (
	maxKnots      = 7
	stretchSweeps = 2
)

// stretch is the move that bends a column by an increasing, piecewise-affine map.
//
// A Gibbs sweep moves the boundary between two levels by about 1/n, though it is
// uncertain by 1/√n. Here the top latent values of a few levels are knots. When knot
// k shifts by d_k, the rows between two knots keep their relative places, and those
// beyond the outer knots move along. So d has the log density
//
//	-Σ_k (slope_k d_k + curvature_k d_k²/2 + cross_k d_k d_(k+1)) + Σ_k rowsBetween_k log width_k,
//
// where width_k is the distance from knot k to the next, rowsBetween_k counts the rows
// strictly between them, and the last sum is the map's log Jacobian. One pass over
// the rows gives the coefficients, after which a Metropolis step costs O(1).
type stretch struct {
	knots                                int
	level                                [maxKnots]int
	position, shift                      [maxKnots]float64
	slope, curvature, cross, rowsBetween [maxKnots]float64
}

// apply takes a column in the order of its ranking, and working space of the same length.
func (s *stretch) apply(z, mean, places []float64, sd float64, r *ranking, rng *rand.Rand) {
	if !s.chooseKnots(z, r, rng) {
		return
	}
	s.sumCoefficients(z, mean, places, 1/(sd*sd), r)
	for range stretchSweeps {
		for k := range s.knots {
			s.moveKnot(k, rng)
		}
	}
	s.bend(z, r)
}

// chooseKnots spreads the knots evenly over the normal scores of the levels, since the
// few latents in the tails are the least certain. The choice depends on no latent. It reports
// whether there is anything to stretch: with one knot the move would be a shift.
func (s *stretch) chooseKnots(z []float64, r *ranking, rng *rand.Rand) bool {
	boundaries := r.levels() - 1
	*s = stretch{knots: min(boundaries, maxKnots)}
	span, free := mathext.NormalQuantile(1-1/float64(boundaries+2)), 0
	for k := range s.knots {
		score := span * (2*(float64(k)+rng.Float64())/float64(s.knots) - 1)
		s.level[k] = min(max(int(float64(boundaries)*math.Erfc(-score/math.Sqrt2)/2), free), boundaries-s.knots+k)
		free = s.level[k] + 1
		s.position[k] = z[r.tops[s.level[k]]]
		if k > 0 && !(s.position[k] > s.position[k-1]) {
			return false
		}
	}
	return s.knots > 1
}

// between returns the cells of x above knot k, up to and including the next knot.
func (s *stretch) between(x []float64, k int, r *ranking) []float64 {
	return x[r.starts[s.level[k]+1]:r.starts[s.level[k+1]+1]]
}

// beyond returns the cells of x that move with the outer knot k.
func (s *stretch) beyond(x []float64, k int, r *ranking) []float64 {
	if k == 0 {
		return x[:r.starts[s.level[0]+1]]
	}
	return x[r.starts[s.level[k]+1]:r.observed()]
}

func (s *stretch) sumCoefficients(z, mean, places []float64, precision float64, r *ranking) {
	for _, k := range [...]int{0, s.knots - 1} {
		outer := s.beyond(z, k, r)
		s.slope[k] = precision * (kernel.Sum(outer) - kernel.Sum(s.beyond(mean, k, r)))
		s.curvature[k] = precision * float64(len(outer))
	}
	for k := range s.knots - 1 {
		// A row at the relative place t, with residual e, moves by (1-t) d_k + t d_(k+1).
		m, left, width := s.between(mean, k, r), s.position[k], s.position[k+1]-s.position[k]
		t, count := places[:len(m)], float64(len(m))
		kernel.Affine(t, 1/width, s.between(z, k, r), -left/width)
		sumT, sumTT := kernel.Sum(t), kernel.Dot(t, t)
		sumE, sumTE := left*count+width*sumT-kernel.Sum(m), left*sumT+width*sumTT-kernel.Dot(t, m)
		s.slope[k] += precision * (sumE - sumTE)
		s.slope[k+1] += precision * sumTE
		s.curvature[k] += precision * (count - 2*sumT + sumTT)
		s.curvature[k+1] += precision * sumTT
		s.cross[k], s.rowsBetween[k] = precision*(sumT-sumTT), count-1
	}
}

// localNormal returns the log density of d_k = x given the other knots, and the mean and
// precision of the normal that matches it there. It is -Inf if knots would cross.
func (s *stretch) localNormal(k int, x float64) (logDensity, mean, precision float64) {
	logDensity = -x * (s.slope[k] + s.curvature[k]*x/2)
	gradient, precision := -s.slope[k]-s.curvature[k]*x, s.curvature[k]
	for _, side := range [...]int{-1, 1} {
		other := k + side
		if other < 0 || other == s.knots {
			continue
		}
		gap := s.position[k] + x - (s.position[other] + s.shift[other])
		width := -float64(side) * gap
		if !(width > 0) {
			return math.Inf(-1), 0, 0
		}
		inner, pull := s.rowsBetween[min(k, other)], s.cross[min(k, other)]*s.shift[other]
		logDensity += inner*math.Log(width) - pull*x
		gradient += inner/gap - pull
		precision += inner / (gap * gap)
	}
	return logDensity, x + gradient/precision, precision
}

// moveKnot is a Metropolis–Hastings step that proposes from the matching normal.
func (s *stretch) moveKnot(k int, rng *rand.Rand) {
	old, mean, precision := s.localNormal(k, s.shift[k])
	noise := rng.NormFloat64()
	x := mean + noise/math.Sqrt(precision)
	proposed, backMean, backPrecision := s.localNormal(k, x)
	back := s.shift[k] - backMean
	logRatio := proposed - old + (math.Log(backPrecision/precision)-backPrecision*back*back+noise*noise)/2
	if logRatio > -rng.ExpFloat64() {
		s.shift[k] = x
	}
}

func (s *stretch) bend(z []float64, r *ranking) {
	for _, k := range [...]int{0, s.knots - 1} {
		outer := s.beyond(z, k, r)
		kernel.Affine(outer, 1, outer, s.shift[k])
	}
	for k := range s.knots - 1 {
		left, right := s.position[k]+s.shift[k], s.position[k+1]+s.shift[k+1]
		factor := (right - left) / (s.position[k+1] - s.position[k])
		inner := s.between(z, k, r)
		kernel.Affine(inner, factor, inner, left-factor*s.position[k])
	}
}
