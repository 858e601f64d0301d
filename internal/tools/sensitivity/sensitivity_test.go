package sensitivity_test

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/wishbone/wishbone"
	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/internal/tools/sensitivity"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
	"github.com/wishbone/wishbone/plugins/repeated"
)

// Two variables have one pair, whose posterior odds have a closed form.
const twoVariables = `
run = { seed = 1, chains = 2, warmup = 20, draws = 500 }
data.d = { file = "r.csv", n = 41 }
nodes.G = { type = "graph", edge_prior = 0.2 }
nodes.K = { type = "gwishart", graph = "G" }
nodes.Z = { type = "gaussian", precision = "K", observed = "d" }
`

// logRatio is log I(δ, D) of the edge less that of no edge, for D = [[a, b], [b, a]].
func logRatio(df, a, b float64) float64 {
	high, _ := math.Lgamma((df + 1) / 2)
	low, _ := math.Lgamma(df / 2)
	return math.Log(2*math.Sqrt(math.Pi)) + high - low - (df+1)/2*math.Log(a*a-b*b) + df*math.Log(a)
}

func TestRefitsHaveTheirOwnPriors(t *testing.T) {
	model := modeltest.Compile(t, twoVariables, "r.csv", "a,b\n1,0.35\n0.35,1\n")
	own, err := sensitivity.Own(model.Spec())
	modeltest.Must(t, err)
	var study sensitivity.Study
	study.Add(own, modeltest.Run(t, model))
	grid, err := sensitivity.Grid(own, study.Density(), nil, []string{"4.0"})
	modeltest.Must(t, err)
	if want := []sensitivity.Prior{{"0.059", "1"}, {"0.5", "1"}, {"0.2", "4"}, {"0.059", "4"}, {"0.5", "4"}}; !slices.Equal(grid, want) {
		t.Fatalf("the grid is %v, want %v", grid, want)
	}
	for _, prior := range grid {
		spec, err := sensitivity.With(model.Spec(), own, prior)
		modeltest.Must(t, err)
		other, err := spec.Compile(t.Context(), builtin.Registry())
		modeltest.Must(t, err)
		study.Add(prior, modeltest.Run(t, other))
	}
	var text strings.Builder
	w := bufio.NewWriter(&text)
	modeltest.Must(t, study.WriteTable(w))
	modeltest.Must(t, w.Flush())
	rows, err := csv.NewReader(strings.NewReader(text.String())).ReadAll()
	modeltest.Must(t, err)
	gained := 0
	for _, row := range rows[1:] {
		number := func(k int) float64 { x, _ := strconv.ParseFloat(row[k], 64); return x }
		prior, scale := number(3), number(4)
		odds := prior / (1 - prior) * math.Exp(logRatio(43, scale+40, 40*0.35)-logRatio(3, scale, 0))
		if want := odds / (1 + odds); near.Off(number(6), want, 1e-5+4*number(7)) || (row[5] == "gained") != (want > 0.5) {
			t.Errorf("%v: want the probability %.4f", row, want)
		} else if want > 0.5 {
			gained++
		}
	}
	if changes, robust := study.Changes(); gained == 0 || len(changes) != 1 || robust != 0 {
		t.Errorf("%d priors gain the edge; the changes are %v, and %d edges hold", gained, changes, robust)
	}
}

func TestTheOddsOfALagMoveWithThoseOfAnEdge(t *testing.T) {
	model, err := modeltest.TryCompile(t, wishbone.Registry(), `
data.d = { file = "d.csv", time = "t" }
nodes.G = { type = "graph", edge_prior = 0.2 }
nodes.K = { type = "gwishart", graph = "G" }
nodes.Z = { type = "repeated", precision = "K", observed = "d", temporal_prior = 0.6 }
`, "d.csv", "t,a,b\n1,0.3,2.5\n2,1.1,0.7\n3,0.2,1.3\n4,2.4,0.1\n5,1.5,1.9\n")
	modeltest.Must(t, err)
	for _, c := range []struct {
		own, other string
		want       float64
	}{{"0.2", "0.5", 6.0 / 7}, {"0.2", "0.2", 0.6}, {"learn", "0.1", 0.1}} {
		spec, err := sensitivity.With(model.Spec(), sensitivity.Prior{Edge: c.own, Scale: "1"}, sensitivity.Prior{Edge: c.other, Scale: "4"})
		modeltest.Must(t, err)
		config, _ := spec.Nodes["Z"].(repeated.Config)
		if got, _ := config.TemporalPrior.Number(); near.Off(got, c.want, 1e-12) || config.Observed != "d" {
			t.Errorf("from %s to %s: %+v, want the prior %g", c.own, c.other, config, c.want)
		}
	}
}

func TestANumberMultipliesADiagonalScale(t *testing.T) {
	spec := &engine.Spec{Nodes: map[string]engine.NodeConfig{
		"G": graph.Config{}, "K": gwishart.Config{Graph: "G", Scale: engine.List(engine.Number(2), engine.Number(0.5))},
	}}
	own, err := sensitivity.Own(spec)
	modeltest.Must(t, err)
	changed, err := sensitivity.With(spec, own, sensitivity.Prior{Edge: own.Edge, Scale: "4"})
	modeltest.Must(t, err)
	if got, _ := json.Marshal(changed.Nodes["K"].(gwishart.Config).Scale); own.Scale != "1" || string(got) != "[8,2]" {
		t.Errorf("the scale %q became %s", own.Scale, got)
	}
}
