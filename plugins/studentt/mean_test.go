package studentt_test

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/layertest"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/plugins/studentt"
)

func TestJointDistributionWithAMean(t *testing.T) {
	modeltest.Long(t)
	for _, move := range []string{"", "[[moves]]\ntype = 'slice'\ntarget = 'B'\n"} {
		spec := layertest.Regression("warmup = 100, draws = 1000000", "studentt") + "df = 4\n" + move
		rng := engine.NewRand([2]uint64{3, 4})
		layertest.JointRegression(t, layertest.Compile(t, studentt.Config{}, spec, layertest.Covariates), 15_000, func(z, b engine.Node, noise *mat.Dense) {
			columns, weights, _ := studentt.State(z)
			for i := range weights {
				weights[i] = distuv.Gamma{Alpha: 2, Beta: 2, Src: rng}.Rand()
				for j, column := range columns {
					column[i] = layertest.Mean(b, i, j) + noise.At(i, j)/math.Sqrt(weights[i])
				}
			}
			modeltest.Must(t, studentt.Refresh(z))
		})
	}
}

func TestEachRowScoresAsAMarginOfAT(t *testing.T) {
	model := layertest.Compile(t, studentt.Config{}, layertest.Regression("warmup = 2, waic = true", "studentt"), layertest.Covariates)
	values, err := model.Plan().Data[1].Values(t.Context())
	modeltest.Must(t, err)
	modeltest.Steps(t, model, 6, func(chain *engine.Chain) {
		got := make([]float64, 7)
		chain.Node("Z").(engine.Predictor).LogPointwise(engine.NewRand([2]uint64{}), got)
		_, _, df := studentt.State(chain.Node("Z"))
		var covariance mat.Dense
		modeltest.Must(t, covariance.Inverse(mat.NewDense(3, 3, chain.Node("K").Value().Data())))
		for i := range 6 {
			var seen []int
			var y, mean []float64
			for j, x := range values.RawRowView(i) {
				if !math.IsNaN(x) {
					seen, y, mean = append(seen, j), append(y, x), append(mean, layertest.Mean(chain.Node("B"), i, j))
				}
			}
			var scale mat.SymDense
			scale.SubsetSym(mat.NewSymDense(3, covariance.RawMatrix().Data), seen)
			if law, _ := distmv.NewStudentsT(mean, &scale, df, nil); near.Off(got[i], law.LogProb(y), 1e-9) {
				t.Errorf("row %d has %g, want %g", i+1, got[i], law.LogProb(y))
			}
		}
		if !math.IsNaN(got[6]) {
			t.Errorf("the empty row has %g", got[6])
		}
	})
}

// With K pinned, a gap is t with ν + 1 degrees of freedom given the other cell, and an empty row is t with ν.
func TestImputationMatchesTheClosedForm(t *testing.T) {
	const draws = 20000
	model := layertest.Compile(t, studentt.Config{}, `run = { chains = 2, warmup = 50, draws = 10000 }
data.d = { file = "rows.csv", transform = "center" }
nodes.G = { type = "graph", edges = "complete" }
nodes.K = { type = "gwishart", graph = "G", df = 1e8, scale = [[1e8, 0.6e8], [0.6e8, 1e8]] }
nodes.Z = { type = "studentt", precision = "K", observed = "d", mean = 0, df = 8 }
`, "a,b\n9,49\n9,51\n12,NA\nNA,NA\n")
	table := modeltest.Run(t, model).Table("imputed")
	for k, want := range [][2]float64{{50 + 0.6*2, math.Sqrt(0.64 * (8 + 4) / 7)}, {10, math.Sqrt(8.0 / 6)}, {50, math.Sqrt(8.0 / 6)}} {
		mean, sd, tolerance := table.Columns[3].Numbers[k], table.Columns[4].Numbers[k], 5*want[1]/math.Sqrt(draws)
		if near.Off(mean, want[0], tolerance) || near.Off(sd, want[1], tolerance) {
			t.Errorf("gap %d has the mean %g and the sd %g, want %v", k+1, mean, sd, want)
		}
	}
}

func TestACopyBuildsInAnOutsideModule(t *testing.T) {
	modeltest.Long(t)
	const module = "github.com/wishbone/wishbone"
	root, err := filepath.Abs("../..")
	modeltest.Must(t, err)
	dir := t.TempDir()
	files, _ := filepath.Glob("*.go")
	for _, name := range append(files, "../../go.mod", "../../go.sum") {
		text, err := os.ReadFile(name)
		modeltest.Must(t, err)
		if filepath.Base(name) == "go.mod" {
			text = []byte(strings.Replace(string(text), module, "example.com/outside", 1) +
				"\nrequire " + module + " v0.0.0\nreplace " + module + " => " + strconv.Quote(root) + "\n")
		}
		if !strings.HasSuffix(name, "_test.go") {
			modeltest.Must(t, os.WriteFile(filepath.Join(dir, filepath.Base(name)), text, 0o600))
		}
	}
	build := exec.CommandContext(t.Context(), "go", "build", ".")
	build.Dir, build.Env = dir, append(os.Environ(), "GOPROXY=off", "GOWORK=off")
	if output, err := build.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
}
