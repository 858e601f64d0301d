package studentt

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/nodes/layer"
)

// The prior of a learned ν is Gamma(dfShape, rate dfRate), restricted to ν > 1.
const dfShape, dfRate = 2, 0.1

func (n *node) Conditional(context.Context, engine.Target) (engine.Move, error) {
	return layer.Update{Method: "row weights", Apply: n.update}, nil
}

func (n *node) update(_ context.Context, rng *engine.Rand) error {
	if err := n.Prepare(rng); err != nil {
		return err
	}
	n.DrawGaps(rng)
	n.Distances(n.distances)
	if !(floats.Sum(n.distances) <= math.MaxFloat64) {
		return errors.New("a row is too far from the others to compute with; check the data for a wrong value")
	}
	if n.learnDF {
		n.drawDF(rng)
	}
	n.drawWeights(rng)
	return n.Refresh()
}

// drawWeights draws w_i ~ Gamma((ν + p)/2, rate (ν + q_i)/2).
func (n *node) drawWeights(rng *engine.Rand) {
	gamma := distuv.Gamma{Alpha: (n.df + float64(len(n.Latent))) / 2, Beta: 0.5, Src: rng}
	for i, q := range n.distances {
		n.Weights[i] = gamma.Rand() / (n.df + q)
	}
}

// drawDF is a slice step on log ν (Neal 2003), with the weights integrated out: given
// them, ν could hardly move.
func (n *node) drawDF(rng *engine.Rand) {
	if logDF, ok := layer.Slice(rng, math.Log(n.df), 1, n.logPosteriorDF); ok {
		n.df = math.Exp(logDF)
	}
}

// logPosteriorDF is the log density of log ν given the distances, up to a constant.
func (n *node) logPosteriorDF(logDF float64) float64 {
	if logDF < 0 {
		return math.Inf(-1)
	}
	df, p := math.Exp(logDF), float64(len(n.Latent))
	sum := 0.0
	for _, q := range n.distances {
		sum += math.Log(df + q)
	}
	above, _ := math.Lgamma((df + p) / 2)
	below, _ := math.Lgamma(df / 2)
	return dfShape*logDF - dfRate*df + float64(len(n.distances))*(above-below+df/2*logDF) - (df+p)/2*sum
}
