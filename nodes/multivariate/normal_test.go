package multivariate_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

const (
	matrixText = "[[2, 0.6, -0.4], [0.6, 1, 0.3], [-0.4, 0.3, 1.5]]"
	rowsFile   = "a,b,c\n0.5,1,-1\n2,NA,0.3\nNA,-0.7,NA\n1.2,0.1,2\n"
	run        = "run = {seed = 1, warmup = 300}\n"
)

var (
	means  = []float64{1, 0, -1}
	matrix = mat.NewSymDense(3, []float64{2, 0.6, -0.4, 0.6, 1, 0.3, -0.4, 0.3, 1.5})
)

func start(t *testing.T, model *engine.Model) *engine.Chain {
	t.Helper()
	chain, err := model.NewChain(t.Context(), 1)
	modeltest.Must(t, err)
	t.Cleanup(func() { modeltest.Must(t, chain.Close()) })
	return chain
}

func pointwise(t *testing.T, node engine.Node) []float64 {
	t.Helper()
	count, _, err := node.(engine.Predictor).Points()
	modeltest.Must(t, err)
	scores := make([]float64, count)
	node.(engine.Predictor).LogPointwise(nil, scores)
	return scores
}

func expect(t *testing.T, what string, got, want float64) {
	t.Helper()
	if near.Off(got, want, 1e-10) {
		t.Errorf("%s is %g, want %g", what, got, want)
	}
}

func square(x float64) float64 { return x * x }

func lawOf(key string) *distmv.Normal {
	law, _ := distmv.NewNormal(means, matrix, nil)
	if key == "precision" {
		law, _ = distmv.NewNormalPrecision(means, matrix, nil)
	}
	return law
}

func TestNormalRowsWithGaps(t *testing.T) {
	for _, key := range []string{"covariance", "precision"} {
		model := modeltest.Compile(t, run+fmt.Sprintf(`data.d = {file = "d.csv"}
nodes.y = {type = "mvnormal", mean = [1, 0, -1], %s = %s, observed = "d"}
nodes.x = {type = "mvnormal", mean = [1, 0, -1], %[1]s = %[2]s}`, key, matrixText), "d.csv", rowsFile)
		law, y := lawOf(key), start(t, model).Node("y")
		sum, scores := 0.0, pointwise(t, y)
		for row, known := range [][]int{{0, 1, 2}, {0, 2}, {1}, {0, 1, 2}} {
			x := y.Value().Data()[3*row:][:3]
			sum += law.LogProb(x)
			var cells []float64
			for _, j := range known {
				cells = append(cells, x[j])
			}
			marginal, _ := law.MarginalNormal(known, nil)
			expect(t, "a row's score", scores[row], marginal.LogProb(cells))
		}
		expect(t, "the density", y.LogDensity(), sum)

		given, _ := law.ConditionNormal([]int{1}, []float64{-0.7}, nil)
		var covariance mat.SymDense
		law.CovarianceMatrix(&covariance)
		var gaps, products []float64
		modeltest.Steps(t, model, 3000, func(c *engine.Chain) {
			x := c.Node("x").Value().Data()
			gaps, products = append(gaps, c.Node("y").Value().Data()[8]), append(products, x[1]*x[2])
		})
		last := given.MarginalNormalSingle(1, nil)
		modeltest.Mean(t, "a gap", gaps, last.Mu)
		for i, x := range gaps {
			gaps[i] = square((x - last.Mu) / last.Sigma)
		}
		modeltest.ChiSquare(t, "a gap's square", gaps, 1)
		modeltest.Mean(t, "a product of direct draws", products, covariance.At(1, 2))
	}
}

func TestAVectorIsScoredElementByElement(t *testing.T) {
	model := modeltest.Compile(t, `data.d = {file = "d.csv"}
nodes.s = {type = "exponential", rate = 1}
nodes.y = {type = "mvnormal", mean = [1, 0, -1], covariance = `+matrixText+`, observed = "d.y"}`, "d.csv", "y\n0.5\n2\n-3\n")
	given, _ := lawOf("covariance").ConditionNormal([]int{0, 2}, []float64{0.5, -3}, nil)
	expect(t, "the score", pointwise(t, start(t, model).Node("y"))[1], given.LogProb([]float64{2}))
}

func TestTheMeanOfObservedRowsIsConjugate(t *testing.T) {
	model := modeltest.Compile(t, run+`data.d = {file = "d.csv"}
nodes.m = {type = "normal", size = 3, mean = 0, sd = 1}
nodes.y = {type = "mvnormal", mean = "m", precision = `+matrixText+`, observed = "d"}`, "d.csv", "a,b,c\n0.5,1,-1\n2,3,0.3\n")
	var covariance mat.Dense
	covariance.Scale(2, matrix)
	covariance.Add(&covariance, mat.NewDiagDense(3, []float64{1, 1, 1}))
	modeltest.Must(t, covariance.Inverse(&covariance))
	var mean mat.Dense
	mean.Product(&covariance, matrix, mat.NewVecDense(3, []float64{2.5, 4, -0.7}))
	modeltest.Moments(t, model, 2000, map[string]float64{
		"m[1]": mean.At(0, 0), "m[3]": mean.At(2, 0), "m[2]²": mean.At(1, 0)*mean.At(1, 0) + covariance.At(1, 1),
	}, nil)
}

// A latent process under normal noise has the posterior of the model with the process integrated out.
// The data fix some directions, and the nearly singular prior fixes the others.
func TestGaussianProcessAgainstQuadrature(t *testing.T) {
	y := []float64{1.9, 2.2, 1.4, 0.1, -1.2, -1.5, -0.6, 0.9}
	file := "x,y\n"
	for i, value := range y {
		file += fmt.Sprintf("%d,%g\n", i, value)
	}
	want, total := map[string]float64{}, 0.0
	for logRho := -1.0; logRho < 3; logRho += 0.05 {
		for logA := -4.0; logA < 4; logA += 0.1 {
			rho, a, c := math.Exp(logRho), math.Exp(logA), mat.NewSymDense(8, nil)
			for i := range 8 {
				for j := range i {
					c.SetSym(i, j, a*a*math.Exp(-square(float64(i-j)/rho)/2))
				}
				c.SetSym(i, i, a*a+0.04)
			}
			law, _ := distmv.NewNormal(make([]float64, 8), c, nil)
			weight := math.Exp(law.LogProb(y) - square((logRho-1)/0.3)/2 - square(logA/0.7)/2)
			total += weight
			want["rho"], want["a"], want["rho²"] = want["rho"]+weight*rho, want["a"]+weight*a, want["rho²"]+weight*rho*rho
			want["f[1]"] += weight * (y[0] + 0.04*law.ScoreInput(nil, y)[0])
		}
	}
	for name := range want {
		want[name] /= total
	}
	const priors = run + `data.d = {file = "d.csv"}
nodes.rho = {type = "log-normal", meanlog = 1, sdlog = 0.3}
nodes.a = {type = "log-normal", meanlog = 0, sdlog = 0.7}
`
	const kernel = "a^2 * exp(-distance(d.x)^2 / (2 * rho^2))"
	latent := modeltest.Compile(t, priors+`nodes.f = {type = "mvnormal", mean = 0, covariance = "`+kernel+` + 1e-10 * identity(8)"}
nodes.y = {type = "normal", mean = "f", sd = 0.2, observed = "d.y"}`, "d.csv", file)
	modeltest.Moments(t, latent, 2500, want, nil)
	delete(want, "f[1]")
	modeltest.Moments(t, modeltest.Compile(t, priors+`nodes.y = {type = "mvnormal", mean = 0, covariance = "`+kernel+` + 0.04 * identity(8)", observed = "d.y"}`, "d.csv", file), 2500, want, nil)
}

func TestResume(t *testing.T) {
	model := modeltest.Compile(t, `run = {seed = 1, warmup = 100, waic = true, predict = ["y", "shares"]}
data.d = {file = "d.csv"}
data.e = {file = "e.csv"}
nodes.s = {type = "half-normal", sd = 1}
nodes.m = {type = "mvnormal", mean = 0, covariance = "s * identity(3) + 0.5"}
nodes.w = {type = "dirichlet", alpha = [1, 2, 3]}
nodes.y = {type = "mvnormal", mean = "m", covariance = "diag(w) + s", observed = "d"}
nodes.shares = {type = "dirichlet", alpha = "5 * w", observed = "e"}`, "d.csv", rowsFile, "e.csv", sharesFile)
	modeltest.Restores(t, model, 110)
	if columns := model.Plan().Columns; !slices.Contains(columns, "y.rep[4,3]") || !slices.Contains(columns, "shares.rep[3,3]") {
		t.Errorf("the columns are %v", columns)
	}
}

func TestRefusals(t *testing.T) {
	for node, phrase := range map[string]string{
		`type = "mvnormal", mean = 0`:                                        "give covariance or precision",
		`type = "mvnormal", mean = 0, covariance = [[1]], precision = [[1]]`: "not both",
		`type = "mvnormal", mean = 0, covariance = [1, 2]`:                   "diag(v)",
		`type = "mvnormal", mean = 0, covariance = [[1, 0.5], [0, 1]]`:       "[1,2] is 0.5 and [2,1] is 0",
		`type = "mvnormal", mean = 0, precision = [[1, 2], [2, 1]]`:          "not positive definite",
		`type = "mvnormal", mean = 0, covariance = "identity(2)", size = 5`:  "size = [rows, 2]",
		`type = "mvnormal", mean = [1, 2, 3], covariance = "identity(2)"`:    "each of its 2 variables",
		`type = "dirichlet", alpha = 1`:                                      "at least 2 shares",
		`type = "dirichlet", alpha = [1, 0]`:                                 "is 0 in element 2",
		`type = "dirichlet", alpha = "z", size = 3`:                          "exp(z)",
		`type = "dirichlet", alpha = [1, 2], size = 3`:                       "each of its 3 variables",
	} {
		modeltest.Refused(t, "nodes.z = {type = \"normal\", mean = 0, sd = 1}\nnodes.x = {"+node+"}", phrase)
	}
}
