package gwishart_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/plugins/copula"
	"github.com/wishbone/wishbone/plugins/dpmixture"
	"github.com/wishbone/wishbone/plugins/studentt"
)

// swiss is models/learned_scale.toml, with run settings and pairs of replacements.
func swiss(t *testing.T, run string, replacements ...string) string {
	return strings.NewReplacer(append(replacements, "seed = 1", "seed = 1\n"+run)...).Replace(modeltest.File(t, "learned_scale.toml"))
}

func tryWithLayers(t *testing.T, spec string) (*engine.Model, error) {
	registry := builtin.Registry()
	registry.Nodes = append(registry.Nodes, copula.Config{}, studentt.Config{}, dpmixture.Config{})
	return modeltest.TryCompile(t, registry, spec)
}

func withLayers(t *testing.T, spec string) *engine.Model {
	model, err := tryWithLayers(t, spec)
	modeltest.Must(t, err)
	return model
}

func nodewise(ratio string) string {
	return fmt.Sprintf("\n[[moves]]\ntype = 'nodewise'\ntarget = 'G'\nratio = '%s'\n", ratio)
}

// The range follows each column's variance, so the units of the data do not matter.
func TestALearnedScaleMatchesTheReference(t *testing.T) {
	modeltest.Long(t)
	const run = "chains = 2\ndraws = 8000"
	for _, spec := range []string{swiss(t, run), swiss(t, run, `transform = "standardize"`, "") + nodewise("shadow")} {
		result := modeltest.Run(t, modeltest.Compile(t, spec))
		modeltest.Edges(t, result.Network("G"), modeltest.Reference(t, "swiss_learned_scale_edges.csv"), 0.002)
		if len(result.Warnings) > 0 {
			t.Errorf("warnings: %q", result.Warnings)
		}
	}
}

func TestALearnedScaleReturnsThePriorWithoutData(t *testing.T) {
	modeltest.Long(t)
	var edges, logs, squares []float64
	model := modeltest.Compile(t, jointRun+`nodes.G = { type = "graph", variables = 5, edge_prior = 0.3 }
nodes.K = { type = "gwishart", graph = "G", scale = "learn" }
nodes.K2 = { type = "gwishart", graph = "G", scale = "learn", df = 5 }`)
	edgesAt, scaleAt := slices.Index(model.Plan().Columns, "G.edges"), slices.Index(model.Plan().Columns, "K.scale")
	modeltest.Steps(t, model, 40000, func(c *engine.Chain) {
		x := math.Log10(c.Draw()[scaleAt]) - 1
		edges, logs, squares = append(edges, c.Draw()[edgesAt]), append(logs, x), append(squares, x*x)
	})
	modeltest.Mean(t, "edges", edges, 3)
	// x is the mean of five uniforms on (-3, 3).
	modeltest.Mean(t, "the log scale", logs, 0)
	modeltest.Mean(t, "its square", squares, 3.0/5)
}

func TestAScaleNodeOnAGraphThatIsNotDecomposable(t *testing.T) {
	const vector = `nodes.s = { type = "gamma", shape = 4, rate = 2, size = 4 }` + "\n"
	cycle := `nodes.G = { type = "graph", variables = 4, edges = [[1, 2], [2, 3], [3, 4], [4, 1]] }` + "\n"
	checkMeans(t, joint(t, vector+cycle+group("", "G", `scale = "s"`), "K"), map[string]float64{"s[1]": 2, "s[4]²": 5})
	shared := vector + `nodes.G = { type = "graph", variables = 4, edge_prior = 0.6 }` + "\n" + group("1", "G", `scale = "s"`) + group("2", "G", `scale = "s"`)
	checkMeans(t, joint(t, shared, "K1", "K2"), map[string]float64{"s[2]": 2, "s[3]²": 5, "G.edges": 3.6})
}

func TestARandomScaleIsRestored(t *testing.T) {
	const run, move = "warmup = 3", "\n[[moves]]\ntype = 'drj'\ntarget = 'G'\n"
	for _, spec := range []string{
		swiss(t, run), swiss(t, run) + nodewise("shadow"),
		swiss(t, run) + move + "ratio = 'direct'", swiss(t, run) + move + "ratio = 'monte-carlo'\nsamples = 50",
		swiss(t, run, "edge_prior = 0.5", "edges = [[1, 2], [2, 3], [3, 4], [4, 1]]"),
		swiss(t, run, `"learn"`, `"s"`) + "[nodes.s]\ntype = 'gamma'\nshape = 2\nrate = 1\nsize = 6",
	} {
		modeltest.Restores(t, modeltest.Compile(t, spec), 12)
	}
	modeltest.Restores(t, withLayers(t, swiss(t, run, `"gaussian"`, `"studentt"`)), 12)
}

func TestTheRangeIsThatOfThePresentCells(t *testing.T) {
	result := modeltest.Run(t, modeltest.Compile(t, swiss(t, "draws = 20", `transform = "standardize"`, "", "data/swiss.csv", "gaps.csv"),
		"gaps.csv", "a,b\n10,1\n30,4\nNA,2\n20,7\nNA,1\n"))
	if lower := result.Table("scales").Columns[4].Numbers; near.Off(lower[0], 1, 1e-9) || near.Off(lower[1], 0.065, 1e-9) {
		t.Errorf("the ranges start at %g, want 1 and 0.065", lower)
	}
}

func TestUnderACopulaTheScaleStaysAtOne(t *testing.T) {
	spec := swiss(t, "chains = 1\nwarmup = 10\ndraws = 30", `"gaussian"`, `"copula"`)
	model := withLayers(t, spec)
	held, given := modeltest.Run(t, model), modeltest.Run(t, withLayers(t, strings.Replace(spec, `"learn"`, "1", 1)))
	if a, b := held.Variable("K[1,1]").Mean, given.Variable("K[1,1]").Mean; near.Off(a, b, 0) || held.Table("scales") != nil {
		t.Errorf("K[1,1] is %g, and %g with scale = 1", a, b)
	}
	if warnings := model.Plan().Warnings; len(warnings) != 1 || !strings.Contains(warnings[0], "leaves the scale at 1") {
		t.Errorf("warnings: %q", warnings)
	}
}

func TestANodeNamedLearnIsANode(t *testing.T) {
	columns := modeltest.Compile(t, swiss(t, "")+"[nodes.learn]\ntype = 'gamma'\nshape = 2\nrate = 1").Plan().Columns
	if !slices.Contains(columns, "learn") || slices.Contains(columns, "K.scale") {
		t.Errorf("columns: %q", columns)
	}
}

// idle is a move that claims a matrix, and knows nothing of its scale.
type idle struct{}

func (idle) Type() string                                                { return "idle" }
func (idle) NewMove(context.Context, engine.Target) (engine.Move, error) { return idle{}, nil }
func (idle) Info() engine.MoveInfo                                       { return engine.MoveInfo{} }
func (idle) Step(context.Context, *engine.Rand) error                    { return nil }

func TestAMoveThatLeavesTheScaleAloneIsAnError(t *testing.T) {
	spec := modeltest.Compile(t, swiss(t, "warmup = 0", "edge_prior = 0.5", "edges = [[1, 2]]")).Spec()
	spec.Moves = []engine.MoveSpec{{Target: "K", Move: idle{}}}
	model, err := spec.Compile(t.Context(), engine.Registry{})
	modeltest.Must(t, err)
	chain, err := model.NewChain(t.Context(), 1)
	modeltest.Must(t, err)
	if err := chain.Step(t.Context()); err == nil || !strings.Contains(err.Error(), "does not redraw a learned scale") {
		t.Errorf("got %v", err)
	}
}

func TestBadRandomScalesAreRefused(t *testing.T) {
	node := swiss(t, "", `"learn"`, `"s"`) + "[nodes.s]\n"
	modeltest.Refused(t, node+"type = 'gamma'\nshape = 2\nrate = 1\nsize = 4", "s has 4 elements", "each of the 6 variables")
	modeltest.Refused(t, node+"type = 'normal'\nmean = 0\nsd = 1", "s can fall to 0")
	modeltest.Refused(t, swiss(t, "", `"learn"`, `"learned"`), `no node is named "learned"`)
	_, err := tryWithLayers(t, `data.x = { file = "data/swiss.csv" }
nodes.M = { type = "dpmixture", observed = "x", scale = "learn" }`)
	if err == nil || !strings.Contains(err.Error(), "a mixture cannot learn its scale") {
		t.Errorf("a mixture gives %v", err)
	}
}
