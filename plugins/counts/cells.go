package counts

import (
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// logisticScale is the scale of the logistic law that is closest to a standard normal.
const logisticScale = 0.58

// cells updates the log rates of a column, all at once. Given the rest of its row, one has the log density
//
//	yη - exp(η) - (η - m)²/2s².
//
// Each takes an independence Metropolis step. The proposal is logistic, fitted at the mode. A normal one
// would not be safe: on the left the density falls only as the prior does, far more slowly than its curvature
// at the mode says, and a chain would stick there. The logistic has the heavier tail on both sides.
type cells struct {
	center, scale                []float64
	proposed, proposedRates, bar []float64
	a, b, c                      []float64 // working space
}

func newCells(rows int) *cells {
	vector := func() []float64 { return make([]float64, rows) }
	return &cells{vector(), vector(), vector(), vector(), vector(), vector(), vector(), vector()}
}

// weigh sets dst = a·x + b·y. dst may be x.
func weigh(dst []float64, a float64, x []float64, b float64, y []float64) {
	kernel.Combine(dst, a, x, []float64{b}, y, len(dst))
}

// uniforms fills dst with numbers strictly between 0 and 1, of 32 bits each.
func uniforms(rng *engine.Rand, dst []float64) {
	const one, half = 0x3ff << 52, 1 << 19
	for i := 0; i < len(dst); i += 2 {
		bits := rng.Uint64()
		dst[i] = math.Float64frombits(one|half|bits>>32<<20) - 1
		if i+1 < len(dst) {
			dst[i+1] = math.Float64frombits(one|half|bits<<32>>12) - 1
		}
	}
}

// fit sets the proposals, which do not depend on the current η. At the mode, w = s² exp(η) solves
// w + log w = L = m + s²y + log s², and the curvature is (1 + w)/s². With u = log(1 + exp L),
// w is within 2% of u (1 - log(1 + u)/(2 + u)), and one Newton step on log w does the rest.
func (c *cells) fit(counts, mean []float64, sd float64) {
	level, w, logs, center, scale, variance := c.a, c.b, c.c, c.center, c.scale, sd*sd
	logVariance := math.Log(variance)
	kernel.Affine(level, variance, counts, logVariance)
	kernel.Axpy(level, 1, mean)
	kernel.Logistic(w, logs, level)
	kernel.Affine(logs, 1, w, 1)
	kernel.Log(logs, logs)
	kernel.Affine(scale, -1, w, -2)
	kernel.Div(logs, logs, scale)
	kernel.AddProduct(w, 1, w, logs)
	kernel.Affine(w, 1, w, 1e-300)
	kernel.Log(logs, w)
	for i, w := range w {
		share := 1 / (1 + w)
		spread := sd * math.Sqrt(share)
		// The skew puts the mean below the mode, by this many standard deviations while that is small.
		skew := spread * w * share / 2
		if skew > 0.5 {
			skew = 0.5
		}
		center[i] = logs[i] - logVariance + (level[i]-w-logs[i])*share - skew*spread
		scale[i] = logisticScale * spread
	}
}

// step updates η, and stores exp(η) in rates.
func (c *cells) step(rng *engine.Rand, eta, rates, counts, mean []float64, sd float64) {
	c.fit(counts, mean, sd)
	// The proposal is the quantile at u, where its density is u(1 - u). bar is the log of that times a second uniform,
	// less the log of the density at the current η.
	u, rest := c.proposed, c.a
	uniforms(rng, u)
	uniforms(rng, c.bar)
	kernel.Affine(rest, -1, u, 1)
	kernel.Mul(c.bar, c.bar, u)
	kernel.Mul(c.bar, c.bar, rest)
	kernel.Log(c.bar, c.bar)
	kernel.Div(c.proposed, u, rest)
	kernel.Log(c.proposed, c.proposed)
	kernel.Mul(c.proposed, c.proposed, c.scale)
	kernel.Axpy(c.proposed, 1, c.center)
	old, softplus := c.a, c.b
	weigh(old, 1, eta, -1, c.center)
	kernel.Div(old, old, c.scale)
	kernel.Logistic(softplus, c.c, old)
	kernel.Axpy(c.bar, -1, old)
	kernel.Axpy(c.bar, 2, softplus)
	weigh(c.center, 0.5, eta, 0.5, c.proposed)
	c.decide(eta, rates, counts, mean, 1/(sd*sd))
}

// addSlopes adds y - prior·(η - mean), which is the slope of the log density but for the rate.
func addSlopes(dst, counts, eta, mean []float64, prior float64) {
	kernel.Axpy(dst, 1, counts)
	kernel.Axpy(dst, -prior, eta)
	kernel.Axpy(dst, prior, mean)
}

// decide takes each proposal whose gain in log density is above its bar. center must lie half-way to it.
func (c *cells) decide(eta, rates, counts, mean []float64, prior float64) {
	gain, slope, jump := c.a, c.b, c.c
	kernel.Exp(c.proposedRates, c.proposed)
	kernel.Exp(rates, eta)
	weigh(gain, 1, rates, -1, c.proposedRates)
	weigh(jump, 1, c.proposed, -1, eta)
	clear(slope)
	addSlopes(slope, counts, c.center, mean, prior)
	kernel.AddProduct(gain, 1, jump, slope)
	kernel.CopyAbove(eta, c.proposed, gain, c.bar)
	kernel.CopyAbove(rates, c.proposedRates, gain, c.bar)
}
