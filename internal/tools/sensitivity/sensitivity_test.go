package sensitivity_test

import (
	"bufio"
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/internal/tools/sensitivity"
)

// Two variables have one pair, whose posterior odds have a closed form.
const twoVariables = `
run = { seed = 1, chains = 2, warmup = 20, draws = 500 }
data.d = { file = "r.csv", n = 41 }
nodes.G = { type = "graph", edge_prior = 0.2 }
nodes.K = { type = "gwishart", graph = "G" }
nodes.Z = { type = "gaussian", precision = "K", observed = "d" }
`

// logRatio is log I(δ, D) of the edge less that of no edge, for D = [[a, b], [b, a]].
func logRatio(df, a, b float64) float64 {
	high, _ := math.Lgamma((df + 1) / 2)
	low, _ := math.Lgamma(df / 2)
	return math.Log(2*math.Sqrt(math.Pi)) + high - low - (df+1)/2*math.Log(a*a-b*b) + df*math.Log(a)
}

func TestRefitsHaveTheirOwnPriors(t *testing.T) {
	model := modeltest.Compile(t, twoVariables, "r.csv", "a,b\n1,0.35\n0.35,1\n")
	own, err := sensitivity.Own(model.Spec())
	modeltest.Must(t, err)
	var study sensitivity.Study
	study.Add(own, modeltest.Run(t, model))
	grid, err := sensitivity.Grid(own, study.Density(), nil, []string{"4.0"})
	modeltest.Must(t, err)
	if want := []sensitivity.Prior{{"0.059", "1"}, {"0.5", "1"}, {"0.2", "4"}, {"0.059", "4"}, {"0.5", "4"}}; !slices.Equal(grid, want) {
		t.Fatalf("the grid is %v, want %v", grid, want)
	}
	for _, prior := range grid {
		spec, err := sensitivity.With(model.Spec(), own, prior)
		modeltest.Must(t, err)
		other, err := spec.Compile(t.Context(), builtin.Registry())
		modeltest.Must(t, err)
		study.Add(prior, modeltest.Run(t, other))
	}
	var text strings.Builder
	w := bufio.NewWriter(&text)
	modeltest.Must(t, study.WriteTable(w))
	modeltest.Must(t, w.Flush())
	rows, err := csv.NewReader(strings.NewReader(text.String())).ReadAll()
	modeltest.Must(t, err)
	gained := 0
	for _, row := range rows[1:] {
		number := func(k int) float64 { x, _ := strconv.ParseFloat(row[k], 64); return x }
		prior, scale := number(3), number(4)
		odds := prior / (1 - prior) * math.Exp(logRatio(43, scale+40, 40*0.35)-logRatio(3, scale, 0))
		if want := odds / (1 + odds); near.Off(number(6), want, 1e-5+4*number(7)) || (row[5] == "gained") != (want > 0.5) {
			t.Errorf("%v: want the probability %.4f", row, want)
		} else if want > 0.5 {
			gained++
		}
	}
	if changes, robust := study.Changes(); gained == 0 || len(changes) != 1 || robust != 0 {
		t.Errorf("%d priors gain the edge; the changes are %v, and %d edges hold", gained, changes, robust)
	}
}
