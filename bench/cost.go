package main

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A trial is one run of a sampler: what it took, and what it estimated.
type trial struct {
	seconds   float64
	estimates []float64
	// errors are the standard errors that the sampler reported, if it did.
	errors []float64
}

// trials are independent runs that estimate the same quantities in the same order.
type trials []trial

func (ts trials) seconds() float64 {
	var sum float64
	for _, t := range ts {
		sum += t.seconds
	}
	return sum / float64(len(ts))
}

// mean is each estimate averaged over the runs.
func (ts trials) mean() []float64 {
	mean := make([]float64, len(ts[0].estimates))
	for _, t := range ts {
		floats.AddScaled(mean, 1/float64(len(ts)), t.estimates)
	}
	return mean
}

// variance is the variance between runs, averaged over the estimates.
func (ts trials) variance() float64 {
	mean := ts.mean()
	var sum float64
	for _, t := range ts {
		sum += meanSquare(t.estimates, mean)
	}
	return sum / float64(len(ts)-1)
}

// cost is CPU seconds × variance. Once a chain mixes, it does not depend on the length of the run.
func (ts trials) cost() float64 { return ts.seconds() * ts.variance() }

// disagreement returns the rms difference between two samplers' mean estimates, and the rms difference
// that sampling error alone would give.
func disagreement(a, b trials) (rms, noise float64) {
	return math.Sqrt(meanSquare(a.mean(), b.mean())),
		math.Sqrt(a.variance()/float64(len(a)) + b.variance()/float64(len(b)))
}

func meanSquare(a, b []float64) float64 {
	d := floats.Distance(a, b, 2)
	return d * d / float64(len(a))
}

func verdict(met bool) string {
	if met {
		return "met"
	}
	return "missed"
}
