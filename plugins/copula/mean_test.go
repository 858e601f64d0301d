package copula_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/layertest"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/plugins/copula"
)

func TestJointDistributionWithAMean(t *testing.T) {
	modeltest.Long(t)
	for _, move := range []string{"", "[[moves]]\ntype = 'slice'\ntarget = 'B'\n"} {
		model := layertest.Compile(t, copula.Config{}, layertest.Regression("warmup = 100, draws = 1000000", "copula")+move, layertest.Covariates)
		values, err := model.Plan().Data[1].Values(t.Context())
		modeltest.Must(t, err)
		data := make([][]float64, 3)
		for j := range data {
			data[j] = mat.Col(nil, j, values)[:6]
		}
		layertest.JointRegression(t, model, 15_000, func(z, b engine.Node, noise *mat.Dense) {
			for j, latent := range copula.Latent(z) {
				for i := range latent {
					latent[i] = layertest.Mean(b, i, j) + noise.At(i, j)
				}
				observe(data[j], latent)
			}
			modeltest.Must(t, copula.Observe(z, data))
		})
	}
}

func TestTheScalesMoveOnlyWithAMeanThatScales(t *testing.T) {
	for mean, want := range map[string]bool{"X %*% B": true, "X %*% B + X.x1": false, "exp(X %*% B)": false, "X.x1 * B[1, 1]": false} {
		spec := strings.Replace(layertest.Regression("warmup = 3", "copula"), "X %*% B", mean, 1)
		model := layertest.Compile(t, copula.Config{}, spec, layertest.Covariates)
		if got := strings.Contains(fmt.Sprint(model.Plan().Moves), "rescale"); got != want {
			t.Errorf("%s has the moves %v", mean, model.Plan().Moves)
		}
		modeltest.Restores(t, model, 8)
	}
}

func TestCoefficientsMixAndAreThoseOfAProbit(t *testing.T) {
	modeltest.Long(t)
	const n = 1000
	rng, slopes := engine.NewRand([2]uint64{5, 6}), []float64{0.5, 0, -0.4, 0, 0.3, 0.3}
	noise, text := layertest.Normal(n, layertest.Path(3, 0.5), rng), []string{"a,b,c,x1,x2"}
	for i := range n {
		x1, x2, z := rng.NormFloat64(), rng.NormFloat64(), noise.RawRowView(i)
		for j := range z {
			z[j] += x1*slopes[j] + x2*slopes[3+j]
		}
		text = append(text, fmt.Sprintf("%g,%g,%g,%g,%g", math.Exp(z[0]), math.Round(z[1]), min(1, max(0, math.Ceil(z[2]))), x1, x2))
	}
	spec := layertest.Regression(`chains = 2, warmup = 100, draws = 600, monitor = ["B", "Z"]`, "copula")
	result := modeltest.Run(t, layertest.Compile(t, copula.Config{}, spec, strings.Join(text, "\n")))
	for i, want := range slopes {
		b, sd := result.Variable(fmt.Sprintf("B[%d,%d]", i/3+1, i%3+1)), result.Variable(fmt.Sprintf("Z.sd[%d]", i%3+1))
		t.Logf("%s: %.3f, ESS %.0f of 1200", b.Name, b.Mean/sd.Mean, b.ESSBulk)
		// The binary column's standard error is about 0.045.
		if near.Off(b.Mean/sd.Mean, want, 0.15) || !(b.ESSBulk > 150) {
			t.Errorf("%s should be near %g", b.Name, want)
		}
	}
}

// A gap beside a near copy of its column must show about the copy's value, and an empty row the margin.
func TestImputationAndPredictionShowTheFileValues(t *testing.T) {
	const n = 300
	rows := layertest.Normal(n, layertest.Path(2, 0.98), engine.NewRand([2]uint64{7, 8}))
	rows.Apply(func(_, _ int, z float64) float64 { return 100 + 10*math.Round(z) }, rows)
	mean, sd := stat.MeanStdDev(mat.Col(nil, 1, rows), nil)
	spec := layertest.Spec(`chains = 1, warmup = 200, draws = 1500`, "copula")
	text := layertest.CSV(rows) + "110,NA\nNA,NA\n"
	standardized := strings.Replace(spec, `"rows.csv"`, `"rows.csv", transform = "standardize"`, 1)
	table := modeltest.Run(t, layertest.Compile(t, copula.Config{}, standardized, text)).Table("imputed")
	means, sds := table.Columns[3].Numbers, table.Columns[4].Numbers
	// A margin of 300 rows is uncertain by about sd/√300 = 0.6.
	if table.Rows() != 3 || near.Off(means[0], 110, 1.5) || near.Off(means[2], mean, 1.2) || near.Off(sds[2], sd, 1.2) {
		t.Errorf("%v, where the margin has the mean %g and the sd %g", table, mean, sd)
	}
	model := layertest.Compile(t, copula.Config{}, strings.Replace(spec, "chains", `predict = ["Z"], chains`, 1), text)
	modeltest.Steps(t, model, 201, func(chain *engine.Chain) {
		replicate := chain.Draw()[len(chain.Draw())-2*(n+2):]
		for _, y := range replicate {
			if math.Mod(y, 10) != 0 {
				t.Fatalf("%g is not a level", y)
			}
		}
		if got := stat.StdDev(replicate, nil); near.Off(got, sd, 2) {
			t.Errorf("a replicate has the sd %g, want %g", got, sd)
		}
	})
}
