package studentt

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/plugins/internal/layer"
)

// The prior of a learned ν is Gamma(dfShape, rate dfRate), restricted to ν > 1.
const dfShape, dfRate = 2, 0.1

func (n *node) Conditional(context.Context, engine.Target) (engine.Move, error) {
	return layer.Update{Method: "row weights", Apply: n.update}, nil
}

// update draws a free mean, uses it for the other draws, and forgets it again.
func (n *node) update(_ context.Context, rng *engine.Rand) error {
	factor, err := n.Precision.Factor()
	if err != nil {
		return err
	}
	if n.freeMean { // μ ~ N(weighted mean, K⁻¹ / Σw)
		for j := range n.noise {
			n.noise[j] = rng.NormFloat64()
		}
		layer.Solve(blas.NoTrans, factor, n.noise)
		floats.AddScaled(n.mean, 1/math.Sqrt(floats.Sum(n.weights)), n.noise)
	}
	for j, column := range n.columns {
		copy(n.residuals[j], column)
		floats.AddConst(-n.mean[j], n.residuals[j])
	}
	n.impute(rng)
	n.measure()
	if !(floats.Sum(n.distances) <= math.MaxFloat64) {
		return errors.New("a row is too far from the others to compute with; check the data for a wrong value")
	}
	if n.learnDF {
		n.drawDF(rng)
	}
	n.drawWeights(rng)
	return n.refresh()
}

// impute draws each gap given the rest of its row.
func (n *node) impute(rng *engine.Rand) {
	for j, rows := range n.gaps {
		k := n.Precision.Row(j)
		for _, i := range rows {
			pull := 0.0
			for other, x := range k {
				if x != 0 && other != j {
					pull += x * n.residuals[other][i]
				}
			}
			n.residuals[j][i] = rng.NormFloat64()/math.Sqrt(n.weights[i]*k[j]) - pull/k[j]
			n.columns[j][i] = n.mean[j] + n.residuals[j][i]
		}
	}
}

// measure sets the distances q_i = r_iᵀ K r_i, reading only the edges of K.
func (n *node) measure() {
	clear(n.distances)
	for j, residuals := range n.residuals {
		k := n.Precision.Row(j)
		floats.ScaleTo(n.work, k[j], residuals)
		for other, x := range k[:j] {
			if x != 0 {
				floats.AddScaled(n.work, 2*x, n.residuals[other])
			}
		}
		for i, r := range residuals {
			n.distances[i] += r * n.work[i]
		}
	}
}

// drawWeights draws w_i ~ Gamma((ν + p)/2, rate (ν + q_i)/2).
func (n *node) drawWeights(rng *engine.Rand) {
	gamma := distuv.Gamma{Alpha: (n.df + float64(len(n.columns))) / 2, Beta: 0.5, Src: rng}
	for i, q := range n.distances {
		n.weights[i] = gamma.Rand() / (n.df + q)
	}
}

// drawDF is a slice step on log ν (Neal 2003), with the weights integrated out: given
// them, ν could hardly move. The bracket is wide enough to need no stepping out.
func (n *node) drawDF(rng *engine.Rand) {
	const width = 3
	current := math.Log(n.df)
	height := n.logPosteriorDF(current) - rng.ExpFloat64()
	left := current - width*rng.Float64()
	for right := left + width; right-left > 1e-12; {
		x := left + (right-left)*rng.Float64()
		switch {
		case n.logPosteriorDF(x) >= height:
			n.df = math.Exp(x)
			return
		case x < current:
			left = x
		default:
			right = x
		}
	}
}

// logPosteriorDF is the log density of log ν given the distances, up to a constant.
func (n *node) logPosteriorDF(logDF float64) float64 {
	if logDF < 0 {
		return math.Inf(-1)
	}
	df, p := math.Exp(logDF), float64(len(n.columns))
	sum := 0.0
	for _, q := range n.distances {
		sum += math.Log(df + q)
	}
	above, _ := math.Lgamma((df + p) / 2)
	below, _ := math.Lgamma(df / 2)
	return dfShape*logDF - dfRate*df + float64(len(n.distances))*(above-below+df/2*logDF) - (df+p)/2*sum
}
