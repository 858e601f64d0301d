package simulate

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/nodes/graph"
)

func TestGraphSizes(t *testing.T) {
	// A random size has a standard deviation of about √800.
	for kind, want := range map[string][2]float64{"random": {800, 113}, "cluster": {800, 113}, "scale-free": {797, 0}, "cycle": {400, 0}, "lattice": {760, 0}} {
		truth, err := New(t.Context(), Design{Graph: kind, Variables: 400, Degree: 4, Precision: "bounded", Seed: 1})
		modeltest.Must(t, err)
		if size := float64(truth.Graph.Size()); near.Off(size, want[0], want[1]) {
			t.Errorf("%s has %g edges, want %g ± %g", kind, size, want[0], want[1])
		}
	}
}

func TestRowsHaveTheStatedPrecision(t *testing.T) {
	const p, n = 6, 20000
	for _, precision := range []string{"bounded", "gwishart"} {
		truth, err := New(t.Context(), Design{Graph: "cycle", Variables: p, Precision: precision, DF: 3, Scale: 1, Seed: 1})
		modeltest.Must(t, err)
		var text strings.Builder
		modeltest.Must(t, truth.WriteData(t.Context(), &text, n))
		var cells []float64
		for _, cell := range strings.Fields(strings.ReplaceAll(text.String(), ",", " "))[p:] {
			x, err := strconv.ParseFloat(cell, 64)
			modeltest.Must(t, err)
			cells = append(cells, x)
		}
		var covariance mat.SymDense
		var got mat.Dense
		stat.CovarianceMatrix(&covariance, mat.NewDense(n, p, cells), nil)
		modeltest.Must(t, got.Inverse(&covariance))
		for k, i := truth.Precision, 0; i < p; i++ {
			for j := range i + 1 {
				se := math.Sqrt((k.At(i, i)*k.At(j, j) + k.At(i, j)*k.At(i, j)) / n)
				if near.Off(got.At(i, j), k.At(i, j), 4*se) || i != j && (k.At(i, j) != 0) != truth.Graph.Has(i, j) {
					t.Errorf("%s: K[%d,%d] is %g, and the rows give %g", precision, i, j, k.At(i, j), got.At(i, j))
				}
			}
		}
	}
}

// tr(KD) is χ² with pδ + 2|E| degrees of freedom.
func TestTheMatrixFollowsTheTraceLaw(t *testing.T) {
	const p, df, scale = 6, 7.5, 0.2
	var traces []float64
	for seed := range int64(4000) {
		truth, err := New(t.Context(), Design{Graph: "cycle", Variables: p, Precision: "gwishart", DF: df, Scale: scale, Seed: seed})
		modeltest.Must(t, err)
		traces = append(traces, scale*mat.Trace(truth.Precision))
	}
	modeltest.ChiSquare(t, "the trace", traces, p*df+2*p)
}

func TestScoresOfAWorkedExample(t *testing.T) {
	truth, err := graph.New(4, [2]int{0, 1}, [2]int{0, 2}, [2]int{0, 3})
	modeltest.Must(t, err)
	s := Compare(engine.Network{Edges: []engine.Edge{
		{From: 0, To: 1, Probability: 1}, {From: 0, To: 2, Probability: 0.7}, {From: 0, To: 3, Probability: 0.1},
		{From: 1, To: 2, Probability: 0.7}, {From: 1, To: 3, Probability: 0.3}, {From: 2, To: 3, Probability: 0},
	}}, truth)
	// The true edges beat 3, 2.5 and 1 of the three false ones.
	if near.Off(s.AUC, 6.5/9, 1e-12) || near.Off(s.F1, 2.0/3, 1e-12) || near.Off(s.Brier, 1.48/6, 1e-12) || s.Calibration[3] != (Bin{2, 1, 1.4}) {
		t.Errorf("%+v", s)
	}
}
