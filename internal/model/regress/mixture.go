package regress

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

type normal struct{ mean, sd float64 }

// mixture gives its parts equal weights.
type mixture []normal

func (m mixture) moments() (mean, sd float64) {
	count, variance := float64(len(m)), 0.0
	for _, part := range m {
		mean += part.mean / count
	}
	for _, part := range m {
		variance += (part.sd*part.sd + (part.mean-mean)*(part.mean-mean)) / count
	}
	return mean, math.Sqrt(variance)
}

// quantile takes Newton steps from the quantile of the matching normal, within a bracket
// that starts as Cantelli's bounds.
func (m mixture) quantile(probability, mean, sd float64) float64 {
	odds := math.Sqrt(probability / (1 - probability))
	x, low, high := mean+sd*mathext.NormalQuantile(probability), mean-sd/odds, mean+sd*odds
	for range 60 {
		excess, density := -probability*float64(len(m)), 0.0
		for _, part := range m {
			z := (x - part.mean) / part.sd
			excess += math.Erfc(-z/math.Sqrt2) / 2
			density += math.Exp(-z*z/2) / (part.sd * math.Sqrt2 * math.SqrtPi)
		}
		if excess > 0 {
			high = x
		} else {
			low = x
		}
		step := excess / density
		if x -= step; math.Abs(step) < 1e-3*sd {
			break
		}
		if !(x > low && x < high) {
			x = (low + high) / 2
		}
	}
	return x
}
