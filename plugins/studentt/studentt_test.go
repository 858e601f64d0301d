package studentt_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/layertest"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/plugins/studentt"
)

const gappy = "a,b,c,d\n1,2,NA,NA\n0,1,3,2\n2,NA,1,1\n-1,0,0,4\n3,1,2,0\n"

// A flat prior cannot be drawn from, but all that is checked here is unchanged by a
// shift of the rows, so any true mean will do.
func TestJointDistribution(t *testing.T) {
	modeltest.Long(t)
	for _, c := range [][2]string{{"nodewise", ""}, {"drj", ""}, {"nodewise", "mean = 2\ndf = 3\n"}, {"drj", "mean = [2, 2, 2, 2]\n"}} {
		t.Run(c[0]+" "+c[1], func(t *testing.T) {
			model := layertest.Compile(t, studentt.Config{}, layertest.Spec("warmup = 1000000", "studentt")+c[1]+layertest.Move(c[0]), gappy)
			rng := engine.NewRand([2]uint64{1, 2})
			prior := distuv.Gamma{Alpha: 2, Beta: 0.1}
			var dfs, firstWeights []float64
			layertest.Joint(t, model, 20_000, func(z engine.Node, k []float64) {
				columns, weights, df := studentt.State(z)
				rows := layertest.Normal(len(weights), k, rng)
				for i := range weights {
					weights[i] = distuv.Gamma{Alpha: df / 2, Beta: df / 2, Src: rng}.Rand()
					for j, column := range columns {
						column[i] = 2 + rows.At(i, j)/math.Sqrt(weights[i])
					}
				}
				modeltest.Must(t, studentt.Refresh(z))
			}, func(z engine.Node, _ []float64) {
				_, weights, df := studentt.State(z)
				dfs = append(dfs, distuv.UnitNormal.Quantile(prior.Survival(df)/prior.Survival(1)))
				firstWeights = append(firstWeights, (weights[0]-1)*math.Sqrt(df/2))
			})
			layertest.Standard(t, "a weight", firstWeights)
			if !strings.Contains(c[1], "df") {
				layertest.Standard(t, "the normal score of df", dfs)
			}
		})
	}
}

func TestRecoversANetworkThatOutliersHideFromTheGaussian(t *testing.T) {
	modeltest.Long(t)
	const n, p = 400, 10
	rng := engine.NewRand([2]uint64{3, 4})
	rows := layertest.Normal(n, layertest.Path(p, 0.5), rng)
	outlier := func(i int) bool { return i%20 == 0 }
	rows.Apply(func(i, _ int, y float64) float64 {
		if outlier(i) {
			y = 10 * rng.NormFloat64()
		}
		return 100 + y
	}, rows)
	fit := func(layer string) (result *engine.Result, wrong int) {
		spec := layertest.Spec("chains = 2, warmup = 200, draws = 1000", layer)
		result = modeltest.Run(t, layertest.Compile(t, studentt.Config{}, spec, layertest.CSV(rows)))
		for _, e := range result.Network("G").Edges {
			if (e.Probability > 0.5) != (e.To == e.From+1) {
				wrong++
			}
		}
		t.Logf("%s gets %d of 45 pairs wrong", layer, wrong)
		return result, wrong
	}
	if _, wrong := fit("gaussian"); wrong < 10 {
		t.Error("the outliers do not mislead the Gaussian layer")
	}
	result, wrong := fit("studentt")
	if df := result.Variable("Z.df"); wrong > 1 || !(df.Mean <= 5) {
		t.Errorf("%d pairs wrong, and df %g", wrong, df.Mean)
	}
	for i, w := range result.Table("weights").Columns[2].Numbers {
		if (w < 0.1) != outlier(i) || !(w > 0) {
			t.Errorf("row %d has the weight %g", i+1, w)
		}
	}
}

func TestWeightsCarryTheRowNumbersOfTheFile(t *testing.T) {
	spec := strings.Replace(layertest.Spec("chains = 2, warmup = 50, draws = 200", "studentt"), `"rows.csv"`, `"rows.csv", where = { site = "n" }`, 1)
	const rows = "site,a,b\ns,0,0\nn,1,2\nn,NA,NA\nn,2,0\ns,1,1\nn,900,-700\nn,0,1\nn,-1,0\nn,0,-2\nn,1,-1\n"
	table := modeltest.Run(t, layertest.Compile(t, studentt.Config{}, spec+"df = 2\n", rows)).Table("weights")
	numbers, weights := table.Columns[1].Numbers, table.Columns[2].Numbers
	if !slices.Equal(numbers, []float64{2, 3, 4, 6, 7, 8, 9, 10}) || weights[1] != 1 || !(weights[3] < 0.01) {
		t.Errorf("rows %v have the weights %v", numbers, weights)
	}
}

func TestTheLogLikelihoodIsTheSumOverRows(t *testing.T) {
	model := layertest.Compile(t, studentt.Config{}, layertest.Spec("warmup = 2", "studentt")+"mean = [0, 1, 2, 3]\n", gappy)
	modeltest.Steps(t, model, 6, func(chain *engine.Chain) {
		columns, weights, _ := studentt.State(chain.Node("Z"))
		want := 0.0
		for i, w := range weights {
			var k mat.SymDense
			k.ScaleSym(w, mat.NewSymDense(4, chain.Node("K").Value().Data()))
			normal, _ := distmv.NewNormalPrecision([]float64{0, 1, 2, 3}, &k, nil)
			want += normal.LogProb([]float64{columns[0][i], columns[1][i], columns[2][i], columns[3][i]})
		}
		if got := chain.Node("Z").LogDensity(); !(math.Abs(got-want) < 1e-9) {
			t.Errorf("got %g, want %g", got, want)
		}
	})
}

func TestRestoresAndAllocatesNothing(t *testing.T) {
	for _, keys := range []string{"", "mean = 1\ndf = 4\n" + layertest.Move("drj")} {
		model := layertest.Compile(t, studentt.Config{}, layertest.Spec("warmup = 5", "studentt")+keys, gappy)
		modeltest.Restores(t, model, 20)
		layertest.Steady(t, model)
	}
}

func TestTheShippedModelConverges(t *testing.T) {
	modeltest.Long(t)
	if result := modeltest.Run(t, layertest.Compile(t, studentt.Config{}, modeltest.File(t, "swiss_studentt.toml"), "")); !result.Converged {
		t.Error(result.Warnings)
	}
}

func TestBadSpecs(t *testing.T) {
	for key, phrase := range map[string]string{
		"df = 0": "must be a positive number", "df = inf": "must be a positive number", `df = "nu"`: "leave it out to learn it",
		"mean = [1, 2]": "one for each of the 4 variables", "mean = nan": "must be a finite number", "mean = 1e200": "too large",
	} {
		layertest.Refused(t, studentt.Config{}, layertest.Spec("", "studentt")+key, gappy, phrase)
	}
}
