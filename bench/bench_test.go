package main

import (
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/near"
)

func same(t *testing.T, name string, got, want float64) {
	t.Helper()
	if near.Off(got, want, 1e-9*math.Abs(want)) {
		t.Errorf("%s = %v, want %v", name, got, want)
	}
}

func TestCostArithmetic(t *testing.T) {
	// The two estimates have variances 0.01 and 0.04.
	ours := trials{{1, []float64{0.1, 0.3}, nil}, {2, []float64{0.2, 0.5}, nil}, {3, []float64{0.3, 0.7}, nil}}
	same(t, "seconds", ours.seconds(), 2)
	same(t, "variance", ours.variance(), 0.025)
	same(t, "cost", ours.cost(), 0.05)

	// Without each run in turn, the cost is 0.0125 times 2.5, 8 and 1.5.
	a, b, c := math.Log(2.5), math.Log(8), math.Log(1.5)
	jackknife := 2.0 / 3 * (a*a + b*b + c*c - (a+b+c)*(a+b+c)/3)
	same(t, "variance of log cost", ours.logVariance(trials.cost), jackknife)

	// Ten times slower and half as scattered, about means that are 0.1 higher.
	peer := trials{{10, []float64{0.25, 0.5}, nil}, {20, []float64{0.3, 0.6}, nil}, {30, []float64{0.35, 0.7}, nil}}
	ratio := ratioOf(trials.cost, peer, ours)
	factor := math.Exp(2.7764451052 * math.Sqrt(2*jackknife)) // Student's t with 4 degrees of freedom
	same(t, "ratio", ratio.value, 2.5)
	same(t, "low", ratio.low, 2.5/factor)
	same(t, "high", ratio.high, 2.5*factor)
	rms, noise := disagreement(ours, peer)
	same(t, "rms", rms, 0.1)
	same(t, "noise", noise, math.Sqrt(0.025*1.25/3))

	if low := ratioOf(trials.cost, peer[:2], ours).low; !math.IsNaN(low) {
		t.Errorf("two runs gave an interval from %v", low)
	}
}

func TestEdgesAreMatchedByName(t *testing.T) {
	for rows, want := range map[string][]float64{
		"c,b,0.3\na,b,0.1\na,c,0.2": {0.1, 0.2, 0.3},
		"a,b,0.1\na,c,0.2":          nil,
		"a,b,0.1\na,c,0.2\nb,a,0.1": nil,
		"a,b,0.1\na,c,0.2\nb,d,0.3": nil,
	} {
		edges, err := parseTable("edges", "from,to,probability\n"+rows)
		if err != nil {
			t.Fatal(err)
		}
		got, err := pairColumn(edges, "probability", []string{"a", "b", "c"})
		if !slices.Equal(got, want) || (err != nil) != (want == nil) {
			t.Errorf("%q gave %v, %v; want %v", rows, got, err, want)
		}
	}
}

func TestBadArgumentsAreRefused(t *testing.T) {
	for _, args := range []string{"-runs 1", "-only both", "-scale 0", "-fast", "-jobs 0", "-peer jags", "answer-", "gene5", "gene50 -runs 1", "posteriors -models kidiq,kid"} {
		if _, _, err := parseArgs(strings.Fields(args), io.Discard); err == nil {
			t.Errorf("%q was accepted", args)
		}
	}
}

func TestANameStandsForItsParts(t *testing.T) {
	for name, want := range map[string]int{"answer": 3, "answer-genes": 1, "stocks": 1} {
		if _, cases, err := parseArgs([]string{name}, io.Discard); err != nil || len(cases) != want {
			t.Errorf("%s names %d cases, want %d: %v", name, len(cases), want, err)
		}
	}
}

func TestACloneWithoutTheReleaseIsToldWhatToDo(t *testing.T) {
	w := &workbench{root: t.TempDir(), temp: t.TempDir()}
	if _, err := w.release(t.Context()); err == nil || !strings.Contains(err.Error(), "git fetch --unshallow") {
		t.Errorf("the error is %v", err)
	}
}
