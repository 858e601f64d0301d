package multivariate_test

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

const (
	sharesFile     = "a,b,c\n0.2,0.3,0.5\nNA,0.4,NA\n0.1,NA,0.6\n"
	observedShares = run + `data.d = {file = "d.csv"}
nodes.y = {type = "dirichlet", alpha = [2, 0.5, 3], observed = "d"}`
)

func TestObservedShares(t *testing.T) {
	model := modeltest.Compile(t, observedShares, "d.csv", sharesFile)
	law, scores := distmv.NewDirichlet([]float64{2, 0.5, 3}, nil), pointwise(t, start(t, model).Node("y"))
	expect(t, "a whole row", scores[0], law.LogProb([]float64{0.2, 0.3, 0.5}))
	expect(t, "a row with two gaps", scores[1], distuv.Beta{Alpha: 0.5, Beta: 5}.LogProb(0.4))
	expect(t, "a row with one gap", scores[2], law.LogProb([]float64{0.1, 0.3, 0.6}))
	model = modeltest.Compile(t, strings.Replace(observedShares, "seed = 1", `seed = 1, monitor = ["y"]`, 1), "d.csv", sharesFile)
	modeltest.Moments(t, model, 2000, map[string]float64{"y[2,1]": 0.6 * 2 / 5, "y[2,3]²": 0.36 * 3 * 4 / (5 * 6)}, nil)
}

func TestSharesThatMissTheirSum(t *testing.T) {
	for row, phrase := range map[string]string{"20,30,50": "sum to 100", "0,0.5,0.5": "row 2 of d.a is 0", "0.5,NA,0.5": "sum to 1,"} {
		_, err := modeltest.TryCompile(t, builtin.Registry(), observedShares, "d.csv", "a,b,c\n0.2,0.3,0.5\n"+row+"\n")
		if err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("%s: the error is %v", row, err)
		}
	}
	model := modeltest.Compile(t, observedShares, "d.csv", "a,b,c\n0.33,0.33,0.33\n0.2,0.3,0.5\n0.1,NA,0.6\n")
	if warnings := strings.Join(model.Plan().Warnings, "\n"); !strings.Contains(warnings, "1 row(s)") {
		t.Errorf("the warnings are %q", warnings)
	}
	expect(t, "a rounded share", start(t, model).Node("y").Value().Data()[0], 1.0/3)
}

// The posterior rows are Dirichlet(3.5, 2, 2) and Dirichlet(0.5, 2, 4), by each of three moves.
func TestSharesUnderCategories(t *testing.T) {
	for method, move := range map[string]string{
		"conjugate dirichlet": "",
		"pairs of shares":     `moves = [{type = "slice", target = "w"}]`,
		"nuts":                `moves = [{type = "nuts", target = "w"}]`,
	} {
		model := modeltest.Compile(t, run+`data.d = {file = "d.csv"}
nodes.w = {type = "dirichlet", alpha = [0.5, 1, 2], size = [2, 3]}
nodes.y = {type = "categorical", p = "w[d.g, ]", observed = "d.y"}
`+move, "d.csv", "g,y\n1,1\n1,1\n2,3\n1,2\n2,NA\n1,1\n2,3\n2,2\n")
		if got := modeltest.Method(model, "w"); !strings.Contains(got, method) {
			t.Errorf("the move is %q, want %q", got, method)
		}
		modeltest.Moments(t, model, 3000, map[string]float64{
			"w[1,1]": 3.5 / 7.5, "w[1,3]": 2 / 7.5, "w[2,1]": 0.5 / 6.5, "w[2,3]²": 4 * 5 / (6.5 * 7.5),
		}, nil)
	}
}

func TestOnlyWholeRowsAreConjugate(t *testing.T) {
	for p, conjugate := range map[string]bool{"w[2, ]": true, "w[z, ]": true, "w[, 2]": false, "w[1, 1:2]": false, "w[1, ]^2": false} {
		model := modeltest.Compile(t, `data.d = {file = "d.csv"}
nodes.w = {type = "dirichlet", alpha = 1, size = [3, 3]}
nodes.z = {type = "categorical", p = [0.2, 0.3, 0.5], size = 4}
nodes.y = {type = "categorical", p = "`+p+`", observed = "d.y"}`, "d.csv", "y\n1\n2\n2\n1\n")
		want := "nuts"
		if conjugate {
			want = "conjugate"
		}
		if got := modeltest.Method(model, "w"); !strings.Contains(got, want) {
			t.Errorf("%s: the move is %q", p, got)
		}
	}
}
