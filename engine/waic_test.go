package engine_test

import (
	"math"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

// With y ~ N(mu, 1) and mu ~ N(0, 1), the four observed values give mu ~ N(0.6, 0.2).
const (
	normalMean = `run = { chains = 2, warmup = 5, draws = 20000, waic = true, predict = ["y"] }
data.d = { file = "d.csv" }
nodes.mu = { type = "normal", mean = 0, sd = 1 }
nodes.y = { type = "normal", mean = "mu", sd = 1, observed = "d.y" }`
	normalData = "y,other\n0.5,1\n1.5,2\nNA,3\n-0.2,5\n1.2,4\n"
)

func TestWAICAndReplicatesMatchClosedForms(t *testing.T) {
	model := modeltest.Compile(t, normalMean, "d.csv", normalData)
	modeltest.Restores(t, model, 10)
	modeltest.Long(t)
	result := modeltest.Run(t, model)
	var elpd, parameters float64
	for _, y := range []float64{0.5, 1.5, -0.2, 1.2} {
		d := y - 0.6
		variance := 0.2*0.2/2 + d*d*0.2 // of -(y - mu)²/2
		parameters += variance
		elpd += -math.Log(2*math.Pi*1.2)/2 - d*d/2.4 - variance
	}
	// Over 40,000 nearly independent draws, both have standard errors below 0.007.
	if w := result.WAIC; w.Points != 4 || near.Off(w.ELPD, elpd, 0.028) || near.Off(w.Parameters, parameters, 0.028) {
		t.Errorf("got %+v, want elpd %g and %g parameters", *w, elpd, parameters)
	}
	rep := result.Variable("y.rep[4]")
	modeltest.Variable(t, rep, 0.6, 0)
	if near.Off(rep.SD, math.Sqrt(1.2), 4*rep.MCSE) {
		t.Errorf("replicates have sd %g", rep.SD)
	}
}

func TestOnlyObservedNodesArePredicted(t *testing.T) {
	modeltest.Refused(t, strings.Replace(modeltest.File(t, "pumps.toml"), "[run]", "[run]\npredict = ['alpha']", 1), "run.predict", "not an observed node")
}
