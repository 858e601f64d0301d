package layer_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/layertest"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/nodes/layer"
)

// The sizes leave a part of a block of rows, and of a vector of columns.
func TestTheCrossProductMatchesGonum(t *testing.T) {
	const n, p = 150, 11
	rows := layertest.Normal(n, layertest.Path(p, 0.5), engine.NewRand([2]uint64{1, 2}))
	spec := `data.d.file = "rows.csv"
nodes = { G = { type = "graph", variables = 11 }, K = { type = "gwishart", graph = "G" }, Z.type = "plain" }`
	chain, err := layertest.Compile(t, plain{}, spec, layertest.CSV(rows)).NewChain(t.Context(), 1)
	modeltest.Must(t, err)
	var want mat.SymDense
	stat.CovarianceMatrix(&want, rows, nil)
	count, scatter := chain.Node("Z").(plainNode).Scatter()
	for i, x := range scatter.RawSymmetric().Data {
		if near.Off(x/count, want.At(i/p, i%p), 1e-12) {
			t.Fatalf("cell %d is %g, want %g", i, x/count, want.At(i/p, i%p))
		}
	}
	modeltest.Must(t, chain.Close())
}

func TestCholesky(t *testing.T) {
	var c layer.Cholesky
	if c.Factorize([]float64{1, 2, 2, 1}, 2) || !c.Factorize([]float64{4, 2, 2, 3}, 2) {
		t.Fatal("the matrices are misjudged")
	}
	x := []float64{8, 8}
	c.SolveT(x)
	c.Solve(x)
	if near.Off(x[0], 1, 1e-12) || near.Off(x[1], 2, 1e-12) || near.Off(c.LogDet(), math.Log(8), 1e-12) {
		t.Errorf("the solution %v, and the log determinant %g", x, c.LogDet())
	}
}
