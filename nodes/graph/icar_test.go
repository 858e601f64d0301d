package graph_test

import (
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/testkit/gradienttest"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

// twoParts is a triangle with a tail, an island and a pair.
const twoParts = `
[nodes.G]
type = "graph"
variables = 7
edges = [[1, 2], [2, 3], [1, 3], [3, 4], [6, 7]]
[nodes.f]
type = "icar"
graph = "G"
`

// With y ~ N(f, 1) the posterior is normal. Its covariance is the limit of (Q/sd² + I + λ ΣP)⁻¹,
// where P is the matrix of ones on a part.
func TestFieldHasTheNormalPosterior(t *testing.T) {
	y := []float64{2, -1, 0.5, 3, 1, -2, 1}
	precision := mat.NewDense(7, 7, nil)
	part := []int{0, 0, 0, 0, 1, 2, 2}
	precision.Apply(func(i, j int, _ float64) (x float64) {
		if part[i] == part[j] {
			x = 1e7
		}
		if i == j {
			x++
		}
		return x
	}, precision)
	for _, e := range [][2]int{{0, 1}, {1, 2}, {0, 2}, {2, 3}, {5, 6}} {
		step := mat.NewVecDense(7, nil)
		step.SetVec(e[0], 1)
		step.SetVec(e[1], -1)
		precision.RankOne(precision, 1/1.5/1.5, step, step)
	}
	var covariance mat.Dense
	modeltest.Must(t, covariance.Inverse(precision))
	want := map[string]float64{}
	for _, i := range []int{0, 2, 3, 6} {
		mean := mat.Dot(covariance.RowView(i), mat.NewVecDense(7, y))
		want[fmt.Sprintf("f[%d]", i+1)], want[fmt.Sprintf("f[%d]²", i+1)] = mean, mean*mean+covariance.At(i, i)
	}
	spec := "[data.d]\nfile = 'd.csv'\n" + twoParts + "sd = 1.5\n[nodes.y]\ntype = 'normal'\nmean = 'f'\nsd = 1\nobserved = 'd.y'\n"
	for _, moves := range []string{"", "[[moves]]\ntype = 'conditional'\ntarget = 'f'\n"} {
		model := modeltest.Compile(t, spec+moves, "d.csv", "y\n2\n-1\n0.5\n3\n1\n-2\n1\n")
		modeltest.Moments(t, model, 12000, want, nil)
	}
}

// With no data the sd keeps its prior, which it does only if the field's density has the right power of it.
func TestFieldLeavesThePriorOfItsSD(t *testing.T) {
	spec := "[run]\nwarmup = 300\n" + twoParts + "sd = 's'\n[nodes.s]\ntype = 'gamma'\nshape = 8\nrate = 4\n"
	want := map[string]float64{"s": 2, "s²": 4.5, "f[7]²": 4.5 / 4}
	modeltest.Moments(t, modeltest.Compile(t, spec), 15000, want, nil)
	model := modeltest.Compile(t, spec+"[[moves]]\ntype = 'nuts'\ntargets = ['s', 'f']\n")
	modeltest.Moments(t, model, 8000, want, nil)
	modeltest.Restores(t, model, 310)
	gradienttest.Check(t, model, "s", "f")
	gradienttest.Check(t, model, "s")
	if warnings := strings.Join(model.Plan().Warnings, "\n"); !strings.Contains(warnings, "no neighbour: at 5") {
		t.Errorf("no word of the island in %q", warnings)
	}
}

func TestFieldRefusals(t *testing.T) {
	modeltest.Refused(t, twoParts+"[[moves]]\ntype = 'slice'\ntarget = 'f'\n", "leave the move out")
	modeltest.Refused(t, twoParts+"sd = 0\n", "above 0")
	modeltest.Refused(t, twoParts+"sd = [1, 2]\n", "a single number")
	modeltest.Refused(t, strings.Replace(twoParts, "edges", "require", 1), "random graph")
}

func TestLargeMapHoldsNoMatrix(t *testing.T) {
	const side = 100
	var edges strings.Builder
	for i := range side * side {
		if i%side > 0 {
			fmt.Fprintf(&edges, "%d,%d\n", i, i+1)
		}
		if i >= side {
			fmt.Fprintf(&edges, "%d,%d\n", i+1-side, i+1)
		}
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	model := modeltest.Compile(t, "[nodes.G]\ntype = 'graph'\nedges = 'e.csv'\n[nodes.f]\ntype = 'icar'\ngraph = 'G'\n", "e.csv", edges.String())
	chain, err := model.NewChain(t.Context(), 1)
	modeltest.Must(t, err)
	modeltest.Must(t, chain.Step(t.Context()))
	runtime.ReadMemStats(&after)
	if bytes := after.TotalAlloc - before.TotalAlloc; bytes > 400<<20 {
		t.Errorf("%d bytes were allocated; one matrix would take 800 MB", bytes)
	}
	sum := 0.0
	for _, x := range chain.Node("f").Value().Data() {
		sum += x
	}
	if !(math.Abs(sum) < 1e-8) {
		t.Errorf("the field sums to %g", sum)
	}
}
