// Package diag summarises the draws of Markov chains and measures how far to trust them.
//
// The diagnostics are those of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), "Rank-normalization,
// folding, and localization: an improved R-hat for assessing convergence of MCMC", with the conventions of
// R's posterior package.
package diag

import (
	"math"
	"slices"
)

// epsilon is the range below which posterior calls draws constant.
const epsilon = 0x1p-52

// Summary describes the draws of one variable.
type Summary struct {
	Mean, SD     float64 // of all chains pooled; SD divides by n - 1
	Q5, Q50, Q95 float64
	MCSE         float64 // Monte Carlo standard error of Mean
	ESSBulk      float64 // effective sample size of the normal scores
	ESSTail      float64 // the smaller effective sample size of the indicators x ≤ Q5 and x ≤ Q95
	Rhat         float64 // rank-normalised split R-hat: the larger of bulk and folded
}

// Summarize describes chains of equal length, and leaves them unchanged. It is safe for concurrent use.
//
// A figure that cannot be estimated is NaN:
//   - all of them, with no draws, a NaN draw or chains of unequal length;
//   - MCSE, both ESS and Rhat, when the draws are constant or one is infinite;
//   - MCSE and both ESS below 6 draws a chain, and Rhat below 4;
//   - ESSTail, when Q95 is the largest value, as it is for most 0/1 variables;
//   - Rhat, when all draws are equally far from the median.
//
// Chains stuck at different values have an Rhat of +Inf (or NaN, by the last rule) and a tiny ESSBulk.
func Summarize(chains [][]float64) Summary {
	nan := math.NaN()
	s := Summary{nan, nan, nan, nan, nan, nan, nan, nan, nan}
	draws, half := split(chains)
	if len(draws) == 0 || slices.ContainsFunc(draws, math.IsNaN) {
		return s
	}
	order := argsort(draws)
	sorted := make([]float64, len(draws))
	for k, i := range order {
		sorted[k] = draws[i]
	}
	s.Q5, s.Q50, s.Q95 = Quantile(sorted, 0.05), Quantile(sorted, 0.5), Quantile(sorted, 0.95)
	lowest, highest := sorted[0], sorted[len(sorted)-1]
	if math.IsInf(lowest, 0) || math.IsInf(highest, 0) {
		s.Mean = lowest + highest
		return s
	}
	mean, squares := center(draws)
	s.Mean, s.SD = mean, math.Sqrt(squares/float64(len(draws)-1))
	if half < 2 || lowest == highest {
		return s
	}

	// From here on, draws is scratch space: each diagnostic fills it with its own function of the sorted values.
	h := halves{values: draws[:2*half*len(chains)], length: half}
	if highest-lowest >= epsilon {
		s.MCSE = s.SD / math.Sqrt(h.ess(h.center()))
		s.ESSTail = min(h.quantileESS(sorted, order, s.Q5), h.quantileESS(sorted, order, s.Q95))
	}
	sorted, order = dropMiddles(sorted, order, len(h.values))
	scores := newNormalScores(len(sorted))
	scores.scatter(h.values, sorted, order)
	bulk := h.center()
	s.ESSBulk = h.ess(bulk)
	sorted, order = fold(h.values, sorted, order, s.Q50)
	scores.scatter(h.values, sorted, order)
	s.Rhat = max(bulk.rhat(), h.center().rhat())
	return s
}

// Quantile returns the p-quantile of ascending values, interpolating linearly between them (R's type 7).
// It is NaN if there are no values or p is outside [0, 1].
func Quantile(sorted []float64, p float64) float64 {
	if len(sorted) == 0 || !(p >= 0 && p <= 1) {
		return math.NaN()
	}
	// Tail ESS compares draws with the result, so it must round as R's does: the position counts from 1,
	// and the conversions forbid fused multiply-adds.
	whole, weight := math.Modf(1 + float64(float64(len(sorted)-1)*p))
	i := int(whole) - 1
	if weight == 0 || sorted[i] == sorted[i+1] {
		return sorted[i]
	}
	return float64((1-weight)*sorted[i]) + float64(weight*sorted[i+1])
}

// split copies the halves of all chains end to end. The middle draws of odd chains come last: they count
// in moments and quantiles, but belong to no half. Chains of unequal length give no draws.
func split(chains [][]float64) (draws []float64, half int) {
	if len(chains) == 0 {
		return nil, 0
	}
	n := len(chains[0])
	half = n / 2
	draws = make([]float64, 0, n*len(chains))
	for _, chain := range chains {
		if len(chain) != n {
			return nil, 0
		}
		draws = append(append(draws, chain[:half]...), chain[n-half:]...)
	}
	for _, chain := range chains {
		draws = append(draws, chain[half:n-half]...)
	}
	return draws, half
}

// center subtracts the mean from x, and returns it with the sum of squares that is left.
// Summing offsets from the first value leaves a constant x exactly zero.
func center(x []float64) (mean, squares float64) {
	first, sum := x[0], 0.0
	for _, v := range x {
		sum += v - first
	}
	mean = first + sum/float64(len(x))
	for i, v := range x {
		v -= mean
		x[i] = v
		squares += v * v
	}
	return mean, squares
}
