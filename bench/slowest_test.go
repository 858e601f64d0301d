package main

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/wishbone/wishbone/internal/testkit/near"
)

// noisyRuns estimates 300 zeros with standard deviation 1. The reported errors are too
// small by the given factor, and are noisy themselves, as those from 8 batches are.
func noisyRuns(rng *rand.Rand, runs int, understated float64) trials {
	ts := make(trials, runs)
	for r := range ts {
		ts[r].seconds = 2
		for range 300 {
			variance := (rng.ExpFloat64() + rng.ExpFloat64() + rng.ExpFloat64() + rng.ExpFloat64()) / 4
			ts[r].estimates, ts[r].errors = append(ts[r].estimates, rng.NormFloat64()), append(ts[r].errors, math.Sqrt(variance)/understated)
		}
	}
	return ts
}

// All edges are equally slow here, so whatever picks some of them picks only luck.
func TestPickingTheSlowestBiasesNeitherVariance(t *testing.T) {
	const repeats, understated = 300, 2
	rng := rand.New(rand.NewPCG(1, 2))
	between, reported, covered := make([]float64, repeats), make([]float64, repeats), 0
	for i := range repeats {
		ts := noisyRuns(rng, 4, understated)
		between[i], reported[i] = ts.slowVariances()
		if honesty := ts.interval(trials.understatement); honesty.low < understated && understated < honesty.high {
			covered++
		}
	}
	for want, values := range map[float64][]float64{1: between, 1.0 / (understated * understated): reported} {
		if mean, sd := stat.MeanStdDev(values, nil); near.Off(mean, want, 4*sd/math.Sqrt(repeats)) {
			t.Errorf("the mean variance is %g, want %g", mean, want)
		}
	}
	if share := float64(covered) / repeats; share < 0.95-4*math.Sqrt(0.95*0.05/repeats) {
		t.Errorf("the 95%% interval covers %.2f", share)
	}
}

func TestTheSlowestAreThoseThatReportMostError(t *testing.T) {
	ts := noisyRuns(rand.New(rand.NewPCG(3, 4)), 3, 10)
	for r := range ts {
		for i := range slowEdges {
			ts[r].estimates[7*i], ts[r].errors[7*i] = 30*float64(r), 20
		}
	}
	same(t, "understatement", ts.understatement(), 1.5)
	same(t, "cost", ts.slowCost(), 2*30*30)
	same(t, "widest scatter", ts.widestScatter(), 30)
}
