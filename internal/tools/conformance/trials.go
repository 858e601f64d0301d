package conformance

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wishbone/wishbone/engine"
)

// trials returns the models on which moves are tried. In each, the prior and the
// likelihood pull different ways with like force, so that the loss of either shows.
func trials() []trial {
	return []trial{
		realTrial(), positiveTrial(), boundedTrial(), vectorTrial(), discreteTrial(),
		networkTrial("graph", "G", false), networkTrial("precision, random graph", "K", false),
		networkTrial("precision, fixed graph", "K", true),
	}
}

// smallTrial has one unknown node, x, whose posterior draw fills in.
func smallTrial(name string, nodes map[string]engine.NodeConfig, draw func(x []float64, rng *engine.Rand)) trial {
	return trial{
		name: name, nodes: nodes, target: "x", unknown: []string{"x"}, starts: 1500,
		draw: func(_ context.Context, chain *engine.Chain, rng *engine.Rand) error {
			draw(chain.Node("x").Value().Edit(), rng)
			return nil
		},
	}
}

func (t *trial) watch(name string, of func(x []float64) float64) {
	t.statistics = append(t.statistics, statistic{name, func(chain *engine.Chain) float64 { return of(chain.Node("x").Value().Data()) }})
}

// watchRank follows the place and the spread of a quantity by its posterior rank in (0, 1).
func (t *trial) watchRank(name string, rank func(x []float64) float64) {
	t.watch("the rank of "+name, rank)
	t.watch("the spread of "+name, func(x []float64) float64 { return math.Pow(rank(x)-0.5, 2) })
}

type law interface {
	CDF(x float64) float64
	Quantile(p float64) float64
}

// scalarTrial has the posterior x = offset + scale·u, where u follows the law.
func scalarTrial(name string, nodes map[string]engine.NodeConfig, posterior law, offset, scale float64) trial {
	t := smallTrial(name, nodes, func(x []float64, rng *engine.Rand) {
		x[0] = offset + scale*posterior.Quantile((float64(rng.Uint64()>>12)+0.5)/(1<<52))
	})
	rank := func(x []float64) float64 { return posterior.CDF((x[0] - offset) / scale) }
	t.watchRank("x", rank)
	t.watch("the weight of x in the tails", func(x []float64) float64 {
		u := rank(x)
		return -math.Log(u*(1-u) + 1e-3)
	})
	return t
}

func logNormal(x, mean, sd float64) float64 { return distuv.Normal{Mu: mean, Sigma: sd}.LogProb(x) }

// realTrial is x ~ N(-1, 1), with 2 ~ N(x, 1) and, through a derived node, 2 ~ N(2x - 1, 2²).
// The three terms have precision 1 each, and centres -1, 2 and 1.5.
func realTrial() trial {
	return scalarTrial("real scalar", map[string]engine.NodeConfig{
		"x":    unknown(engine.Domain{}, 0, func(x float64) float64 { return logNormal(x, -1, 1) }),
		"y":    observed("x", 2, func(y, x float64) float64 { return logNormal(y, x, 1) }),
		"line": lineConfig{},
		"z":    observed("line", 2, func(z, mean float64) float64 { return logNormal(z, mean, 2) }),
	}, distuv.Normal{Mu: 2.5 / 3, Sigma: math.Sqrt(1.0 / 3)}, 0, 1)
}

// positiveTrial is x ~ Gamma(2, 0.5), with 1 ~ Poisson(2x).
func positiveTrial() trial {
	return scalarTrial("positive scalar", map[string]engine.NodeConfig{
		"x": unknown(engine.Domain{Upper: math.Inf(1)}, 1, distuv.Gamma{Alpha: 2, Beta: 0.5}.LogProb),
		"y": observed("x", 1, func(y, x float64) float64 { return distuv.Poisson{Lambda: 2 * x}.LogProb(y) }),
	}, distuv.Gamma{Alpha: 3, Beta: 2.5}, 0, 1)
}

// boundedTrial is u = (x - 2)/3 ~ Beta(2, 1), with 0 ~ Binomial(4, u). The bounds are
// not 0 and 1, and much of the mass is near one of them.
func boundedTrial() trial {
	return scalarTrial("bounded scalar", map[string]engine.NodeConfig{
		"x": unknown(engine.Domain{Lower: 2, Upper: 5}, 3, func(x float64) float64 { return math.Log(2 * (x - 2) / 9) }),
		"y": observed("x", 0, func(_, x float64) float64 { return 4 * math.Log((5-x)/3) }),
	}, distuv.Beta{Alpha: 2, Beta: 5}, 2, 3)
}

// vectorTrial is x₁ ~ N(0, 1) and xᵢ ~ N(0.8xᵢ₋₁, 0.6²), with yᵢ ~ N(xᵢ, 1.5²).
func vectorTrial() trial {
	const p, slope, step, noise = 3, 0.8, 0.6, 1.5
	y := []float64{2, 1, 3}
	nodes := map[string]engine.NodeConfig{
		"x": termConfig{start: make([]float64, p), lagged: true, term: func(i int, x, _ []float64) float64 {
			if i == 0 {
				return logNormal(x[0], 0, 1)
			}
			return logNormal(x[i], slope*x[i-1], step)
		}},
		"y": termConfig{start: y, parent: "x", term: func(i int, y, x []float64) float64 { return logNormal(y[i], x[i], noise) }},
	}
	// The posterior has precision UᵀU, and U(x - mean) is standard normal.
	precision, mean := mat.NewSymDense(p, nil), mat.NewVecDense(p, nil)
	precision.SetSym(0, 0, 1)
	for i := range p {
		precision.SetSym(i, i, precision.At(i, i)+1/(noise*noise))
		mean.SetVec(i, y[i]/(noise*noise))
		if i > 0 {
			row := mat.NewVecDense(p, nil)
			row.SetVec(i-1, -slope)
			row.SetVec(i, 1)
			precision.SymRankOne(precision, 1/(step*step), row)
		}
	}
	var factor mat.Cholesky
	factor.Factorize(precision)
	_ = factor.SolveVecTo(mean, mean) // these constants are well conditioned
	u := factor.RawU()
	white := func(x []float64, i int) (z float64) {
		for j := i; j < p; j++ {
			z += u.At(i, j) * (x[j] - mean.AtVec(j))
		}
		return z
	}
	t := smallTrial("correlated vector", nodes, func(x []float64, rng *engine.Rand) {
		for i := p - 1; i >= 0; i-- {
			x[i] = mean.AtVec(i)
			x[i] += (rng.NormFloat64() - white(x, i)) / u.At(i, i)
		}
	})
	t.starts = 750 // most moves take p times the work
	for i := range p {
		t.watchRank(fmt.Sprintf("whitened x[%d]", i+1), func(x []float64) float64 { return distuv.UnitNormal.CDF(white(x, i)) })
	}
	t.watch("the distance of x from its centre", func(x []float64) (squares float64) {
		for i := range p {
			squares += math.Pow(white(x, i), 2)
		}
		return min(squares, 16)
	})
	return t
}

// discreteTrial is x on 1 to 5 with falling prior weights, and 4 ~ Poisson(x).
func discreteTrial() trial {
	prior := []float64{0.45, 0.3, 0.1, 0.1, 0.05}
	likelihood := func(y, x float64) float64 { return distuv.Poisson{Lambda: x}.LogProb(y) }
	weights := make([]float64, len(prior))
	for i := range weights {
		weights[i] = prior[i] * math.Exp(likelihood(4, float64(i+1)))
	}
	t := smallTrial("discrete scalar", map[string]engine.NodeConfig{
		"x": unknown(engine.Domain{Kind: engine.Discrete, Lower: 1, Upper: 5}, 2, func(x float64) float64 { return math.Log(prior[int(x)-1]) }),
		"y": observed("x", 4, likelihood),
	}, func(x []float64, rng *engine.Rand) { x[0] = 1 + distuv.NewCategorical(weights, rng).Rand() })
	t.watch("x", func(x []float64) float64 { return x[0] })
	t.watch("the log posterior", func(x []float64) float64 { return math.Log(weights[int(x[0])-1]) })
	for i := range prior {
		t.watch(fmt.Sprintf("[x = %d]", i+1), func(x []float64) float64 { return indicator(int(x[0]) == i+1) })
	}
	return t
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
