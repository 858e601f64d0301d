package tally

import (
	"math"
	"slices"
)

// Quantiles returns the 5% and 95% quantiles, by R's default rule, of count values: those of x,
// and zeros for the rest. They are NaN if count is 0. It overwrites x, up to its capacity.
func Quantiles(x []float32, count int) (q5, q95 float64) {
	if count == 0 {
		return math.NaN(), math.NaN()
	}
	if len(x) < count/20 {
		return 0, 0
	}
	x = append(x, make([]float32, count-len(x))...)
	return quantile(x, 0.05), quantile(x, 0.95)
}

func quantile(x []float32, p float64) float64 {
	whole, weight := math.Modf(float64(float64(len(x)-1) * p))
	k := int(whole)
	partition(x, k)
	if weight == 0 {
		return float64(x[k])
	}
	return float64(x[k]) + float64(weight*(float64(slices.Min(x[k+1:]))-float64(x[k])))
}

// partition puts in x[k] what sorting would, with nothing greater before it and nothing less after
// (Hoare's selection). Sorting every pair's draws would take several times as long.
func partition(x []float32, k int) {
	for low, high := 0, len(x)-1; low < high; {
		pivot, i, j := x[k], low, high
		for i <= j {
			for x[i] < pivot {
				i++
			}
			for x[j] > pivot {
				j--
			}
			if i <= j {
				x[i], x[j] = x[j], x[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			low = i
		}
		if k < i {
			high = j
		}
	}
}
