package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"
)

// simulatePatients gives 1,000 binary outcomes, with predictors whose scales differ by four orders of magnitude.
func simulatePatients() string {
	rng := rand.New(rand.NewPCG(1, 1))
	var text strings.Builder
	text.WriteString("y,age,income,pressure,smoker\n")
	for range 1000 {
		age := 50 + 12*rng.NormFloat64()
		income := 40000 * math.Exp(0.4*rng.NormFloat64())
		pressure := 100 + 0.6*age + 12*rng.NormFloat64()
		smoker := distuv.Bernoulli{P: 0.3, Src: rng}.Rand()
		odds := math.Exp(-5 + 0.04*age - 1e-5*income + 0.02*pressure + 0.7*smoker)
		y := distuv.Bernoulli{P: odds / (1 + odds), Src: rng}.Rand()
		fmt.Fprintf(&text, "%g,%.0f,%.0f,%.0f,%g\n", y, age, income, pressure, smoker)
	}
	return text.String()
}

func simulateGroupedCounts() string {
	return simulateGroups(0.5, func(rng *rand.Rand, predictor float64) float64 {
		return distuv.Poisson{Lambda: math.Exp(predictor), Src: rng}.Rand()
	})
}

func simulateGroupedScores() string {
	return simulateGroups(1, func(rng *rand.Rand, predictor float64) float64 { return predictor + rng.NormFloat64() })
}

// simulateGroups gives ten rows in each of 50 groups, whose effects have the standard deviation tau.
func simulateGroups(tau float64, respond func(rng *rand.Rand, predictor float64) float64) string {
	rng := rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	text.WriteString("y,x,group\n")
	for group := 1; group <= 50; group++ {
		effect := tau * rng.NormFloat64()
		for range 10 {
			x := rng.NormFloat64()
			fmt.Fprintf(&text, "%.6g,%.6g,%d\n", respond(rng, 0.5+0.3*x+effect), x, group)
		}
	}
	return text.String()
}
