package nuts_test

import (
	"slices"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/moves/nuts"
	"github.com/wishbone/wishbone/moves/slice"
)

func TestDefaults(t *testing.T) {
	registry := engine.Registry{Nodes: builtin.Registry().Nodes, Moves: []engine.MoveConfig{slice.Config{}, nuts.Config{}}}
	const a, b = `nodes.a = { type = "normal", mean = 0, sd = 1 }` + "\n", `nodes.b = { type = "normal", mean = 0, sd = 1 }` + "\n"
	const counts = `nodes.y = { type = "poisson", rate = "exp(a + b * d.x)", observed = "d.y" }` + "\n"
	for name, c := range map[string]struct {
		nodes string
		want  []string
	}{
		"coefficients":  {a + b + counts, []string{"a, b"}},
		"a lone number": {a + `nodes.y = { type = "poisson", rate = "exp(a)", observed = "d.y" }`, nil},
		"nothing below": {a + b + counts + `nodes.c = { type = "student-t", size = 2, df = 3, location = "a", scale = 1 }`, []string{"a, b"}},
		"separate parts": {a + b + counts + `nodes.c = { type = "normal", size = 3, mean = 0, sd = 1 }
nodes.w = { type = "poisson", rate = "exp(c)", observed = "d.y" }`, []string{"a, b", "c"}},
		"hyperparameters": {a + `nodes.b = { type = "half-normal", sd = 1 }
nodes.c = { type = "normal", size = 3, mean = "a", sd = "b" }
nodes.y = { type = "poisson", rate = "exp(c)", observed = "d.y" }`, []string{"a, b, c"}},
		"a conjugate factor": {a + b + `nodes.y = { type = "normal", mean = "a * exp(b * d.x)", sd = 1, observed = "d.y" }`, []string{"a, b"}},
		"conjugate effects": {`nodes.a = { type = "exponential", rate = 1 }
nodes.b = { type = "gamma", shape = 1, rate = 1 }
nodes.c = { type = "gamma", size = 3, shape = "a", rate = "b" }
nodes.y = { type = "poisson", rate = "c * d.x", observed = "d.y" }`, nil},
		"normal effects": {a + `nodes.b = { type = "half-normal", sd = 1 }
nodes.c = { type = "normal", size = 3, mean = 0, sd = "b" }
nodes.y = { type = "normal", mean = "a + cumsum(c)", sd = 1, observed = "d.y" }`, []string{"a, b, c"}},
		"a field": {a + `nodes.G = { type = "graph", variables = 3, edges = [[1, 2], [2, 3]] }
nodes.f = { type = "icar", graph = "G" }
nodes.y = { type = "poisson", rate = "exp(a + f)", observed = "d.y" }`, []string{"a, f"}},
		"a wall": {a + b + `nodes.y = { type = "uniform", lower = "a", upper = "b + 5", observed = "d.y" }`, nil},
		"a jump": {a + b + `nodes.c = { type = "normal", mean = 0, sd = 1 }
nodes.y = { type = "poisson", rate = "exp(a + b * (d.x > c))", observed = "d.y" }`, []string{"a, b"}},
	} {
		t.Run(name, func(t *testing.T) {
			model, err := modeltest.TryCompile(t, registry, "data.d.file = \"d.csv\"\n"+c.nodes, "d.csv", "x,y\n1,2\n2,0\n3,5\n")
			modeltest.Must(t, err)
			var got []string
			for _, move := range model.Plan().Moves {
				if move.Type == "nuts" {
					got = append(got, move.Target)
				}
			}
			if !slices.Equal(got, c.want) {
				t.Errorf("nuts takes %q, want %q", got, c.want)
			}
		})
	}
}
