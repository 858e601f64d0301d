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
func (c *cells) centers(of *column, mean []float64, prior float64) {
	center, rates, curvature, slope := c.center, c.a, c.b, c.c
	weigh(center, prior, mean, 1, of.anchors)
	kernel.Affine(curvature, 1, of.counts, 0.5+prior)
	if kernel.Div(center, center, curvature); !of.sparse {
		return
	}
	// The step is (y - rate - prior (center - mean) - 0.3 rate/curvature)/curvature.
	kernel.Exp(rates, center)
	kernel.Affine(curvature, 1, rates, prior)
	kernel.Div(slope, rates, curvature)
	weigh(slope, -0.3, slope, -1, rates)
	addSlopes(slope, of.counts, center, mean, prior)
	kernel.Div(slope, slope, curvature)
	kernel.Axpy(center, 1, slope)
}

// mirror is step at under half the cost. It proposes the image of each η in a centre that does not depend
// on it. That map is its own inverse, so the ratio is that of the densities. The noise of successive draws
// then cancels, but its size hardly changes, which is left to step.
func (c *cells) mirror(rng *engine.Rand, eta, rates []float64, of *column, mean []float64, sd float64) {
	prior := 1 / (sd * sd)
	c.centers(of, mean, prior)
	weigh(c.proposed, 2, c.center, -1, eta)
	uniforms(rng, c.bar)
	kernel.Log(c.bar, c.bar)
	c.decide(eta, rates, of.counts, mean, prior)
}
