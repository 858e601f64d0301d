package main

import (
	"io"
	"math"
	"slices"
	"strings"
	"testing"
)

func near(t *testing.T, name string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-9*math.Abs(want)) {
		t.Errorf("%s = %v, want %v", name, got, want)
	}
}

func TestCostArithmetic(t *testing.T) {
	// The two estimates have variances 0.01 and 0.04.
	ours := trials{{1, []float64{0.1, 0.3}}, {2, []float64{0.2, 0.5}}, {3, []float64{0.3, 0.7}}}
	near(t, "seconds", ours.seconds(), 2)
	near(t, "variance", ours.variance(), 0.025)
	near(t, "cost", ours.cost(), 0.05)

	// Without each run in turn, the cost is 0.0125 times 2.5, 8 and 1.5.
	a, b, c := math.Log(2.5), math.Log(8), math.Log(1.5)
	jackknife := 2.0 / 3 * (a*a + b*b + c*c - (a+b+c)*(a+b+c)/3)
	near(t, "variance of log cost", ours.logCostVariance(), jackknife)

	// Ten times slower and half as scattered, about means that are 0.1 higher.
	peer := trials{{10, []float64{0.25, 0.5}}, {20, []float64{0.3, 0.6}}, {30, []float64{0.35, 0.7}}}
	ratio, low, high := costRatio(peer, ours)
	factor := math.Exp(2.7764451052 * math.Sqrt(2*jackknife)) // Student's t with 4 degrees of freedom
	near(t, "ratio", ratio, 2.5)
	near(t, "low", low, 2.5/factor)
	near(t, "high", high, 2.5*factor)
	rms, noise := disagreement(ours, peer)
	near(t, "rms", rms, 0.1)
	near(t, "noise", noise, math.Sqrt(0.025*1.25/3))

	if _, low, _ := costRatio(peer[:2], ours); !math.IsNaN(low) {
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
		got, err := edgeProbabilities(edges, []string{"a", "b", "c"})
		if !slices.Equal(got, want) || (err != nil) != (want == nil) {
			t.Errorf("%q gave %v, %v; want %v", rows, got, err, want)
		}
	}
}

func TestBadArgumentsAreRefused(t *testing.T) {
	for _, args := range []string{"-runs 1", "-only both", "-scale 0", "-fast", "gene5", "gene50 -runs 3"} {
		if _, _, err := parseArgs(strings.Fields(args), io.Discard); err == nil {
			t.Errorf("%q was accepted", args)
		}
	}
}
