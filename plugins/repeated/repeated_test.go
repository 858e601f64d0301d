package repeated

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/layertest"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

const short = "chains = 2, warmup = 4, draws = 20"

var designs = map[string]string{bothKeys: ragged, subjectKey: ragged, timeKey: series}

func TestDensityIsThatOfTheRows(t *testing.T) {
	for keys, rows := range designs {
		modeltest.Steps(t, compile(t, spec(short, keys), rows), 10, func(chain *engine.Chain) {
			n, want := chain.Node("Z").(*node), 0.0
			for _, i := range n.data.rows {
				mean, k := law(n, i)
				normal, _ := distmv.NewNormalPrecision(mean, mat.NewSymDense(3, k.Data()), nil)
				want += normal.LogProb(n.data.row(i))
			}
			if got := n.LogDensity(); near.Off(got, want, 1e-8) {
				t.Errorf("%s: the log density is %v, want %v", keys, got, want)
			}
		})
	}
}

func TestResumesBitForBit(t *testing.T) {
	for keys, rows := range designs {
		model := compile(t, spec(short, keys), rows)
		modeltest.Restores(t, model, 12)
		layertest.Steady(t, model)
	}
}

func TestWorksWithEveryMoveAndPrior(t *testing.T) {
	base := spec(short, bothKeys)
	for name, text := range map[string]string{
		"drj":            base + layertest.Move("drj") + strings.Replace(layertest.Move("drj"), `"G"`, `"between"`, 1),
		"learned scale":  strings.ReplaceAll(base, `"gwishart",`, `"gwishart", scale = "learn",`),
		"learned prior":  strings.ReplaceAll(base, "edge_prior = 0.3", `edge_prior = "w"`) + "[nodes.w]\ntype = 'beta'\na = 1\nb = 1\n",
		"fixed graphs":   strings.ReplaceAll(base, "edge_prior = 0.3", `edges = [["a", "b"]]`),
		"every arrow in": base + "temporal_prior = 1\n",
	} {
		t.Run(name, func(t *testing.T) {
			model := compile(t, text, ragged)
			modeltest.Restores(t, model, 6)
			for _, chance := range numbers(t, modeltest.Run(t, model).Table("temporal"), "probability") {
				if !(chance > 0 && chance <= 1) || name == "every arrow in" && chance != 1 {
					t.Errorf("an arrow has the probability %v", chance)
				}
			}
		})
	}
}

func TestOrderAndBlankRowsChangeNothing(t *testing.T) {
	lines := strings.SplitAfter(ragged, "\n")
	slices.Reverse(lines[1:])
	outcome := func(rows string) string {
		result := modeltest.Run(t, compile(t, spec(short, bothKeys), rows))
		return fmt.Sprint(result.Variables, *result.Table("temporal"))
	}
	want := outcome(ragged)
	for _, rows := range []string{strings.Join(lines, ""), strings.Replace(ragged, "3,3,NA,NA,NA\n", "", 1)} {
		if got := outcome(rows); got != want {
			t.Errorf("got\n%.500s\nwant\n%.500s", got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	both := spec(short, bothKeys)
	for _, c := range []struct{ text, rows, phrase string }{
		{spec(short, `exclude = ["id", "t"]`), ragged, "give it the key subject or time"},
		{strings.Replace(strings.Replace(both, betweenSpec, "", 1), `means = "means"`, "", 1), ragged, "has 4 subjects"},
		{strings.Replace(both, `means = "means"`, `means = "K_between"`, 1), ragged, "does not hold the means"},
		{strings.Replace(both, `precision = "K"`, `precision = "G"`, 1), ragged, "not a precision matrix"},
		{both + "[nodes.x]\ntype = 'normal'\nmean = 'means[1, 1]'\nsd = 1\n", ragged, "no other node may read it"},
		{both + "temporal_prior = 0\n", ragged, "must be a probability above 0"},
		{spec(short, subjectKey) + "temporal_prior = 0.2\n", ragged, "has no time"},
		{both, series, "has one subject"},
		{both, "id,t,a,b\n1,1,1,5\n1,2,2,5\n2,1,3,6\n2,2,1,6\n", "never varies within a subject"},
		{spec(short, subjectKey), "id,t,a,b\n1,1,1,5\n2,2,2,4\n3,1,3,6\n", "two values of a"},
		{both, "id,t,a,b\n1,1,1,5\n1,2,NA,NA\n1,3,2,4\n2,1,3,6\n", "one step after another"},
	} {
		_, err := try(t, c.text, c.rows)
		if _, ok := errors.AsType[*engine.SpecError](err); !ok || !strings.Contains(err.Error(), c.phrase) {
			t.Errorf("want a SpecError with %q, got %v", c.phrase, err)
		}
	}
}
