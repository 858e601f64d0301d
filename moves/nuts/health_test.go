package nuts_test

import (
	"strings"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/moves/nuts"
)

func TestTroubledRunsSayWhatToDo(t *testing.T) {
	for name, c := range map[string]struct {
		spec    string
		phrases []string
	}{
		// The scale is set by the likelihood, where no change of coordinates opens the funnel.
		"funnel": {`
nodes.v = { type = "normal", mean = 0, sd = 3 }
nodes.x = { type = "normal", mean = 0, sd = 10 }
nodes.y = { type = "normal", mean = "x", sd = "exp(v)", observed = "d.y" }` + on("v x"),
			[]string{"transitions of nuts on v, x diverged", "set target_accept = 0.95"}},
		"energy": {`
nodes.v = { type = "normal", mean = 0, sd = 1 }
nodes.x = { type = "normal", size = 40, mean = 0, sd = 100 }
nodes.y = { type = "normal", mean = "x", sd = "exp(v)", observed = "d.y" }` + on("v x"), []string{"E-BFMI below 0.3"}},
		"depth": {ridge + on("a b", `metric = "diagonal"`, "max_depth = 3"), []string{"tree depth of 3", "max_depth = 5"}},
		"swapped": {`
nodes.mu = { type = "normal", size = 2, mean = 0, sd = 1 }
nodes.y = { type = "normal", mean = "(mu[1] - mu[2])^2 - 9", sd = 0.5, observed = "d.y" }`,
			[]string{"elements of mu in different orders", "set ordered = true in [nodes.mu]"}},
	} {
		t.Run(name, func(t *testing.T) {
			data := "y\n0\n"
			if name == "energy" {
				data += strings.Repeat("0\n", 39)
			}
			result := modeltest.Run(t, modeltest.Compile(t, "run = { chains = 6, warmup = 300, draws = 400 }\ndata.d.file = \"d.csv\""+c.spec, "d.csv", data))
			warnings := strings.Join(result.Warnings, "\n")
			for _, phrase := range c.phrases {
				if !strings.Contains(warnings, phrase) || result.Converged {
					t.Errorf("converged is %v, and the warnings lack %q:\n%s", result.Converged, phrase, warnings)
				}
			}
			if name == "swapped" && strings.Contains(warnings, "draws") {
				t.Errorf("a longer run is advised:\n%s", warnings)
			}
		})
	}
}

func TestOnlyManyDivergencesAreAFault(t *testing.T) {
	for divergent, want := range map[int64][2]int{0: {0, 0}, 9: {0, 1}, 10: {1, 0}} {
		faults, warnings := nuts.Config{}.Review(engine.MoveResult{
			PlannedMove: engine.PlannedMove{Target: "a, b", Default: true},
			Counts:      map[string]int64{"transitions": 1000, "divergent": divergent},
		})
		if got := [2]int{len(faults), len(warnings)}; got != want {
			t.Errorf("%d in 1000: faults %q, warnings %q", divergent, faults, warnings)
		}
		for _, message := range append(faults, warnings...) {
			if !strings.Contains(message, `target_accept = 0.95 in a [[moves]] table with type = "nuts" and targets = ["a", "b"]`) {
				t.Errorf("the cure is missing from %q", message)
			}
		}
	}
}
