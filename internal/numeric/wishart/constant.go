package wishart

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
)

// LargestPrime is the order of the largest component that needs rejection. It is
// 0 exactly when the graph is decomposable.
func (e *Exact) LargestPrime() int {
	n := 0
	for _, c := range e.parts {
		if !c.complete {
			n = max(n, len(c.nodes))
		}
	}
	return n
}

// LogConstant returns log I_G(δ, D) and its standard error. Each component that is
// not complete takes the given number of Monte Carlo samples; a decomposable graph
// takes none, and rng may then be nil.
//
// I_G is the product of the components' constants over that of their separators'.
func (e *Exact) LogConstant(ctx context.Context, rng *rand.Rand, samples int) (value, stdErr float64, err error) {
	value = e.LogClosedConstant(e.df)
	variance := 0.0
	for _, c := range e.parts {
		if c.complete {
			continue
		}
		// The weights exp(-c) are summed relative to the largest so far.
		least, sum, squares := math.Inf(1), 0.0, 0.0
		for i := range samples {
			if i%64 == 63 && ctx.Err() != nil {
				return 0, 0, ctx.Err()
			}
			cost := c.propose(rng, e.df, least+40)
			if cost < least {
				shrink := math.Exp(cost - least)
				least, sum, squares = cost, sum*shrink, squares*shrink*shrink
			}
			if cost < least+40 {
				w := math.Exp(least - cost)
				sum, squares = sum+w, squares+w*w
			}
		}
		if !(sum > 0) {
			return 0, 0, errors.New("every Monte Carlo weight for the normalising constant is zero; the graph is too large for this method")
		}
		n := float64(samples)
		value += math.Log(sum/n) - least
		variance += max(squares*n/(sum*sum)-1, 0) / max(n-1, 1)
	}
	return value, math.Sqrt(variance), nil
}

// LogClosedConstant returns log I_G(df, D) for a decomposable graph, at any df.
func (e *Exact) LogClosedConstant(df float64) (value float64) {
	for _, c := range e.parts {
		value += c.logClosedPart(df)
	}
	return value
}

// logClosedPart is the log of the component's constant over its separator's, but for E[exp(-c)]:
//
//	Σ_i (ν_i/2) log 2π + ((δ+ν_i)/2) log 2 + log Γ((δ+ν_i)/2) + (δ + deg i) log T_ii.
//
// For a node of the separator, all cancels but its edges into the rest.
func (c *part) logClosedPart(df float64) float64 {
	n, sum := len(c.nodes), 0.0
	for i := range n {
		power := float64(c.graph.Degree(i) - (n - c.own - 1))
		if i < c.own {
			nu := float64(c.later[i])
			logGamma, _ := math.Lgamma((df + nu) / 2)
			sum += nu/2*math.Log(2*math.Pi) + (df+nu)/2*math.Ln2 + logGamma
			power = df + float64(c.graph.Degree(i))
		}
		sum += power * math.Log(c.t[i*n+i])
	}
	return sum
}
