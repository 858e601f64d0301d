package nodewise_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

func priorSpec(draws int, graph, precision string) string {
	return fmt.Sprintf(`run = { seed = 2, chains = 2, warmup = 200, draws = %d }
nodes.G = { type = "graph", %s }
nodes.K = { type = "gwishart", graph = "G", %s }
`, draws, graph, precision)
}

func TestTheDefaultRecoversThePriorWhereClosedFormDoesNot(t *testing.T) {
	modeltest.Long(t)
	density := func(moves string) float64 {
		spec := priorSpec(1500, "variables = 50, edge_prior = 0.2", "df = 3") + moves
		return modeltest.Run(t, modeltest.Compile(t, spec)).Variable("G.edges").Mean / (50 * 49 / 2)
	}
	standard, closedForm := density(""), density(withRatio("closed-form"))
	t.Logf("density %.4f by default, %.4f with closed-form", standard, closedForm)
	if near.Off(standard, 0.2, 0.003) {
		t.Errorf("the default gives density %.4f, want 0.200 ± 0.003", standard)
	}
	if !(closedForm >= 0.22) {
		t.Errorf("closed-form gives density %.4f, and is known to give about 0.23", closedForm)
	}
}

const (
	fullScale = `df = 3.5, scale = [[2, 0.6, -0.3, 0.2, 0], [0.6, 1, 0.2, 0.1, 0.3], [-0.3, 0.2, 3, 0.9, -0.4],
		[0.2, 0.1, 0.9, 1.5, 0.2], [0, 0.3, -0.4, 0.2, 0.7]]`
	diagonalScale = `df = 4.5, scale = [[9, 0, 0, 0, 0], [0, 1, 0, 0, 0], [0, 0, 0.1, 0, 0], [0, 0, 0, 2, 0], [0, 0, 0, 0, 30]]`
	unevenPrior   = `variables = 5, require = [[1, 2]], forbid = [[3, 5]], edge_prior = [[0, 0.5, 0.2, 0.7, 0.5], [0.5, 0, 0.6, 0.3, 0.9],
		[0.2, 0.6, 0, 0.8, 0.4], [0.7, 0.3, 0.8, 0, 0.5], [0.5, 0.9, 0.4, 0.5, 0]]`
	secondMatrix = `nodes.K2 = { type = "gwishart", graph = "G", df = 6, scale = 0.5 }`
)

func TestEachEdgeKeepsItsPriorWithoutData(t *testing.T) {
	modeltest.Long(t)
	want := []float64{1, 0.2, 0.7, 0.5, 0.6, 0.3, 0.9, 0.8, 0, 0.5}
	for name, c := range map[string]struct {
		precision, rest string
		accuracy        float64
	}{
		"exact, full scale":      {fullScale, "", 0},
		"exact, two matrices":    {diagonalScale, secondMatrix, 0},
		"shadow, diagonal scale": {diagonalScale, withRatio("shadow"), 0.002},
		"shadow, two matrices":   {diagonalScale, secondMatrix + withRatio("shadow"), 0.002},
	} {
		result := modeltest.Run(t, modeltest.Compile(t, priorSpec(15000, unevenPrior, c.precision)+c.rest))
		for pair, e := range result.Network("G").Edges {
			if near.Off(e.Probability, want[pair], c.accuracy+4*e.MCSE) || e.MCSE >= 0.01 {
				t.Errorf("%s: pair %d has %.4f ± %.4f, want %g", name, pair, e.Probability, e.MCSE, want[pair])
			}
			if pinned := want[pair] == 0 || want[pair] == 1; pinned != math.IsNaN(e.BayesFactor) || !pinned && near.Off(e.BayesFactor, 1, 0.1) {
				t.Errorf("%s: pair %d has Bayes factor %g", name, pair, e.BayesFactor)
			}
		}
	}
}

// On ten variables most pairs lie strictly between the bounds.
func TestExactRecoversTheEdgeCountOfALargerPrior(t *testing.T) {
	modeltest.Long(t)
	edges := modeltest.Run(t, modeltest.Compile(t, priorSpec(10000, "variables = 10, edge_prior = 0.4", "df = 2.5"))).Variable("G.edges")
	if near.Off(edges.Mean, 18, 4*edges.MCSE) || edges.MCSE > 0.04 {
		t.Errorf("%.3f ± %.3f edges, want 18", edges.Mean, edges.MCSE)
	}
}

// Given the graph, tr(KD) is χ² with pδ + 2|E| degrees of freedom. The larger
// sizes take the paths that hold updates back.
func TestThePrecisionMatrixFollowsTheTraceLaw(t *testing.T) {
	modeltest.Long(t)
	for _, c := range []struct {
		graph, precision string
		draws            int
	}{
		{unevenPrior, fullScale, 20000},
		{"variables = 70, edge_prior = 0.04", "df = 3", 1500},
		{"variables = 210, edge_prior = 0.01", "df = 5, scale = 2", 800},
	} {
		var scores, squares []float64
		modeltest.Steps(t, modeltest.Compile(t, priorSpec(1, c.graph, c.precision)), 200+c.draws, func(chain *engine.Chain) {
			k, g := chain.Node("K").(*gwishart.Node), chain.Node("G").(*graph.Node).Graph()
			delta, scale := k.Prior()
			df := float64(g.Order())*delta + 2*float64(g.Size())
			z := (kernel.Dot(k.Value().Data(), scale.RawSymmetric().Data) - df) / math.Sqrt(2*df)
			scores, squares = append(scores, z), append(squares, z*z)
			if last := g.Order() - 1; near.Off(kernel.Dot(k.Value().Data()[last*g.Order():], k.Covariance().RawSymmetric().Data[last*k.Covariance().RawSymmetric().Stride:]), 1, 1e-6) {
				t.Fatal("the running inverse has drifted from K")
			}
		})
		modeltest.Mean(t, c.graph, scores, 0)
		modeltest.Mean(t, c.graph+", squared", squares, 1)
	}
}
