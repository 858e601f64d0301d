package main

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// A measure is a positive number that two or more runs give.
type measure func(trials) float64

// An interval is a positive estimate with rough 95% limits, which are NaN with too few runs.
type interval struct{ value, low, high float64 }

// newInterval takes Student's t on the log scale.
func newInterval(value, logVariance, df float64) interval {
	if math.IsNaN(logVariance + df) {
		return interval{value, math.NaN(), math.NaN()}
	}
	factor := math.Exp(distuv.StudentsT{Sigma: 1, Nu: df}.Quantile(0.975) * math.Sqrt(logVariance))
	return interval{value, value / factor, value * factor}
}

func (i interval) String() string {
	if math.IsNaN(i.low) {
		return fmt.Sprintf("%.2f (an interval needs -runs 3 or more)", i.value)
	}
	return fmt.Sprintf("%.2f (rough 95%% interval %.2f to %.2f)", i.value, i.low, i.high)
}

// logVariance is the jackknife variance of a measure's log. Leaving out whole runs respects the
// correlation between the estimates of one run. It needs three runs.
func (ts trials) logVariance(m measure) float64 {
	if len(ts) < 3 {
		return math.NaN()
	}
	logs := make([]float64, len(ts))
	for i := range ts {
		logs[i] = math.Log(m(ts.without(i)))
	}
	return float64(len(ts)-1) * stat.PopVariance(logs, nil)
}

func (ts trials) without(i int) trials { return slices.Concat(ts[:i], ts[i+1:]) }

func (ts trials) interval(m measure) interval {
	return newInterval(m(ts), ts.logVariance(m), float64(len(ts)-1))
}

// ratioOf returns the peer's measure over ours, with Welch's degrees of freedom.
func ratioOf(m measure, peer, ours trials) interval {
	a, b := peer.logVariance(m), ours.logVariance(m)
	return newInterval(m(peer)/m(ours), a+b, (a+b)*(a+b)/(a*a/float64(len(peer)-1)+b*b/float64(len(ours)-1)))
}
