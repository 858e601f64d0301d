package main

import (
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/near"
)

func TestGapsAreInStandardErrors(t *testing.T) {
	rng, chains := rand.New(rand.NewPCG(1, 1)), make([][]float64, 4)
	for c := range chains {
		for range 2500 {
			chains[c] = append(chains[c], 3+2*rng.NormFloat64())
		}
	}
	x := estimateOf(chains)
	ours := estimates{"x": x}

	// With n normal draws a side, a difference of means has the error σ√(2/n), and one of sds σ/√n.
	for _, c := range []struct {
		figure   string
		mean, sd float64
	}{{"mean", x.mean + 6*2*math.Sqrt2/100, x.sd}, {"sd", x.mean, x.sd - 6*2.0/100}} {
		g := ours.furthestFrom(estimates{"x": {mean: c.mean, sd: c.sd, ess: 10000, reference: true}})
		if g.figure != c.figure || near.Off(g.z, 6, 0.5) {
			t.Errorf("a %s that is 6 errors off gave: %v", c.figure, g)
		}
	}
	if g := ours.furthestFrom(estimates{"x": x, "y": x}); g.parameter != "y" || g.z <= gapLimit {
		t.Errorf("a missing parameter gave: %v", g)
	}
	stuck := estimates{"x": estimateOf([][]float64{slices.Repeat([]float64{3}, 100)})}
	if g := stuck.furthestFrom(ours); g.z <= gapLimit {
		t.Errorf("a chain that never moved gave: %v", g)
	}
}

func TestEveryPosteriorHasBothSides(t *testing.T) {
	for _, p := range posteriors() {
		if _, err := os.Stat(filepath.Join("posteriors", p.name+".toml")); err != nil {
			t.Error(err)
		}
		if !strings.Contains(stanScript, "\n  "+p.name+" = ") {
			t.Errorf("stan.R has no task for %s", p.name)
		}
	}
}

func TestFlagsMayFollowTheCase(t *testing.T) {
	o, cases, err := parseArgs(strings.Fields("-runs 3 posteriors -data here pumps -models arK,kidiq"), io.Discard)
	if err != nil || len(cases) != 2 || o.runs != 3 || o.data != "here" || !slices.Equal(o.models, []string{"arK", "kidiq"}) {
		t.Errorf("got %+v and %d cases: %v", o, len(cases), err)
	}
}
