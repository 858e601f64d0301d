package regress_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/regress"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

// Where the data allow any latents, shifts alone must draw the slopes from their prior, and change no residual.
func TestShiftsFollowThePrior(t *testing.T) {
	covariates := &engine.Covariates{Names: []string{"q", "r"}, Terms: []int{0, 0}, Values: mat.NewDense(3, 2, []float64{0, 0, 1, 0, 0, 1})}
	m, rng := regress.New(covariates, []int{0, 1, 2}, 2, false, true), engine.NewRand([2]uint64{1, 2})
	k, z := [2][]float64{{2, -1}, {-1, 1}}, [2][]float64{{0, 0, 0}, {0, 0, 0}} // K⁻¹ has the rows (1, 1) and (1, 2)
	var squares, products, across []float64
	for range 30000 {
		for step := range 60 {
			m.Shift(rng, step%2, k[step%2], z[step%2], func([]float64) bool { return true })
		}
		slopes := func(j int) [2]float64 {
			return [2]float64{m.MeanAt(1, j) - m.MeanAt(0, j), m.MeanAt(2, j) - m.MeanAt(0, j)}
		}
		a, b := slopes(0), slopes(1)
		squares, products, across = append(squares, b[0]*b[0]), append(products, a[1]*b[1]), append(across, a[0]*a[1])
	}
	modeltest.Mean(t, "a slope's square", squares, 50)
	modeltest.Mean(t, "the product of two variables' slopes", products, 25)
	modeltest.Mean(t, "the product of one variable's slopes", across, 0)
	for row, latent := range z[1] {
		if near.Off(latent, m.MeanAt(row, 1), 1e-8) {
			t.Errorf("row %d has gained the residual %g", row, latent-m.MeanAt(row, 1))
		}
	}
}
