package regress_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wishbone/wishbone"
	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/layertest"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/internal/tools/enumerate"
)

func spec(run, data, graph, layer string) string {
	return fmt.Sprintf(`run = { %s }
data.d = { file = "d.csv", %s }
nodes.G = { type = "graph", %s }
nodes.K = { type = "gwishart", graph = "G" }
nodes.Z = { precision = "K", observed = "d", %s }
`, run, data, graph, layer)
}

func compile(t *testing.T, text string, files ...string) *engine.Model {
	t.Helper()
	model, err := modeltest.TryCompile(t, wishbone.Registry(), text, files...)
	modeltest.Must(t, err)
	return model
}

const (
	rows     = 24
	adjusted = `adjust = ["age", "site"]`
)

// study returns a file with the variables a, b and c and the covariates age and site, and
// the same as a design with an intercept and as responses. The listed cells are missing in the file.
func study(gaps ...int) (file string, x, y *mat.Dense) {
	rng := rand.New(rand.NewPCG(1, 2))
	file, x, y = "age,site,a,b,c\n", mat.NewDense(rows, 4, nil), mat.NewDense(rows, 3, nil)
	for i := range rows {
		age, site, shared := float64(20+rng.IntN(40)), (i+1)%3, rng.NormFloat64()
		x.SetRow(i, []float64{1, age, float64(site % 2), float64(site / 2)})
		y.SetRow(i, []float64{age/10 + shared, 2*float64(site%2) + 0.6*shared + rng.NormFloat64(), 5 - age/20 + 2*rng.NormFloat64()})
		file += fmt.Sprintf("%g,%c", age, 'p'+site)
		for j, cell := range y.RawRowView(i) {
			if file += ","; !slices.Contains(gaps, 3*i+j) {
				file += fmt.Sprint(cell)
			}
		}
		file += "\n"
	}
	return file, x, y
}

// The rows of Y, turned into the space orthogonal to the design, are n - 4 independent rows about zero.
func TestGaussianMatchesEnumerationOnResiduals(t *testing.T) {
	file, x, y := study()
	var qr mat.QR
	var q, turned mat.Dense
	qr.Factorize(x)
	qr.QTo(&q)
	turned.Mul(q.Slice(0, rows, 4, rows).T(), y)
	exact, err := enumerate.Run(t.Context(), compile(t, spec("", `transform = "none"`, "edge_prior = 0.5", `type = "gaussian", mean = 0`), "d.csv", layertest.CSV(&turned)))
	modeltest.Must(t, err)
	got := modeltest.Run(t, compile(t, spec("warmup = 100, draws = 3000", adjusted, "edge_prior = 0.5", `type = "gaussian"`), "d.csv", file))
	for i, want := range exact.Network("G").Edges {
		if e := got.Network("G").Edges[i]; near.Off(e.Probability, want.Probability, 4*e.MCSE+1e-4) {
			t.Errorf("edge %d has the probability %g ± %g, want %g", i, e.Probability, e.MCSE, want.Probability)
		}
	}
}

// On the complete graph a slope is t with δ + n - q degrees of freedom about its least-squares estimate.
func TestGaussianCoefficientsMatchTheClosedForm(t *testing.T) {
	file, x, y := study()
	var estimate, residuals, inverse mat.Dense
	modeltest.Must(t, estimate.Solve(x, y))
	residuals.Mul(x, &estimate)
	residuals.Sub(y, &residuals)
	inverse.Mul(x.T(), x)
	modeltest.Must(t, inverse.Inverse(&inverse))
	text := spec("warmup = 20, draws = 1000", adjusted+`, transform = "standardize"`, `edges = "complete"`, `type = "gaussian"`)
	table := modeltest.Run(t, compile(t, text, "d.csv", file)).Table("coefficients")
	if got := table.Columns[2].Text; !slices.Equal(got, slices.Repeat([]string{"age", "site=q vs p", "site=r vs p"}, 3)) {
		t.Fatalf("the covariates are %q", got)
	}
	for row := range 9 {
		j, k, df := row/3, row%3+1, 3.0+rows-4
		squares := mat.Dot(residuals.ColView(j), residuals.ColView(j)) + stat.Variance(mat.Col(nil, j, y), nil)
		law := distuv.StudentsT{Mu: estimate.At(k, j), Sigma: math.Sqrt(inverse.At(k, k) * squares / df), Nu: df}
		// A conditional sd varies by 15%, over 2,000 records.
		spread := 4 * 0.15 / math.Sqrt(2000) * law.StdDev()
		for c, want := range [][2]float64{{law.Mu, 1e-9}, {law.StdDev(), spread}, {law.Quantile(0.05), 2 * spread}, {law.Quantile(0.95), 2 * spread}} {
			if column := table.Columns[3+c]; near.Off(column.Numbers[row], want[0], want[1]) {
				t.Errorf("row %d has the %s %g, want %g", row, column.Name, column.Numbers[row], want[0])
			}
		}
	}
}

// The other model has the coefficients as a node with a wide prior, which is updated by other code.
func TestIntegratedCoefficientsMatchANodeOfThem(t *testing.T) {
	modeltest.Long(t)
	gaps := []int{0, 4, 5, 14, 30, 31, 32, 40, 51}
	for name, c := range map[string]struct {
		layer string
		gaps  []int
	}{"complete": {`type = "gaussian"`, nil}, "gaps": {`type = "gaussian"`, gaps}, "studentt": {`type = "studentt", df = 4`, gaps}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const run = `warmup = 100, draws = 2000, waic = true, monitor = ["K"]`
			file, x, _ := study(c.gaps...)
			got := modeltest.Run(t, compile(t, spec(run, adjusted, "edge_prior = 0.5", c.layer), "d.csv", file))
			want := modeltest.Run(t, compile(t, spec(run, `columns = ["a:c"]`, "edge_prior = 0.5", c.layer+`, mean = "X %*% B"`)+
				"data.X.file = 'x.csv'\nnodes.B = { type = 'normal', mean = 0, sd = 1000, size = [4, 3] }", "d.csv", file, "x.csv", layertest.CSV(x)))
			for _, name := range []string{"G.edges", "K[1,1]", "K[1,2]", "K[3,3]"} {
				modeltest.Variable(t, got.Variable(name), want.Variable(name).Mean, 4*want.Variable(name).MCSE)
			}
			table := got.Table("coefficients")
			for row := range 9 {
				b := want.Variable(fmt.Sprintf("B[%d,%d]", row%3+2, row/3+1))
				if mean, sd := table.Columns[3].Numbers[row], table.Columns[4].Numbers[row]; near.Off(mean, b.Mean, 5*b.MCSE) || near.Off(sd, b.SD, 5*b.MCSE) {
					t.Errorf("%s is %g ± %g, want %g ± %g", b.Name, mean, sd, b.Mean, b.SD)
				}
			}
			for k := range c.gaps {
				mean, other := got.Table("imputed").Columns[3].Numbers[k], want.Table("imputed").Columns
				if near.Off(mean, other[3].Numbers[k], 4*other[4].Numbers[k]*math.Sqrt(2.0/3000)) {
					t.Errorf("gap %d has the mean %g, want %g", k, mean, other[3].Numbers[k])
				}
			}
			for i, column := range want.Table("waic").Columns {
				if other := got.Table("waic").Columns[i]; column.Numbers != nil && near.Off(other.Numbers[0], column.Numbers[0], 1) {
					t.Errorf("%s is %g, want %g", column.Name, other.Numbers[0], column.Numbers[0])
				}
			}
		})
	}
}

// Draws from the prior that have the observed ranks are draws from the posterior. The level q separates a.
func TestCopulaMatchesRejectionSampling(t *testing.T) {
	modeltest.Long(t)
	site, data := []int{0, 0, 1, 1, 2, 2}, [2][6]int{{0, 1, 1, 1, 0, 0}, {0, 1, 1, 2, 1, 2}}
	file, rng := "site,a,b\n", rand.New(rand.NewPCG(3, 4))
	for i, s := range site {
		file += fmt.Sprintf("%c,%d,%d\n", 'p'+s, data[0][i], data[1][i])
	}
	var slopes [4][]float64
	var correlations []float64
	for len(correlations) < 2000 {
		var k11, k12, k22 float64
		for range 4 {
			u, v := rng.NormFloat64(), rng.NormFloat64()
			k11, k12, k22 = k11+u*u, k12+u*v, k22+v*v
		}
		rho := -k12 / math.Sqrt(k11*k22)
		pair := func(sd float64) [2]float64 {
			u := rng.NormFloat64()
			return [2]float64{sd * u, sd * (rho*u + math.Sqrt(1-rho*rho)*rng.NormFloat64())}
		}
		b, agrees := [3][2]float64{{}, pair(5), pair(5)}, true
		var z [6][2]float64
		for i := 0; i < len(z) && agrees; i++ {
			z[i] = pair(1)
			for j, y := range data {
				z[i][j] += b[site[i]][j]
				for other := range i {
					agrees = agrees && float64(y[i]-y[other])*(z[i][j]-z[other][j]) >= 0
				}
			}
		}
		if agrees {
			correlations = append(correlations, rho)
			for row := range slopes {
				slopes[row] = append(slopes[row], b[row%2+1][row/2])
			}
		}
	}
	got := modeltest.Run(t, compile(t, spec("warmup = 200, draws = 16000", `adjust = ["site"]`, `edges = "complete"`, `type = "copula"`), "d.csv", file))
	tolerance, table := 4*math.Sqrt(2.0/2000), got.Table("coefficients")
	if mean, sd := stat.MeanStdDev(correlations, nil); near.Off(got.Network("G").Edges[0].PartialCorrelation, mean, tolerance*sd) {
		t.Errorf("the correlation is %g, want %g", got.Network("G").Edges[0].PartialCorrelation, mean)
	}
	for row, draws := range slopes {
		slices.Sort(draws)
		mean, sd := stat.MeanStdDev(draws, nil)
		for c, want := range [][2]float64{{mean, 1}, {sd, 1}, {draws[100], 2.5}, {draws[1900], 2.5}} {
			if column := table.Columns[3+c]; near.Off(column.Numbers[row], want[0], want[1]*tolerance*sd) {
				t.Errorf("row %d has the %s %g, want %g", row, column.Name, column.Numbers[row], want[0])
			}
		}
	}
}

func TestEveryLayerLosesTheFalseEdge(t *testing.T) {
	file, err := os.ReadFile(modeltest.Path("testdata/inputs/unordered_codes.csv"))
	modeltest.Must(t, err)
	for _, layer := range []string{"gaussian", "studentt", "copula"} {
		for data, want := range map[string]float64{`exclude = ["region"]`: 1, `factor = ["region"]`: 0} {
			result := modeltest.Run(t, compile(t, spec("chains = 1, warmup = 50, draws = 100", data, "edge_prior = 0.5", "type = '"+layer+"'"), "d.csv", string(file)))
			if got := result.Network("G").Edge("a", "b").Probability; near.Off(got, want, 0.2) {
				t.Errorf("%s with %s gives a-b the probability %g", layer, data, got)
			}
		}
	}
}

func TestReplicatesFollowTheCovariates(t *testing.T) {
	file, x, _ := study()
	for _, layer := range []string{"gaussian", "studentt", "copula"} {
		model := compile(t, spec("warmup = 20", adjusted, "edge_prior = 0.5", "type = '"+layer+"'"), "d.csv", file)
		rng, replicate, sum := engine.NewRand([2]uint64{5, 6}), mat.NewDense(rows, 3, nil), mat.NewDense(rows, 3, nil)
		modeltest.Steps(t, model, 120, func(chain *engine.Chain) {
			node := chain.Node("Z").(engine.Predictor)
			if _, shape, _ := node.Points(); !slices.Equal(shape, []int{rows, 3}) {
				t.Fatalf("a replicate has the shape %v", shape)
			}
			node.Predict(rng, replicate.RawMatrix().Data)
			sum.Add(sum, replicate)
		})
		if r := stat.Correlation(mat.Col(nil, 0, sum), mat.Col(nil, 1, x), nil); !(r > 0.8) {
			t.Errorf("under %s the mean replicate of a has the correlation %g with age", layer, r)
		}
	}
}

func TestChainsRestore(t *testing.T) {
	for _, gaps := range [][]int{nil, {0, 4, 30, 31, 32}} {
		file, _, _ := study(gaps...)
		for _, layer := range []string{"gaussian", "studentt", "copula"} {
			modeltest.Restores(t, compile(t, spec("warmup = 5", adjusted, "edge_prior = 0.5", "type = '"+layer+"'"), "d.csv", file), 20)
		}
	}
}

func TestRefusals(t *testing.T) {
	file, _, _ := study()
	level, _, _ := study(0, 9, 18, 27, 36, 45, 54, 63)
	const determined = "age,site,a,born\n30,p,1,70\n41,q,3,59\n25,p,2,75\n52,q,7,48\n33,p,1,67\n60,q,2,40\n"
	plain := func(layer string) string { return spec("", adjusted, "edge_prior = 0.5", layer) }
	for _, c := range [][3]string{
		{plain(`type = "gaussian", mean = 0`), file, "remove this key"},
		{plain(`type = "studentt", mean = 0`), file, "remove this key"},
		{plain(`type = "gaussian"`), level, `"a" has a value cannot tell the effect of "site=q vs p"`},
		{plain(`type = "gaussian"`), determined, `determine the variable "born"`},
		{plain(`type = "studentt"`), determined, `determine the variable "born"`},
		{`data.d = { file = "d.csv", ` + adjusted + " }\n" + `nodes.M = { type = "dpmixture", observed = "d", edge_prior = 0.5 }`, file, "the node M cannot adjust"},
	} {
		if _, err := modeltest.TryCompile(t, wishbone.Registry(), c[0], "d.csv", c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("got %v, want %q", err, c[2])
		}
	}
}
