package linear_test

import (
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

// With x near 4,000, the intercept and the slope mix only as one block. The slope's prior leaves
// it the posterior of least squares, whose centre is the same whatever the other nodes are.
func TestCoefficientsShareABlockWhereRowsCannotBeReduced(t *testing.T) {
	const head = `run.warmup = 20
data.x = { file = "d.csv", columns = ["x"] }
data.d = { file = "d.csv", columns = ["u", "v"] }
[nodes]
`
	const table = "x,u,v\n3997,1,2\n3998,3,1\n3999,2,4\n4000,4,2\n4001,3,5\n4002,6,3\n4003,5,4\n"
	for name, c := range map[string]struct {
		nodes string
		want  map[string]float64
	}{
		"a layer": {`a = { type = "flat", size = [1, 2] }
b = { type = "normal", mean = 0, sd = 1000, size = [1, 2] }
G = { type = "graph" }
K = { type = "gwishart", graph = "G" }
Z = { type = "gaussian", precision = "K", observed = "d", mean = "a + x %*% b" }`, map[string]float64{"b[1,1]": 19. / 28, "b[1,2]": 11. / 28}},
		"an unknown index": {`a = { type = "flat", size = 2 }
b.type = "flat"
z = { type = "bernoulli", p = 0.5 }
first = { type = "normal", mean = "a", sd = 1e4, observed = "c" }
y = { type = "normal", mean = "a[z + 1] + b * x.x", sd = 0.01, observed = "d.u" }
[data.c]
file = "c.csv"`, map[string]float64{"b": 19. / 28, "b²": 19.*19/28/28 + 1e-4/28}},
	} {
		t.Run(name, func(t *testing.T) {
			model := modeltest.Compile(t, head+c.nodes, "d.csv", table, "c.csv", "c\n-2700\n-2700\n")
			if got := modeltest.Method(model, "b"); got != "linear: conjugate normal, in blocks" || modeltest.Method(model, "a") != got {
				t.Errorf("the moves are %v", model.Plan().Moves)
			}
			modeltest.Restores(t, model, 25)
			modeltest.Moments(t, model, 4000, c.want, nil)
		})
	}
}
