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

// fit sets the proposals, which do not depend on the current η. At the mode, w = s² exp(η) solves
// w + log w = L = m + s²y + log s², and the curvature is (1 + w)/s². With u = log(1 + exp L),
// w is within 2% of u (1 - log(1 + u)/(2 + u)), and one Newton step on log w does the rest.
func (c *cells) fit(counts, mean []float64, sd float64) {
	rows, variance := len(counts), sd*sd
	level, w, logs, center, scale := c.a[:rows], c.b[:rows], c.c[:rows], c.center[:rows], c.scale[:rows]
	logVariance := math.Log(variance)
	kernel.Affine(level, variance, counts, logVariance)
	kernel.Axpy(level, 1, mean)
	kernel.Logistic(w, logs, level)
	kernel.Affine(logs, 1, w, 1)
	kernel.Log(logs, logs)
	for i, u := range w {
		w[i] = u*(1-logs[i]/(2+u)) + 1e-300
	}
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
	rows := len(eta)
	rates, counts, mean = rates[:rows], counts[:rows], mean[:rows]
	center, scale, proposed, proposedRates := c.center[:rows], c.scale[:rows], c.proposed[:rows], c.proposedRates[:rows]
	old, softplus, bar := c.a[:rows], c.b[:rows], c.bar[:rows]
	// The proposal is the quantile at u, where its density is u(1 - u). bar is the log of that times a second uniform.
	for i := range eta {
		bits := rng.Uint64()
		u, v := (float64(uint32(bits))+0.5)/(1<<32), (float64(uint32(bits>>32))+0.5)/(1<<32)
		proposed[i], bar[i] = u/(1-u), v*u*(1-u)
		old[i] = (eta[i] - center[i]) / scale[i]
	}
	kernel.Log(bar, bar)
	kernel.Log(proposed, proposed)
	kernel.Mul(proposed, proposed, scale)
	kernel.Axpy(proposed, 1, center)
	kernel.Exp(proposedRates, proposed)
	kernel.Exp(rates, eta)
	kernel.Logistic(softplus, c.c, old)
	half := 1 / (2 * sd * sd)
	for i, from := range eta {
		to := proposed[i]
		gain := (to-from)*(counts[i]-half*(to+from-2*mean[i])) - (proposedRates[i] - rates[i])
		if gain+old[i]-2*softplus[i] > bar[i] {
			eta[i], rates[i] = to, proposedRates[i]
		}
	}
}
