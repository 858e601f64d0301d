package main

import (
	"encoding/csv"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmat"

	"github.com/wishbone/wishbone/internal/output/runfolder"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

const completeGraph = `
[run]
seed = 1
chains = 2
warmup = 10
draws = 4000

[nodes.G]
type = "graph"
variables = 3
edges = "complete"

[nodes.K]
type = "gwishart"
graph = "G"
df = 10
scale = [[2, 1, -0.5], [1, 3, 0], [-0.5, 0, 1]]

[[moves]]
type = "conditional"
target = "K"
`

// On the complete graph, K is Wishart with df + p - 1 degrees of freedom and the inverse scale.
func TestIntervalsAndExportedDrawsAreWishart(t *testing.T) {
	const kept, reference = 4000, 40000 // every second draw of two chains
	out := filepath.Join(t.TempDir(), "run")
	commandEnds(t, exitDone, "run", writeTemporary(t, t.TempDir(), "spec.toml", completeGraph), "--out", out)
	networks, _, err := runfolder.ReadNetworks(out)
	modeltest.Must(t, err)

	var factor mat.Cholesky
	var scale mat.SymDense
	factor.Factorize(mat.NewSymDense(3, []float64{2, 1, -0.5, 1, 3, 0, -0.5, 0, 1}))
	modeltest.Must(t, factor.InverseTo(&scale))
	wishart, _ := distmat.NewWishart(&scale, 12, rand.NewPCG(1, 2))
	k := mat.NewSymDense(3, nil)
	for _, e := range networks[0].Edges {
		var below, above float64
		for range reference {
			wishart.RandSymTo(k)
			switch w := -k.At(e.From, e.To) / math.Sqrt(k.At(e.From, e.From)*k.At(e.To, e.To)); {
			case w < e.PartialCorrelationQ5:
				below++
			case w > e.PartialCorrelationQ95:
				above++
			}
		}
		if limit := 4 * math.Sqrt(0.05*0.95*(1.0/kept+1.0/reference)); near.Off(below/reference, 0.05, limit) || near.Off(above/reference, 0.05, limit) {
			t.Errorf("the interval of %+v leaves out %g and %g", e, below/reference, above/reference)
		}
	}

	path := filepath.Join(t.TempDir(), "draws.csv")
	commandEnds(t, exitDone, "export", out, "--draws", "--out", path)
	rows, err := csv.NewReader(strings.NewReader(readText(t, path))).ReadAll()
	modeltest.Must(t, err)
	if len(rows) != 1+6*kept || !slices.Equal(rows[len(rows)-1][:3], []string{"2", "3999", "G"}) {
		t.Fatalf("%d rows, of which the last is %v", len(rows), rows[len(rows)-1])
	}
	mean, names := mat.NewSymDense(3, nil), networks[0].Variables
	for _, row := range rows[1:] {
		x, err := strconv.ParseFloat(row[6], 64)
		modeltest.Must(t, err)
		i, j := slices.Index(names, row[3]), slices.Index(names, row[4])
		mean.SetSym(i, j, mean.At(i, j)+x/kept)
	}
	for i := range 3 {
		for j := range i + 1 {
			variance := 12 * (scale.At(i, j)*scale.At(i, j) + scale.At(i, i)*scale.At(j, j))
			if want := 12 * scale.At(i, j); near.Off(mean.At(i, j), want, 4*math.Sqrt(variance/kept)) {
				t.Errorf("the exported K[%d,%d] has mean %g, want %g", i+1, j+1, mean.At(i, j), want)
			}
		}
	}
}
