package counts

import (
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// mostMirrors is the share of its updates in which a column without zeros is mirrored.
const mostMirrors = 0.8

// anchor is h in the normal factor exp(hη - (y + ½)η²/2), which matches a count's likelihood at η = log(y + ½).
func anchor(y float64) float64 { return (y+0.5)*math.Log(y+0.5) - 0.5 }

// mirror is step at a third of the cost, for counts that are seldom zero. It proposes the image of each η in
// the centre of its normal approximation. That is its own inverse, so the ratio is that of the densities. The noise
// of successive draws then cancels, but its size hardly changes, which is left to step.
func (c *cells) mirror(rng *engine.Rand, eta, rates []float64, of *column, mean []float64, sd float64) {
	rows, prior := len(eta), 1/(sd*sd)
	rates, mean = rates[:rows], mean[:rows]
	counts, anchors := of.counts[:rows], of.anchors[:rows]
	proposed, proposedRates, bar := c.proposed[:rows], c.proposedRates[:rows], c.bar[:rows]
	for i, y := range counts {
		proposed[i] = 2*(anchors[i]+prior*mean[i])/(y+0.5+prior) - eta[i]
	}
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
