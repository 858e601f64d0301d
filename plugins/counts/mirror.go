package counts

import (
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// mirrorShare is the share of a column's updates that are by mirror.
const mirrorShare = 0.85

// anchor is h in the normal factor exp(hη - (y + ½)η²/2), which matches a count's likelihood at η = log(y + ½).
func anchor(y float64) float64 { return (y+0.5)*math.Log(y+0.5) - 0.5 }

// centers stores the mean of each η under the anchors and a prior of the given precision. A zero has no peak for an
// anchor to match, so a sparse column adds a Newton step, aimed a little below the mode, where the skew puts the mass.
func (c *column) centers(dst, work, mean []float64, prior float64) {
	counts, anchors := c.counts[:len(dst)], c.anchors[:len(dst)]
	work, mean = work[:len(dst)], mean[:len(dst)]
	for i, y := range counts {
		dst[i] = (anchors[i] + prior*mean[i]) / (y + 0.5 + prior)
	}
	if !c.sparse {
		return
	}
	kernel.Exp(work, dst)
	for i, rate := range work {
		variance := 1 / (rate + prior)
		dst[i] += variance * (counts[i] - rate - prior*(dst[i]-mean[i]) - 0.3*rate*variance)
	}
}

// mirror is step at under half the cost. It proposes the image of each η in a centre that does not depend
// on it. That map is its own inverse, so the ratio is that of the densities. The noise of successive draws
// then cancels, but its size hardly changes, which is left to step.
func (c *cells) mirror(rng *engine.Rand, eta, rates []float64, of *column, mean []float64, sd float64) {
	rows, prior := len(eta), 1/(sd*sd)
	rates, mean = rates[:rows], mean[:rows]
	counts := of.counts[:rows]
	proposed, proposedRates, bar := c.proposed[:rows], c.proposedRates[:rows], c.bar[:rows]
	of.centers(proposed, rates, mean, prior)
	kernel.Combine(proposed, 2, proposed, []float64{-1}, eta, rows)
	for i := 0; i < rows; i += 2 {
		bits := rng.Uint64()
		bar[i], bar[min(i+1, rows-1)] = float64(uint32(bits)), float64(uint32(bits>>32))
	}
	kernel.Affine(bar, 0x1p-32, bar, 0x1p-33)
	kernel.Log(bar, bar)
	kernel.Exp(proposedRates, proposed)
	kernel.Exp(rates, eta)
	for i, from := range eta {
		to := proposed[i]
		if (to-from)*(counts[i]-prior/2*(to+from-2*mean[i]))-(proposedRates[i]-rates[i]) > bar[i] {
			eta[i], rates[i] = to, proposedRates[i]
		}
	}
}
