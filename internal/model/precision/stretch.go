package precision

import (
	"context"

	"github.com/wishbone/wishbone/engine"
)

// Stretcher is a layer whose data say something of the scale of its latents, but may say little.
type Stretcher interface {
	// Stretch multiplies the deviations of each latent column j by a factor c, which it stores. The caller then divides
	// row and column j of K by c. The step must be reversible for log c under the likelihood of the data times
	// exp(-dfs[j] log c - weights[j]/2c²), which is what remains of K's prior and of the latents' density.
	Stretch(ctx context.Context, rng *engine.Rand, dfs, weights, factors []float64) error
}
