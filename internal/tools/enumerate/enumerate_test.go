package enumerate_test

import (
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/internal/tools/enumerate"
)

func TestEnumerationMatchesTheReferences(t *testing.T) {
	modeltest.Long(t)
	iris := modeltest.File(t, "iris.toml")
	result, err := enumerate.Run(t.Context(), modeltest.Compile(t, iris))
	modeltest.Must(t, err)
	modeltest.Edges(t, result.Network("G"), modeltest.IrisEdges(), 0.001)

	visited := modeltest.Run(t, modeltest.Compile(t, iris)).Table("graphs").Columns
	scored := result.Table("graphs").Columns
	// 40,000 nearly independent draws give a probability near 0.15 to 0.002.
	if near.Off(visited[2].Numbers[0], scored[2].Numbers[0], 0.008) || visited[5].Text[0] != scored[5].Text[0] {
		t.Errorf("most visited %q, most probable %q, with %g and %g", visited[5].Text[0], scored[5].Text[0], visited[2].Numbers[0], scored[2].Numbers[0])
	}

	swiss := strings.NewReplacer("iris_virginica", "swiss", `"center"`, `"standardize"`, "mean = 0", "").Replace(iris)
	result, err = enumerate.Run(t.Context(), modeltest.Compile(t, swiss))
	modeltest.Must(t, err)
	modeltest.Edges(t, result.Network("G"), modeltest.Reference(t, "swiss_edges.csv"), 0.003)
}

func TestPinnedPairsAndPriorsAreRespected(t *testing.T) {
	result, err := enumerate.Run(t.Context(), modeltest.Compile(t, `
nodes.G = { type = "graph", variables = 3, edge_prior = 0.3, require = [[1, 2]], forbid = [[1, 3]] }
nodes.K = { type = "gwishart", graph = "G" }`))
	modeltest.Must(t, err)
	modeltest.Edges(t, result.Network("G"), [][]string{{"1", "2", "1"}, {"1", "3", "0"}, {"2", "3", "0.3"}}, 1e-12)
}

func TestALearnedScaleIsRefused(t *testing.T) {
	_, err := enumerate.Run(t.Context(), modeltest.Compile(t, modeltest.File(t, "learned_scale.toml")))
	if err == nil || !strings.Contains(err.Error(), `K has scale = "learn"`) {
		t.Errorf("got %v", err)
	}
}
