package copula

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/near"
)

func TestALatentShowsTheValueOfTheNearestRow(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for levels := 1; levels < 20; levels++ {
		y, z := make([]float64, 40), make([]float64, 40)
		for i := range y {
			y[i] = float64(i % levels)
		}
		r := newRanking(y)
		for range 200 {
			r.drawScores(z, rng)
			latent, nearest := 1.5*rng.NormFloat64(), 0
			for i, x := range z {
				if math.Abs(x-latent) < math.Abs(z[nearest]-latent) {
					nearest = i
				}
			}
			if got := r.valueAt(z, latent); near.Off(got, y[nearest], 0) {
				t.Fatalf("%d levels: %g shows %g, want %g", levels, latent, got, y[nearest])
			}
		}
	}
}
