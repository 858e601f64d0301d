package gaussian_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

const (
	precision = `run = { warmup = 5, monitor = ["K"] }
data.X.file = "x.csv"
nodes.K = { type = "gwishart", graph = "G", df = 8, scale = 4 }
`
	learned    = `nodes.G = { type = "graph", variables = 3, edge_prior = 0.4 }` + "\n"
	path       = `nodes.G = { type = "graph", variables = 3, edges = [[1, 2], [2, 3]] }` + "\n"
	predictors = "u,v\n0.5,-0.2\n-0.3,0.1\n0.2,0.4\n0.1,0.3\n"
)

// Under the prior, 4·K[i,i] is χ² with 8 + deg(i) degrees of freedom.
func priorMoments(graph string) map[string]float64 {
	if graph == path {
		return map[string]float64{"K[2,2]": 2.5, "K[2,2]²": 120.0 / 16, "K[1,2]": 0}
	}
	return map[string]float64{"G.edges": 1.2, "G.edges²": 2.16, "K[1,1]": 2.2, "K[1,2]": 0}
}

// A latent leaf is redrawn given its parents in every iteration, which makes the chain
// Geweke's joint-distribution test: every node must follow its prior.
func TestCompositionsLeaveThePriorInvariant(t *testing.T) {
	const (
		coefficients = `nodes.B = { type = "normal", mean = 0.5, sd = 0.5, size = [3, 3] }` + "\n"
		field        = coefficients + `nodes.Z = { type = "gaussian", precision = "K", mean = "B[1, ] / 2", rows = 2 }
nodes.y = { type = "poisson", rate = "exp(Z)" }`
		nonlinear = coefficients + `nodes.Z = { type = "gaussian", precision = "K", mean = "cbind(1, X) %*% B^3 / 2" }`
		gibbs     = "\n" + `moves = [{ type = "conditional", target = "B" }, { type = "conditional", target = "Z" }]`
		sliced    = "\n" + `moves = [{ type = "slice", target = "B" }, { type = "conditional", target = "Z" }]`
	)
	for name, c := range map[string]struct{ graph, nodes, method string }{
		"regression":                {learned, coefficients + `nodes.Z = { type = "gaussian", precision = "K", mean = "cbind(1, X) %*% B" }`, "conjugate normal, in blocks"},
		"shared slope":              {learned, coefficients + `nodes.Z = { type = "gaussian", precision = "K", mean = "B[1, 1] * X.u + B[1, 2]", rows = 4 }`, "conjugate normal, in blocks"},
		"nonlinear":                 {learned, nonlinear + sliced, "plain scale"},
		"fixed field":               {path, field + gibbs, "conjugate normal, in blocks"},
		"learned field":             {learned, field + gibbs, "conjugate normal, in blocks"},
		"nonlinear, by default":     {learned, nonlinear, "auto metric"},
		"fixed field, by default":   {path, field, "auto metric"},
		"learned field, by default": {learned, field, "auto metric"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			model := modeltest.Compile(t, precision+c.graph+c.nodes, "x.csv", predictors)
			if got := modeltest.Method(model, "B"); !strings.HasSuffix(got, c.method) {
				t.Errorf("B has the move %q", got)
			}
			modeltest.Restores(t, model, 8)
			want := priorMoments(c.graph)
			for _, element := range []string{"B[1,1]", "B[1,2]", "B[3,2]"} {
				want[element], want[element+"²"] = 0.5, 0.5
			}
			modeltest.Moments(t, model, 60000, want, nil)
		})
	}
}

// Every row has a gap, so the node rereads them all, and the test may redraw the data.
func TestImputationLeavesThePriorInvariant(t *testing.T) {
	model := modeltest.Compile(t, precision+learned+`data.d.file = "d.csv"
nodes.Z = { type = "gaussian", precision = "K", observed = "d", mean = 0 }`, "x.csv", predictors, "d.csv", "a,b,c\nNA,1,2\n1,NA,NA\n3,2,NA\nNA,0,1\n")
	rng := engine.NewRand([2]uint64{1, 2})
	modeltest.Moments(t, model, 60000, priorMoments(learned), func(c *engine.Chain) {
		normal, _ := distmv.NewNormalPrecision(make([]float64, 3), mat.NewSymDense(3, c.Node("K").Value().Data()), rng)
		var gaps []int
		var known []float64
		// Only the observed cells are redrawn, given the chain's own gaps.
		for row, missing := range [][]int{{0}, {1, 2}, {2}, {0}} {
			cells := c.Node("Z").Value().Edit()[3*row:][:3]
			gaps, known = missing, known[:0]
			for _, j := range gaps {
				known = append(known, cells[j])
			}
			rest, _ := normal.ConditionNormal(gaps, known, rng)
			draw := rest.Rand(nil)
			for j := range cells {
				if j < gaps[0] || j > gaps[len(gaps)-1] {
					cells[j], draw = draw[0], draw[1:]
				}
			}
		}
	})
}

// On the complete graph, with the mean integrated out, a gap in the last column has the
// t distribution of a regression on the complete rows.
func TestAnImputedCellMatchesItsClosedForm(t *testing.T) {
	const spec = `run = { warmup = 5, draws = 10000, monitor = ["Z"] }
data.d = { file = "d.csv", transform = "center" }
nodes.G = { type = "graph", edges = "complete" }
nodes.K = { type = "gwishart", graph = "G", df = 5 }
nodes.Z = { type = "gaussian", precision = "K", observed = "d" }
`
	// The complete rows have the means 2 and 14, and D + U = [11, 18; 18, 41].
	mean, variance := 14+18.0/11*3, (41-18*18.0/11)/(5+1+4-2)*(1+1.0/5+9.0/11)
	for _, child := range []string{"", `nodes.w = { type = "normal", mean = "0 * Z", sd = 1 }`} {
		model := modeltest.Compile(t, spec+child, "d.csv", "x,y\n0,10\n1,12\n2,16\n5,NA\n3,14\n4,18\n")
		modeltest.Restores(t, model, 8)
		if testing.Short() {
			continue
		}
		result := modeltest.Run(t, model)
		modeltest.Variable(t, result.Variable("Z[4,2]"), mean-14, 0) // Z is centred
		columns, mcse := result.Table("imputed").Columns, result.Variable("Z[4,2]").MCSE
		if got, sd := columns[3].Numbers[0], columns[4].Numbers[0]; near.Off(got, mean, 4*mcse) || near.Off(sd, math.Sqrt(variance), 4*mcse) || columns[2].Text[0] != "y" {
			t.Errorf("%q: got %g and %g ± %g, want %g and %g", child, got, sd, mcse, mean, math.Sqrt(variance))
		}
	}
}

func TestPointsHaveTheDensityOfTheirObservedCells(t *testing.T) {
	for _, last := range []string{"0.5", "NA"} {
		model := modeltest.Compile(t, strings.Replace(precision, "warmup", "waic = true, warmup", 1)+path+`data.d.file = "d.csv"
nodes.Z = { type = "gaussian", precision = "K", observed = "d", mean = [1, 2, 3] }`, "x.csv", predictors, "d.csv", "a,b,c\n0,1,2\n3,2,1\n2,"+last+",4\n")
		rng, replicates := engine.NewRand([2]uint64{3, 4}), []float64{}
		modeltest.Steps(t, model, 2000, func(c *engine.Chain) {
			k := mat.NewSymDense(3, c.Node("K").Value().Data())
			normal, _ := distmv.NewNormalPrecision([]float64{1, 2, 3}, k, nil)
			want := normal.LogProb([]float64{2, 0.5, 4})
			if last == "NA" {
				marginal, _ := normal.MarginalNormal([]int{0, 2}, nil)
				want = marginal.LogProb([]float64{2, 4})
			}
			got := make([]float64, 9)
			if c.Node("Z").(engine.Predictor).LogPointwise(rng, got[:3]); near.Off(got[2], want, 1e-9) {
				t.Fatalf("got %g, want %g", got[2], want)
			}
			c.Node("Z").(engine.Predictor).Predict(rng, got)
			r := mat.NewVecDense(3, []float64{got[6] - 1, got[7] - 2, got[8] - 3})
			replicates = append(replicates, mat.Inner(r, k, r))
		})
		modeltest.ChiSquare(t, "a replicate's distance", replicates, 3)
	}
}

func TestBadRowsAreRefused(t *testing.T) {
	for keys, want := range map[string]string{
		"rows = 2":                "for latent rows, a mean",
		"mean = [1, 2], rows = 4": "one for each of the 3 variables",
	} {
		modeltest.Refused(t, fmt.Sprintf(`%snodes.K = { type = "gwishart", graph = "G" }
nodes.Z = { type = "gaussian", precision = "K", %s }`, path, keys), want)
	}
}
