package nuts_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

// mixes checks a column against its exact mean, and that at least a share of its draws are effective.
func mixes(t *testing.T, result *engine.Result, column string, want, share float64) {
	t.Helper()
	v := result.Variable(column)
	if modeltest.Variable(t, v, want, 0); v.ESSBulk < share*float64(result.Draws[0]*len(result.Draws)) {
		t.Errorf("%s has %.0f effective draws", column, v.ESSBulk)
	}
}

// The intercept, the slope of a predictor far from 0 and the effects all stand in for each other.
// With an effect in every row the errors are independent, so the posterior is that of least squares.
func TestCollinearCoefficientsAmongManyEffects(t *testing.T) {
	for _, rows := range []int{300, 2100} {
		if rows > 300 && testing.Short() {
			continue
		}
		rng, table := rand.New(rand.NewPCG(1, 2)), "x,y\n"
		var sxx, sxy float64
		for i := range rows {
			x, y := float64(i%11-5), rng.NormFloat64()
			if i >= rows-rows%11 {
				x = 0
			}
			sxx, sxy, table = sxx+x*x, sxy+x*y, table+fmt.Sprintf("%g,%g\n", 2000+x, y)
		}
		model := modeltest.Compile(t, fmt.Sprintf(`run = { chains = 1, draws = 1500, monitor = ["b"] }
data.d.file = "d.csv"
nodes.a.type = "flat"
nodes.b.type = "flat"
nodes.u = { type = "normal", size = %d, mean = 0, sd = 0.9 }
nodes.y = { type = "normal", mean = "a + b * d.x + u", sd = 0.3, observed = "d.y" }`, rows)+on("a b u"), "d.csv", table)
		mixes(t, modeltest.Run(t, model), "b", sxy/sxx, 0.3)
	}
}

func TestHubsResumeToTheSameBytes(t *testing.T) {
	modeltest.Restores(t, modeltest.Compile(t, `run.warmup = 100
nodes.m = { type = "normal", size = 2, mean = 0, sd = 1 }
nodes.x = { type = "logistic", size = 110, location = "m[1] + m[2]", scale = 1 }`+on("m x")), 110)
}

// A random walk seen through noise, with an unknown step. The Kalman filter gives the likelihood of the step.
func TestARandomWalkMixesInBothForms(t *testing.T) {
	modeltest.Long(t)
	rng, table := rand.New(rand.NewPCG(3, 4)), "y\n"
	series, level := make([]float64, 100), 0.0
	for i := range series {
		level += 0.3 * rng.NormFloat64()
		series[i] = level + rng.NormFloat64()
		table += fmt.Sprintln(series[i])
	}
	var mass, moment float64
	for q := 0.001; q < 2; q += 0.002 {
		mean, variance, logDensity := 0.0, 0.0, -q*q/2
		for _, y := range series {
			variance += q * q
			logDensity -= ((y-mean)*(y-mean)/(variance+1) + math.Log(variance+1)) / 2
			mean, variance = mean+variance/(variance+1)*(y-mean), variance/(variance+1)
		}
		mass, moment = mass+math.Exp(logDensity), moment+q*math.Exp(logDensity)
	}
	for _, form := range [][2]string{{"q", "cumsum(z)"}, {"1", "cumsum(q * z)"}, {"1", "q * cumsum(z)"}} {
		model := modeltest.Compile(t, fmt.Sprintf(`run = { chains = 2, monitor = ["q"] }
data.d.file = "d.csv"
nodes.q = { type = "half-normal", sd = 1 }
nodes.z = { type = "normal", size = 100, mean = 0, sd = %q }
nodes.y = { type = "normal", mean = %q, sd = 1, observed = "d.y" }`, form[0], form[1]), "d.csv", table)
		mixes(t, modeltest.Run(t, model), "q", moment/mass, 0.1)
	}
}
