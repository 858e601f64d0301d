package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"
)

// A response draws an outcome, given its linear predictor.
type response func(rng *rand.Rand, predictor float64) float64

func invLogit(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

func logistic(rng *rand.Rand, predictor float64) float64 {
	return distuv.Bernoulli{P: invLogit(predictor), Src: rng}.Rand()
}

func counted(rng *rand.Rand, predictor float64) float64 {
	return distuv.Poisson{Lambda: math.Exp(predictor), Src: rng}.Rand()
}

func scored(rng *rand.Rand, predictor float64) float64 { return predictor + rng.NormFloat64() }

func probit(rng *rand.Rand, predictor float64) float64 {
	return distuv.Bernoulli{P: distuv.UnitNormal.CDF(predictor), Src: rng}.Rand()
}

func overdispersed(rng *rand.Rand, predictor float64) float64 {
	return counted(rng, 2+predictor+math.Log(distuv.Gamma{Alpha: 3, Beta: 3, Src: rng}.Rand()))
}

func ordinal(rng *rand.Rand, predictor float64) float64 {
	return min(max(math.Floor(4+predictor+math.Log(rng.ExpFloat64()/rng.ExpFloat64())), 1), 5)
}

func share(rng *rand.Rand, predictor float64) float64 {
	return distuv.Beta{Alpha: 12 * invLogit(predictor), Beta: 12 * invLogit(-predictor), Src: rng}.Rand()
}

func survived(rng *rand.Rand, predictor float64) float64 {
	return min(distuv.Weibull{K: 1.5, Lambda: math.Exp(predictor), Src: rng}.Rand(), 1)
}

func tobit(rng *rand.Rand, predictor float64) float64 { return max(scored(rng, 1+predictor), 0) }

// patients gives 1,000 outcomes, with predictors whose scales differ by four orders of magnitude.
func patients(respond response) func() string {
	return func() string {
		rng := rand.New(rand.NewPCG(1, 1))
		var text strings.Builder
		text.WriteString("y,age,income,pressure,smoker\n")
		for range 1000 {
			age := 50 + 12*rng.NormFloat64()
			income := 40000 * math.Exp(0.4*rng.NormFloat64())
			pressure := 100 + 0.6*age + 12*rng.NormFloat64()
			smoker := distuv.Bernoulli{P: 0.3, Src: rng}.Rand()
			y := respond(rng, -5+0.04*age-1e-5*income+0.02*pressure+0.7*smoker)
			fmt.Fprintf(&text, "%.9g,%.0f,%.0f,%.0f,%g\n", y, age, income, pressure, smoker)
		}
		return text.String()
	}
}

// grouped gives ten rows in each of 50 groups, whose intercepts have the standard deviation tau.
// If slopes is not 0, it is that of their slopes, which correlate 0.6 with the intercepts.
func grouped(tau, slopes float64, respond response) func() string {
	return func() string {
		rng := rand.New(rand.NewPCG(1, 2))
		var text strings.Builder
		text.WriteString("y,x,group\n")
		for group := 1; group <= 50; group++ {
			effect, slope := rng.NormFloat64(), 0.3
			if slopes != 0 {
				slope += slopes * (0.6*effect + 0.8*rng.NormFloat64())
			}
			for range 10 {
				x := rng.NormFloat64()
				fmt.Fprintf(&text, "%.6g,%.6g,%d\n", respond(rng, 0.5+slope*x+tau*effect), x, group)
			}
		}
		return text.String()
	}
}
