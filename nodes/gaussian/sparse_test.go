package gaussian_test

import (
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// latticeSpec has K on a lattice of 100 sites, which is large enough for sparse algebra, and one island.
func latticeSpec(run, graphKeys string) string {
	var edges []string
	for i := 1; i <= 100; i++ {
		if i%10 != 0 {
			edges = append(edges, fmt.Sprintf("[%d, %d]", i, i+1))
		}
		if i <= 90 {
			edges = append(edges, fmt.Sprintf("[%d, %d]", i, i+10))
		}
	}
	return "[run]\nchains = 1\n" + run + "\n[nodes.G]\ntype = 'graph'\nvariables = 101\nedges = [" + strings.Join(edges, ", ") + "]\n" + graphKeys +
		"\n[nodes.K]\ntype = 'gwishart'\ngraph = 'G'\ndf = 10\n"
}

const latentRows = "[nodes.Z]\ntype = 'gaussian'\nprecision = 'K'\nmean = 1\nrows = 2\n"

// With no data, K and the rows keep their joint prior, under which tr(K) ~ χ²(pδ + 2|E|).
func TestLatentRowsOnALatticeKeepThePrior(t *testing.T) {
	modeltest.Long(t)
	var traces []float64
	model := modeltest.Compile(t, latticeSpec("warmup = 30", "pairs = 'edges'")+latentRows)
	modeltest.Steps(t, model, 1500, func(c *engine.Chain) {
		traces = append(traces, mat.Trace(mat.NewDense(101, 101, c.Node("K").Value().Data())))
	})
	modeltest.ChiSquare(t, "tr(K)", traces, 101*10+2*180)
}

func TestSparseDensitiesAreTheDenseOnes(t *testing.T) {
	cells := "1" + strings.Repeat(",0.5", 100) + "\n" + "0" + strings.Repeat(",-1", 100) + "\n"
	observed := "[data.d]\nfile = 'd.csv'\nheader = false\n[nodes.X]\ntype = 'gaussian'\nprecision = 'K'\nmean = 1\nobserved = 'd'\n"
	model := modeltest.Compile(t, latticeSpec("warmup = 2", "")+latentRows+observed, "d.csv", cells)
	modeltest.Restores(t, model, 4)
	modeltest.Steps(t, model, 4, func(c *engine.Chain) {
		k, ones := c.Node("K").(*gwishart.Node), make([]float64, 101)
		data := make([]float64, 202)
		for j := range ones {
			ones[j], data[j], data[101+j] = 1, 0.5, -1
		}
		data[0], data[101] = 1, 0
		normal, _ := distmv.NewNormalPrecision(ones, mat.NewSymDense(101, k.Value().Data()), nil)
		for name, x := range map[string][]float64{"Z": c.Node("Z").Value().Data(), "X": data} {
			if got, want := c.Node(name).LogDensity(), normal.LogProb(x[:101])+normal.LogProb(x[101:]); near.Off(got, want, 1e-7) {
				t.Errorf("the log density of %s is %g, want %g", name, got, want)
			}
		}
		var covariance mat.SymDense
		if normal.CovarianceMatrix(&covariance); !mat.EqualApprox(k.Covariance(), &covariance, 1e-9) {
			t.Error("the covariance is not the inverse of K")
		}
	})
}

func TestListedEdgesHaveTheFiguresOfTheFullTable(t *testing.T) {
	const run = "warmup = 5\ndraws = 50"
	model := modeltest.Compile(t, latticeSpec(run, "pairs = 'edges'")+latentRows)
	modeltest.Restores(t, model, 8)
	listed := modeltest.Run(t, model).Network("G")
	full := modeltest.Run(t, modeltest.Compile(t, latticeSpec(run, "")+latentRows)).Network("G")
	if len(listed.Edges) != 180 || !listed.EdgesOnly || listed.Precision != nil || len(full.Edges) != 101*50 || full.EdgesOnly {
		t.Fatalf("the tables have %d and %d pairs", len(listed.Edges), len(full.Edges))
	}
	figures := func(e *engine.Edge) []float64 {
		return []float64{e.Probability, e.MCSE, e.PartialCorrelation, e.PartialCorrelationSD, e.Correlation, e.PartialCorrelationQ5, e.PartialCorrelationQ95}
	}
	for _, e := range listed.Edges {
		want := figures(full.Edge(listed.Variables[e.From], listed.Variables[e.To]))
		for k, x := range figures(&e) {
			if near.Off(x, want[k], 1e-9) {
				t.Fatalf("the edge %d-%d has %v, want %v", e.From, e.To, figures(&e), want)
			}
		}
	}
	if listed.Strength[7] != full.Strength[7] {
		t.Errorf("a strength is %v, want %v", listed.Strength[7], full.Strength[7])
	}
	modeltest.Refused(t, "[nodes.G]\ntype = 'graph'\nvariables = 3\npairs = 'edges'\n", "random graph")
}
