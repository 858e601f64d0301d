package layer

import (
	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/slicer"
)

// Slice takes one step of slice sampling (Neal 2003) from x, for a parameter of the
// layer's own. The log density need not be normalised, and is -Inf outside its support.
// Any positive width that does not depend on x is exact; a few standard deviations is fastest.
// Slice reports false if x has no density and it finds no point that has.
func Slice(rng *engine.Rand, x, width float64, logDensity func(float64) float64) (next float64, ok bool) {
	return slicer.Step(rng.Rand, x, width, logDensity)
}
