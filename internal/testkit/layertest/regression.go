package layertest

import (
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

// Regression is [Spec] with the mean XB, where X holds two covariates,
// the columns x1 and x2 of rows.csv, and each element of the 2 × 3 matrix B is N(0.5, 1).
func Regression(run, layer string) string {
	return strings.Replace(Spec(run, layer), `data.d = { file = "rows.csv" }`, `data.d = { file = "rows.csv", exclude = ["x1", "x2"] }
data.X = { file = "rows.csv", columns = ["x1", "x2"] }
nodes.B = { type = "normal", size = [2, 3], mean = 0.5, sd = 1 }`, 1) + "mean = \"X %*% B\"\n"
}

// Covariates is a file for [Regression], with gaps, and a last row in which nothing is observed.
const Covariates = "a,b,c,x1,x2\n0.3,0,0,1,0\n1.2,0,1,-1,1\n-4,2,NA,0.5,0\n2.5,2,1,0,-1\nNA,5,0,2,1\n7,5,1,-0.5,0.5\nNA,NA,NA,1,1\n"

// Mean returns a cell of the mean of [Regression] on [Covariates].
func Mean(b engine.Node, row, column int) float64 {
	x := [...][2]float64{{1, 0}, {-1, 1}, {0.5, 0}, {0, -1}, {2, 1}, {-0.5, 0.5}, {1, 1}}[row]
	return x[0]*b.Value().Data()[column] + x[1]*b.Value().Data()[3+column]
}

// JointRegression is [Joint] for [Regression] on [Covariates]. It gives simulate rows drawn around
// zero, and the node B, and checks that B follows its prior as well.
func JointRegression(t *testing.T, model *engine.Model, rounds int, simulate func(z, b engine.Node, noise *mat.Dense)) {
	t.Helper()
	chain, err := model.NewChain(t.Context(), 1)
	modeltest.Must(t, err)
	rng, b, draws := engine.NewRand([2]uint64{1, 2}), chain.Node("B"), make([][]float64, 6)
	joint(t, chain, rounds, func(z engine.Node, k []float64) { simulate(z, b, Normal(6, k, rng)) }, func(engine.Node, []float64) {
		for i, x := range b.Value().Data() {
			draws[i] = append(draws[i], x-0.5)
		}
	})
	for i := range draws {
		Standard(t, fmt.Sprint("coefficient ", i+1), draws[i])
	}
}
