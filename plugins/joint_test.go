package plugins_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/wishbone/wishbone"
	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// In this model one target is the parent of the other, and both reach the same child, one
// through a derived node: a ~ N(0, 1), bᵢ ~ N(a, 1), yᵢ ~ N(a + 2bᵢ, 1), y = (1, 3).
const shared = `
[nodes.a]
type = "normal"
[nodes.b]
type = "normal"
size = 2
mean = "a"
[nodes.line]
type = "twice"
of = "b"
[nodes.y]
type = "regression"
mean = "a + line"
observed = [1, 3]
`

func blockOn(targets, keys string) string {
	return fmt.Sprintf("[[moves]]\ntype = 'block'\ntargets = %s\n%s\n", targets, keys)
}

func TestJointMoveAgainstClosedForm(t *testing.T) {
	// Given a, yᵢ ~ N(3a, 5), so a has precision 1 + 18/5. Given both, bᵢ ~ N((2yᵢ - a)/5, 1/5).
	const a, variance = 12.0 / 23, 5.0 / 23
	const b1, b2, spread = (2 - a) / 5, (6 - a) / 5, 0.2 + variance/25
	for _, by := range []string{"all", "element", "part"} {
		t.Run(by, func(t *testing.T) {
			model, err := compile(t, "[plugins.test]\n"+shared+blockOn(`["b", "a"]`, "by = '"+by+"'"))
			modeltest.Must(t, err)
			if moves := model.Plan().Moves; len(moves) != 1 || !slices.Equal(moves[0].Targets(), []string{"b", "a"}) {
				t.Fatalf("want one move on b and a: %v", moves)
			}
			modeltest.Moments(t, model, 100_000, map[string]float64{
				"a[1]": a, "a[1]²": a*a + variance, "b[1]": b1, "b[1]²": b1*b1 + spread, "b[2]": b2, "b[2]²": b2*b2 + spread,
			}, nil)
		})
	}
}

func TestJointMoveAndPredictionsMatchInAChild(t *testing.T) {
	for _, by := range []string{"all", "element", "part"} {
		spec := short + "predict = ['y']\nwaic = true\n" + shared + blockOn(`["b", "a"]`, "by = '"+by+"'")
		local, err := compile(t, "[plugins.test]\n"+spec)
		modeltest.Must(t, err)
		remote, err := compile(t, table("serve")+spec)
		modeltest.Must(t, err)
		if got, want := outcome(t, remote), outcome(t, local); got != want {
			t.Errorf("by %s, as a child:\n%.3000s\nin process:\n%.3000s", by, got, want)
		}
		if by == "all" {
			modeltest.Restores(t, remote, 6)
		}
	}
}

func TestJointTargetsSurviveTheStoredSpec(t *testing.T) {
	registry := wishbone.Registry()
	registry.Nodes, registry.Moves = slices.Concat(registry.Nodes, fixtures().Nodes), slices.Concat(registry.Moves, fixtures().Moves)
	spec, err := engine.Parse(t.Context(), []byte(shared), ".", registry)
	modeltest.Must(t, err)
	config := blockConfig{By: "part", Name: "x"}
	spec.Moves = []engine.MoveSpec{engine.Jointly(config, "b", "a")}
	model, err := spec.Compile(t.Context(), registry)
	modeltest.Must(t, err)
	stored, err := json.Marshal(model.Spec())
	modeltest.Must(t, err)
	spec, err = engine.Parse(t.Context(), stored, ".", registry)
	modeltest.Must(t, err)
	if m := spec.Moves; len(m) != 1 || m[0].Config() != config || !slices.Equal(m[0].Targets(), []string{"b", "a"}) {
		t.Errorf("%s came back as %v", stored, m)
	}
}

func TestFaultsInTargets(t *testing.T) {
	for move, phrase := range map[string]string{
		blockOn(`["a", "b"]`, "target = 'a'"):                      "but not both",
		"[[moves]]\ntype = 'slice'\ntarget = 'a'\ntargets = ['b']": "but not both",
		"[[moves]]\ntype = 'walk'\ntargets = ['a', 'b']":           `"walk" takes one target`,
		blockOn(`["a", "b", "a"]`, ""):                             "a is listed twice",
		blockOn(`["a", "line"]`, ""):                               "line is fixed",
		blockOn(`["a", "bb"]`, ""):                                 `no node is named "bb"`,
		blockOn(`[]`, ""):                                          "must list the names",
		blockOn(`"a"`, ""):                                         "must list the names",
		blockOn(`["a", 1]`, ""):                                    "must list the names",
	} {
		_, err := compile(t, "[plugins.test]\n"+shared+move)
		mentions(t, err, "targets", phrase)
	}
	_, err := compile(t, table("serve")+shared+"[[moves]]\ntype = 'walk'\ntargets = ['a', 'b']")
	mentions(t, err, "takes one target")
}

func TestStatisticsAreNamedApart(t *testing.T) {
	model, err := compile(t, "[plugins.test]\n"+shared+blockOn(`["a"]`, "name = 'divergent__'")+blockOn(`["b"]`, "name = 'log_likelihood'"))
	modeltest.Must(t, err)
	want := []string{"log_likelihood", "divergent__", "move1.done__", "move1.length__", "move2.log_likelihood", "move2.done__", "move2.length__"}
	if columns := model.Plan().Columns; !slices.Equal(columns[len(columns)-len(want):], want) {
		t.Errorf("the columns are %v", columns)
	}
	for name, phrase := range map[string]string{"done__": "two columns", "a,b": "cannot be a name"} {
		_, err := compile(t, "[plugins.test]\n"+shared+blockOn(`["a", "b"]`, "name = '"+name+"'"))
		mentions(t, err, "block on a, b", phrase)
	}
}

func TestStatisticsAreSummarisedButNotJudged(t *testing.T) {
	model, err := compile(t, "[plugins.test]\n[run]\nwarmup = 30\nuntil_mcse = 0.05\n"+shared+blockOn(`["a", "b"]`, "by = 'element'"))
	modeltest.Must(t, err)
	result := modeltest.Run(t, model)
	v := result.Variable("accepted__")
	if !(v.Mean > 0.1 && v.Mean < 0.9) || !math.IsNaN(v.Rhat) || !math.IsNaN(v.MCSE) || !math.IsNaN(v.ESSBulk) || !math.IsNaN(v.ESSTail) {
		t.Errorf("accepted__ has mean %v, R-hat %v, MCSE %v and ESS %v, %v", v.Mean, v.Rhat, v.MCSE, v.ESSBulk, v.ESSTail)
	}
	if !result.Converged || math.IsNaN(result.Variable("log_likelihood").Rhat) {
		t.Errorf("the other columns were not judged: %v", result.Warnings)
	}
	for _, name := range []string{"done__", "length__"} {
		if got := result.Variable(name).Mean; near.Off(got, 30, 0) {
			t.Errorf("%s is %v after a warm-up of 30", name, got)
		}
	}
}

func TestPaceCrossesToAChild(t *testing.T) {
	model, err := compile(t, table("serve")+"[run]\nwarmup = 0\n"+shared+blockOn(`["a", "b"]`, ""))
	modeltest.Must(t, err)
	chain, err := model.NewChain(t.Context(), 1)
	modeltest.Must(t, err)
	chain.Pace(3, 7)
	modeltest.Must(t, chain.Step(t.Context()))
	if draw := chain.Draw(); !slices.Equal(draw[len(draw)-2:], []float64{3, 7}) {
		t.Errorf("the move was not told 3 of 7: %v", draw)
	}
	modeltest.Must(t, chain.Close())
}

func TestProxyTellsTheTruthToPlainAssertions(t *testing.T) {
	model, err := compile(t, table("serve")+shared)
	modeltest.Must(t, err)
	chain, err := model.NewChain(t.Context(), 1)
	modeltest.Must(t, err)
	modeltest.Must(t, chain.Step(t.Context()))
	for name, want := range map[string][3]bool{"a": {true, false, false}, "line": {false, true, false}, "y": {false, false, true}} {
		node := chain.Node(name)
		_, factored := engine.As[engine.Factored](node)
		_, derived := node.(engine.Derived)
		_, predicts := engine.As[engine.Predictor](node)
		if _, layer := node.(gwishart.Layer); layer || [3]bool{factored, derived, predicts} != want {
			t.Errorf("%s: layer %v, factored %v, derived %v, predicts %v", name, layer, factored, derived, predicts)
		}
	}
	y, read := chain.Node("y").(engine.Factored), map[*engine.Value]bool{}
	y.Reads(0, func(v *engine.Value, index int) { read[v] = index == engine.AllElements })
	if y.Terms() != 1 || near.Off(y.LogTerm(0), chain.Node("y").LogDensity(), 0) || !read[chain.Node("a").Value()] || !read[chain.Node("line").Value()] {
		t.Error("a node without terms is not one term that reads its parents")
	}
	_, _, err = chain.Node("a").(engine.Predictor).Points()
	mentions(t, err, "cannot score")
	modeltest.Must(t, chain.Close())
}
