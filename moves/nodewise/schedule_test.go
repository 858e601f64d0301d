package nodewise_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/internal/tools/enumerate"
	"github.com/wishbone/wishbone/moves/nodewise"
)

// runScheduled samples the graph G of a spec under a fixed schedule.
func runScheduled(t *testing.T, spec string, move nodewise.Scheduled, files ...string) *engine.Result {
	t.Helper()
	parsed := modeltest.Compile(t, spec, files...).Spec()
	parsed.Moves = []engine.MoveSpec{{Target: "G", Move: move}}
	model, err := parsed.Compile(t.Context(), builtin.Registry())
	modeltest.Must(t, err)
	return modeltest.Run(t, model)
}

// Each group leaves some nodes out, so that edges are held, degrees are unseen, and pairs are scanned unequally.
func partialGroups() [][2][]int {
	return [][2][]int{{{5, 2, 3}, {0, 2, 1, 3}}, {{4, 2}, {4, 3, 1}}}
}

func TestASchedulesVisitsMatchEnumeration(t *testing.T) {
	modeltest.Long(t)
	files := []string{"x.csv", table(60, 5, func(rng *rand.Rand, x []float64) {
		factor := rng.NormFloat64()
		for j, noise := range []float64{0.3, 0.3, 0.3, 1, 1.5} {
			x[j] = factor + noise*x[j]
		}
	})}
	spec := dataSpec(6000, rowsFile, "edge_prior = 0.2")
	want, err := enumerate.Run(t.Context(), modeltest.Compile(t, spec, files...))
	modeltest.Must(t, err)
	for ratio, accuracy := range map[string]float64{"exact": 0.001, "shadow": 0.003} {
		got := runScheduled(t, spec, nodewise.Scheduled{Ratio: ratio, Groups: partialGroups()}, files...)
		// With so few rows, only extra visits rewire.
		if counts := got.Moves[0].Counts; counts["transfers"] < 1000 {
			t.Errorf("%s: too few transfers to test them: %v", ratio, counts)
		}
		edges := 0.0
		for pair, e := range got.Network("G").Edges {
			w := want.Network("G").Edges[pair]
			if edges += w.Probability; near.Off(e.Probability, w.Probability, accuracy+4*math.Hypot(e.MCSE, w.MCSE)) || e.MCSE > 0.01 {
				t.Errorf("%s: pair %d has %.4f ± %.4f, want %.4f", ratio, pair, e.Probability, e.MCSE, w.Probability)
			}
		}
		modeltest.Variable(t, got.Variable("G.edges"), edges, 3*accuracy)
	}
}

func TestASchedulesVisitsKeepThePrior(t *testing.T) {
	modeltest.Long(t)
	want := []float64{1, 0.2, 0.7, 0.5, 0.6, 0.3, 0.9, 0.8, 0, 0.5}
	for ratio, accuracy := range map[string]float64{"exact": 1e-9, "shadow": 0.002} {
		spec := priorSpec(6000, unevenPrior, diagonalScale) + secondMatrix
		for pair, e := range runScheduled(t, spec, nodewise.Scheduled{Ratio: ratio, Groups: partialGroups()}).Network("G").Edges {
			if near.Off(e.Probability, want[pair], accuracy+4*e.MCSE) || e.MCSE > 0.01 {
				t.Errorf("%s: pair %d has %.4f ± %.4f, want %g", ratio, pair, e.Probability, e.MCSE, want[pair])
			}
		}
	}
	// Here most edges are redrawn in parts, while the shadow stands still.
	var groups [][2][]int
	for first := 0; first < 30; first += 10 {
		nodes := make([]int, 20)
		for k := range nodes {
			nodes[k] = (first + k) % 30
		}
		groups = append(groups, [2][]int{slices.Repeat([]int{4}, 10), nodes})
	}
	result := runScheduled(t, priorSpec(600, "variables = 30, edge_prior = 0.2", "df = 3"), nodewise.Scheduled{Groups: groups})
	total := 0.0
	for _, e := range result.Network("G").Edges {
		total += e.Probability
	}
	if pairs := 30 * 29 / 2.0; near.Off(total/pairs, 0.2, 0.003) || near.Off(result.Variable("G.edges").Mean/pairs, 0.2, 0.003) {
		t.Errorf("densities %.4f and %.4f, want 0.200 ± 0.003", total/pairs, result.Variable("G.edges").Mean/pairs)
	}
}

// nearCopies has 4 columns that are nearly the same among 36 that are independent.
func nearCopies() []string {
	return []string{"x.csv", table(60, 40, func(rng *rand.Rand, x []float64) { clusters(4, 0.2)(rng, x[:4]) })}
}

func TestTheWarmUpHelpsTheSlowEdgesAndThenStops(t *testing.T) {
	modeltest.Long(t)
	run := func(warmup, draws int) (worst float64, visits int64) {
		spec := strings.Replace(dataSpec(draws, rowsFile, "edge_prior = 0.05"), "warmup = 500", fmt.Sprint("warmup = ", warmup), 1)
		result := modeltest.Run(t, modeltest.Compile(t, spec, nearCopies()...))
		for _, e := range result.Network("G").Edges {
			worst = max(worst, e.MCSE)
		}
		return worst, result.Moves[0].Counts["extra_visits"]
	}
	plain, none := run(40, 2000) // too short to learn from
	_, start := run(240, 1)
	_, early := run(240, 101)
	helped, late := run(240, 2001)
	if none != 0 || !(helped < plain/2) {
		t.Errorf("the largest error is %.4f with a schedule, and %.4f with %d extra visits", helped, plain, none)
	}
	if early == start || late-start != 20*(early-start) {
		t.Errorf("%d extra visits in 100 draws, and %d in 2,000", early-start, late-start)
	}
}

func TestLearningRestores(t *testing.T) {
	spec := strings.Replace(dataSpec(10, rowsFile, "edge_prior = 0.05"), "warmup = 500", "warmup = 50", 1)
	model := modeltest.Compile(t, spec, nearCopies()...)
	modeltest.Restores(t, model, 56)
	if counts := modeltest.Run(t, model).Moves[0].Counts; counts["extra_visits"] == 0 {
		t.Errorf("nothing was learned: %v", counts)
	}
}
