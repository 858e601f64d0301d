package copula_test

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/layertest"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/plugins/copula"
)

// mixed has a continuous, an ordinal, a binary and a mostly zero column, with gaps.
const mixed = `a,b,c,d
0.3,0,0,0
1.2,0,1,0
-4,2,0,NA
2.5,2,1,0
0.1,5,NA,0
7,5,0,0
NA,5,0,1
3.3,9,1,0
-1,NA,0,40
0.7,9,0,3
1.9,2,1,0
`

// observe deals the values of y out again in the order of z, and leaves its gaps.
func observe(y, z []float64) {
	var rows []int
	var values []float64
	for i, x := range y {
		if !math.IsNaN(x) {
			rows, values = append(rows, i), append(values, x)
		}
	}
	slices.SortFunc(rows, func(a, b int) int { return int(math.Copysign(1, z[a]-z[b])) })
	slices.Sort(values)
	for k, i := range rows {
		y[i] = values[k]
	}
}

func checkOrder(t *testing.T, y, z []float64) {
	for a := range y {
		for b := range y {
			if y[a] < y[b] && !(z[a] < z[b]) {
				t.Fatalf("the latents %v break the order of %v", z, y)
			}
		}
	}
}

func TestJointDistribution(t *testing.T) {
	modeltest.Long(t)
	for _, move := range []string{"nodewise", "drj"} {
		t.Run(move, func(t *testing.T) {
			model := layertest.Compile(t, copula.Config{}, layertest.Spec("warmup = 1000000", "copula")+layertest.Move(move), mixed)
			values, err := model.Plan().Data[0].Values(t.Context())
			modeltest.Must(t, err)
			rng := engine.NewRand([2]uint64{1, 2})
			n, p := values.Dims()
			data, sums, gaps := make([][]float64, p), make([][]float64, p), []float64{}
			for j := range data {
				data[j] = mat.Col(nil, j, values)
			}
			layertest.Joint(t, model, 30_000, func(z engine.Node, k []float64) {
				rows := layertest.Normal(n, k, rng)
				for j, latent := range copula.Latent(z) {
					observe(data[j], mat.Col(latent, j, rows))
				}
				modeltest.Must(t, copula.Observe(z, data))
			}, func(z engine.Node, k []float64) {
				var covariance mat.Dense
				modeltest.Must(t, covariance.Inverse(mat.NewDense(p, p, k)))
				for j, latent := range copula.Latent(z) {
					checkOrder(t, data[j], latent)
					sums[j] = append(sums[j], floats.Sum(latent)/math.Sqrt(float64(n)*covariance.At(j, j)))
				}
				gaps = append(gaps, copula.Latent(z)[0][6]/math.Sqrt(covariance.At(0, 0)))
			})
			for j := range sums {
				layertest.Standard(t, fmt.Sprint("the sum of column ", j+1), sums[j])
			}
			layertest.Standard(t, "a gap", gaps)
		})
	}
}

// In the joint test each step is followed by others, which could hide its faults.
func TestEachStepAloneKeepsNormalLatentsNormal(t *testing.T) {
	modeltest.Long(t)
	large := slices.Concat(make([]float64, 17), []float64{1, 2, 2, math.NaN()}, slices.Repeat([]float64{3, 4}, 16))
	t.Run("stretch", func(t *testing.T) { keepsNormal(t, copula.Stretch) })
	t.Run("in place", func(t *testing.T) { keepsNormal(t, copula.SweepInPlace, large) })
	t.Run("sweep", func(t *testing.T) { keepsNormal(t, copula.Sweep, large) })
}

func keepsNormal(t *testing.T, step func(z, y, mean []float64, sd float64, rng *engine.Rand), more ...[]float64) {
	rng := engine.NewRand([2]uint64{3, 4})
	for _, y := range append([][]float64{{0, 0, 0, 1, 1, 1, 1, 2, 3, 3, math.NaN()}, {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10}}, more...) {
		const sd, rounds = 0.7, 30_000
		mean, z := floats.Span(make([]float64, len(y)), -1, 2), make([]float64, len(y))
		var squares, first []float64
		moved := 0
		for range rounds {
			for i := range z {
				z[i] = mean[i] + sd*rng.NormFloat64()
			}
			observe(y, z)
			before := slices.Clone(z)
			step(z, y, mean, sd, rng)
			checkOrder(t, y, z)
			if near.Off(floats.Distance(z, before, 1), 0, 1e-9) {
				moved++
			}
			squares, first = append(squares, math.Pow(floats.Distance(z, mean, 2)/sd, 2)), append(first, (z[0]-mean[0])/sd)
		}
		modeltest.ChiSquare(t, "the squared residuals", squares, float64(len(y)))
		layertest.Standard(t, "the first residual", first)
		if moved < rounds/2 {
			t.Errorf("only %d of %d steps moved", moved, rounds)
		}
	}
}

func TestCorrelationsMatchThePolychoricOnes(t *testing.T) {
	modeltest.Long(t)
	spec := strings.NewReplacer(
		`exclude = ["gender", "education", "age"]`, `columns = ["A1", "A2", "A3", "A4", "A5"]`,
		"draws = 10000", "chains = 2\nwarmup = 200\ndraws = 1000",
	).Replace(modeltest.File(t, "bfi_copula.toml"))
	network := modeltest.Run(t, layertest.Compile(t, copula.Config{}, spec, "")).Network("G")
	for _, row := range modeltest.Reference(t, "bfi_polychoric.csv") {
		want, err := strconv.ParseFloat(row[2], 64)
		modeltest.Must(t, err)
		got := network.Edge(row[0], row[1]).Correlation
		t.Logf("%s – %s: %.3f, polychoric %.3f", row[0], row[1], got, want)
		if !(math.Abs(got-want) <= 0.025) {
			t.Fail()
		}
	}
}

func TestTheShippedModelKeepsAllItemsAndGaps(t *testing.T) {
	model := layertest.Compile(t, copula.Config{}, modeltest.File(t, "bfi_copula.toml"), "")
	if data := model.Plan().Data[0]; data.Rows() != 2800 || len(data.Columns()) != 25 || data.Missing() == 0 {
		t.Errorf("%d rows, %d columns, %d gaps", data.Rows(), len(data.Columns()), data.Missing())
	}
	modeltest.Steps(t, model, 2, nil)
}

func TestAwkwardColumns(t *testing.T) {
	modeltest.Long(t)
	const n, p, rho = 1000, 6, 0.6
	rng := engine.NewRand([2]uint64{5, 6})
	rows := layertest.Normal(n, layertest.Path(p, rho), rng)
	rows.Apply(func(i, j int, z float64) float64 {
		if i%100 == 0 || rng.Float64() < 0.05 { // some rows are wholly missing
			return math.NaN()
		}
		return [p]float64{
			math.Exp(20 * z),                     // continuous, over 50 orders of magnitude
			max(0, min(1, math.Ceil(z))),         // binary
			math.Pow(math.Round(z)+5, 3),         // skips levels
			max(0, math.Ceil(10*(z-0.85))),       // a count, four fifths zeros
			max(0, min(2, math.Floor(z+1.5))), 7, // three levels from 0, and a constant
		}[j]
	}, rows)
	model := layertest.Compile(t, copula.Config{}, layertest.Spec("chains = 2, warmup = 300, draws = 1500", "copula"), layertest.CSV(rows))
	if warnings := strings.Join(model.Plan().Warnings, "\n"); !strings.Contains(warnings, "column f of d has one value only") {
		t.Errorf("no warning of the constant in %q", warnings)
	}
	for _, e := range modeltest.Run(t, model).Network("G").Edges {
		if e.To == p-1 {
			continue
		}
		// The coarsest pair has a standard error of about 0.04.
		if want := math.Pow(rho, float64(e.To-e.From)); !(math.Abs(e.Correlation-want) < 0.12) || (e.Probability > 0.5) != (e.To == e.From+1) {
			t.Errorf("%+v, want the correlation %.3f", e, want)
		}
	}
}

func TestOnlyRanksMatter(t *testing.T) {
	var draws [2][]float64
	for i, rows := range []string{mixed, strings.NewReplacer(",40", ",4", "-4", "-1e9").Replace(mixed) + "NA,NA,NA,NA\n"} {
		model := layertest.Compile(t, copula.Config{}, layertest.Spec("warmup = 0", "copula"), rows)
		modeltest.Steps(t, model, 20, func(chain *engine.Chain) { draws[i] = append(draws[i], chain.Draw()...) })
	}
	if !slices.Equal(draws[0], draws[1]) {
		t.Error("the draws differ")
	}
}

func TestTheDensityIgnoresTheScales(t *testing.T) {
	modeltest.Steps(t, layertest.Compile(t, copula.Config{}, layertest.Spec("warmup = 9", "copula"), mixed), 10, func(chain *engine.Chain) {
		z := chain.Node("Z")
		want, k := z.LogDensity(), chain.Node("K").Value().Edit()
		for j := range 4 {
			k[j], k[4*j] = k[j]/3, k[4*j]/3
		}
		k[0] /= 3
		floats.Scale(3, copula.Latent(z)[0])
		modeltest.Must(t, copula.Observe(z, nil))
		if got := z.LogDensity(); !(math.Abs(got-want) < 1e-9) {
			t.Errorf("got %g, want %g", got, want)
		}
	})
}

func TestRestoresAndAllocatesNothing(t *testing.T) {
	for _, move := range []string{"nodewise", "drj"} {
		model := layertest.Compile(t, copula.Config{}, layertest.Spec("warmup = 5", "copula")+layertest.Move(move), mixed)
		modeltest.Restores(t, model, 20)
		layertest.Steady(t, model)
	}
}

func TestBadSpecs(t *testing.T) {
	for _, c := range [][3]string{
		{`precision = "K"`, `precision = "G"`, "G is not a precision matrix"},
		{`edge_prior = 0.3`, `variables = 3`, "d has 4 columns, but K has 3"},
		{`edge_prior = 0.3`, `variables = ["a", "c", "b", "d"]`, `column 2 of d is "b"`},
		{`"rows.csv"`, `"rows.csv", n = 30`, "observed"},
	} {
		spec := strings.Replace(layertest.Spec("", "copula"), c[0], c[1], 1)
		layertest.Refused(t, copula.Config{}, spec, "a,b,c,d\n1,0,0,0\n0,1,0,0\n0,0,1,0\n0,0,0,1\n", c[2])
	}
}
