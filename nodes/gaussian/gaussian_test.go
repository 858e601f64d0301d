package gaussian_test

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

func completeGraph(t *testing.T, mean string) (*engine.Model, *mat.Dense) {
	model := modeltest.Compile(t, `run = { chains = 1, warmup = 10, draws = 10000 }
data.iris = { file = "data/iris_virginica.csv" }
nodes.G = { type = "graph", edges = "complete" }
nodes.K = { type = "gwishart", graph = "G", df = 4, scale = 2, sampler = "exact" }
[nodes.Z]
type = "gaussian"
precision = "K"
observed = "iris"
`+mean)
	rows, err := model.Plan().Data[0].Values(t.Context())
	modeltest.Must(t, err)
	return model, rows
}

// On the complete graph the posterior is Wishart, with mean (δ + n + p - 1)(D + U)⁻¹.
func TestThePosteriorMeanMatchesTheWishart(t *testing.T) {
	modeltest.Long(t)
	for mean, n := range map[string]float64{"": 49, "mean = 0": 50} {
		model, rows := completeGraph(t, mean)
		var scale mat.SymDense
		if mean == "" {
			stat.CovarianceMatrix(&scale, rows, nil)
			scale.ScaleSym(49, &scale)
		} else {
			scale.SymOuterK(1, rows.T())
		}
		var want mat.Dense
		want.Add(&scale, mat.NewDiagDense(4, []float64{2, 2, 2, 2}))
		modeltest.Must(t, want.Inverse(&want))
		want.Scale(4+n+3, &want)
		result := modeltest.Run(t, model)
		for i := range 4 {
			for j := i; j < 4; j++ {
				v := result.Variable(fmt.Sprintf("K[%d,%d]", i+1, j+1))
				modeltest.Variable(t, v, want.At(i, j), 0)
				if near.Off(result.Network("G").Precision.At(i, j), v.Mean, 1e-9) {
					t.Errorf("%q: the network does not have the mean of %s, %g", mean, v.Name, v.Mean)
				}
			}
		}
	}
}

func TestTheLogLikelihoodIsTheSumOverRows(t *testing.T) {
	model, rows := completeGraph(t, "mean = [6, 3, 5, 2]")
	modeltest.Steps(t, model, 12, func(chain *engine.Chain) {
		normal, _ := distmv.NewNormalPrecision([]float64{6, 3, 5, 2}, mat.NewSymDense(4, chain.Node("K").Value().Data()), nil)
		want := 0.0
		for i := range 50 {
			want += normal.LogProb(rows.RawRowView(i))
		}
		if got := chain.Draw()[len(chain.Draw())-1]; near.Off(got, want, 1e-8) {
			t.Errorf("got %g, want %g", got, want)
		}
	})
}
