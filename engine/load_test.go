package engine_test

import (
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

const irisSpec = `[run]
seed = 1
warmup = 5

[data.iris]
file = "data/iris_virginica.csv"
transform = "center"

[nodes.G]
type = "graph"
edge_prior = 0.5

[nodes.K]
type = "gwishart"
graph = "G"
df = 3
scale = 1

[nodes.Z]
type = "gaussian"
precision = "K"
observed = "iris"

[[moves]]
type = "nodewise" # [not.a.table]
target = "G"

[[moves]]
type = "conditional"
target = "K"
`

func TestFaultsNameTheirLineAndCure(t *testing.T) {
	for _, c := range []struct{ old, edit, place, cure string }{
		{"seed", "sead", ":2: run.sead", `"seed"`},
		{"[run]\n", "", ":1: seed", "[run]"},
		{"warmup = 5", "warmup = -5", ":3: run.warmup", "from 0"},
		{"warmup = 5", "draws = 0", ":3: run.draws", "above 0"},
		{"warmup = 5", "chains = 2.5", ":3: run.chains", "whole number"},
		{"warmup = 5", `monitor = ["k"]`, ":3: run.monitor", `"K"`},
		{"[data.iris]", "[dta.iris]", ":5: dta", `"data"`},
		{"virginica.csv", "virginia.csv", ":6: data.iris.file", "relative to the spec"},
		{`"center"`, `"centre"`, ":7: data.iris.transform", `"center"`},
		{`"center"`, `center`, ":7: not valid TOML", "quotes"},
		{`"center"`, `“center”`, ":7: not valid TOML", "curly"},
		{`transform = "center"`, `columns = ["SL", "WS"]`, ":7: data.iris.columns", `"SW"`},
		{`type = "graph"`, `tpye = "graph"`, ":10: nodes.G.tpye", `"type"`},
		{"edge_prior = 0.5", "edge_prior = 1.5", ":11: nodes.G.edge_prior", "between 0 and 1"},
		{"edge_prior = 0.5", "edge_prior = nan", ":11: nodes.G.edge_prior", "between 0 and 1"},
		{"edge_prior = 0.5", `edge_prior = "K"`, ":15: nodes.K.graph", "G needs K needs G"},
		{"edge_prior = 0.5", "variables = 5", ":22: nodes.Z.observed", "4 columns, but K has 5"},
		{"edge_prior = 0.5", `variables = ["SW", "SL", "PL", "PW"]`, ":22: nodes.Z.observed", "same order"},
		{"edge_prior = 0.5", `require = [["SL", "WP"]]`, ":11: nodes.G.require", `"PW"`},
		{"edge_prior = 0.5", "require = [[0, 1]]", ":11: nodes.G.require", "from 1 to 4"},
		{"edge_prior = 0.5", "require = [[1, 2]]\nforbid = [[2, 1]]", ":12: nodes.G.forbid", "choose one"},
		{"edge_prior = 0.5", `edges = "complete"`, ":26: moves[1].target", "fixed"},
		{`"gwishart"`, `"gwishrat"`, ":14: nodes.K.type", `"gwishart"`},
		{`graph = "G"`, `graph = "g"`, ":15: nodes.K.graph", `"G"`},
		{"df = 3", "df = 2", ":16: nodes.K.df", "above 2"},
		{"df = 3", "df = 0", ":16: nodes.K.df", "above 2"},
		{"scale = 1", "scael = 1", ":17: nodes.K.scael", `"scale"`},
		{"scale = 1", "scale = -1", ":17: nodes.K.scale", "positive definite"},
		{"scale = 1", "scale = [[1, 0], [0, 1]]", ":17: nodes.K.scale", "4 × 4"},
		{"scale = 1", "scale = [[1,2,0,0],\n[2,1,0,0],[0,0,1,0],[0,0,0,1]]", ":17: nodes.K.scale", "not positive definite"},
		{"scale = 1", "scale = [[1,0.5,0,0],[0,1,0,0],[0,0,1,0],[0,0,0,1]]", ":17: nodes.K.scale", "symmetric"},
		{"[nodes.Z]", `[nodes."../Z"]`, ":19: nodes.../Z", "letters"},
		{`precision = "K"`, `precision = "KK"`, ":21: nodes.Z.precision", `"K"`},
		{`observed = "iris"`, `observed = "irsi"`, ":22: nodes.Z.observed", `"iris"`},
		{`"nodewise"`, `"nodwise"`, ":25: moves[1].type", `"nodewise"`},
		{`target = "G"`, `target = "K"`, ":26: moves[1].target", "graph"},
		{`target = "K"`, `target = "KK"`, ":30: moves[2].target", `"K"`},
	} {
		modeltest.Refused(t, strings.Replace(irisSpec, c.old, c.edit, 1), "spec.toml"+c.place, c.cure)
	}
	modeltest.Refused(t, "", "no nodes")
	modeltest.Refused(t, "a = "+strings.Repeat("[", 1e5), "nest more than")
}

func TestSpecsFromWindowsEditorsLoad(t *testing.T) {
	resolved := func(text string) string {
		out, err := json.Marshal(modeltest.Compile(t, text).Spec())
		modeltest.Must(t, err)
		return string(out)
	}
	windows := "\ufeff# café\r\n" + strings.ReplaceAll(irisSpec, "\n", "\r\n")
	var wide []byte
	for _, unit := range utf16.Encode([]rune(windows)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	want := resolved(irisSpec)
	for _, text := range []string{windows, string(wide), "# caf\xe9\n" + irisSpec} {
		if got := resolved(text); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAMatrixFileIsMatchedByName(t *testing.T) {
	model := modeltest.Compile(t, `run = { chains = 1, draws = 2000 }
nodes.G = { type = "graph", variables = ["a", "b", "c"], edge_prior = "prior.csv" }`,
		"prior.csv", ",c,b,a\nc,0,0.5,0\nb,0.5,0,1\na,0,1,0\n")
	network := modeltest.Run(t, model).Network("G")
	modeltest.Edges(t, network, [][]string{{"a", "b", "1"}, {"a", "c", "0"}, {"b", "c", "0.5"}}, 0)
}
