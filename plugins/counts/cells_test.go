package counts

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/nodes/layer"
)

// Each row is a chain of its own, which starts far out on the left, so the last draws are independent.
func TestCellsReachTheirLaw(t *testing.T) {
	const rows = 20_001
	for _, c := range []struct{ count, mean, sd float64 }{{0, 0, 1}, {0, 8, 3}, {0, -30, 5}, {1, -6, 2}, {4, 1, 0.05}, {30, 0, 1}, {1e9, 3, 1}} {
		start, reach := c.mean, 10*c.sd
		if c.count > 1000 {
			start, reach = math.Log(c.count), 10/math.Sqrt(c.count)
		}
		grid, weights := floats.Span(make([]float64, 4001), start-reach, start+reach), make([]float64, 4001)
		for i, x := range grid {
			weights[i] = c.count*x - math.Exp(x) - (x-c.mean)*(x-c.mean)/(2*c.sd*c.sd)
		}
		top := floats.Max(weights)
		for i, w := range weights {
			weights[i] = math.Exp(w - top)
		}
		center, sd := stat.PopMeanStdDev(grid, weights)

		filled := func(x float64) []float64 { return slices.Repeat([]float64{x}, rows) }
		of := &column{counts: filled(c.count), anchors: filled(anchor(c.count)), sparse: c.count < 2}
		rng, update, eta, rates, mean := engine.NewRand([2]uint64{1, 2}), newCells(rows), filled(center-6*sd), filled(0), filled(c.mean)
		check := func(after string) {
			first, second := filled(0), filled(0)
			for i, x := range eta {
				if first[i], second[i] = (x-center)/sd, (x-center)*(x-center)/(sd*sd); near.Off(rates[i], math.Exp(x), 1e-9*rates[i]) {
					t.Fatalf("%+v: the rate of %g is %g", c, x, rates[i])
				}
			}
			modeltest.Mean(t, fmt.Sprintf("%+v: the mean after %s", c, after), first, 0)
			modeltest.Mean(t, fmt.Sprintf("%+v: the variance after %s", c, after), second, 1)
		}
		for range 60 {
			update.step(rng, eta, rates, of.counts, mean, c.sd)
		}
		check("steps")
		update.mirror(rng, eta, rates, of, mean, c.sd)
		check("a mirror")
	}
}

func TestAStretchKeepsTheTotalRate(t *testing.T) {
	z := []float64{-1, 0.5, 2, -3, 9}
	n := &node{
		Rows: &layer.Rows{Latent: [][]float64{z}}, depths: []float64{0, 1, -1, 2, 0}, mean: make([]float64, 5), spare: make([]float64, 5),
		columns: []column{{counts: []float64{0, 3, 1, 0, 0}, total: 4, silent: []int{4}}},
	}
	total := func() (sum float64) {
		for i, x := range z[:4] {
			sum += math.Exp(x + n.depths[i])
		}
		return sum
	}
	rng, rate, gap, weight := engine.NewRand([2]uint64{1, 2}), total(), z[4]-z[0], 1.0
	for range 10 {
		factor := n.stretchColumn(rng, 0, 3, weight)
		gap, weight = gap*factor, weight/(factor*factor)
	}
	if weight == 1 || near.Off(total(), rate, 1e-9) || near.Off(z[4]-z[0], gap, 1e-9) {
		t.Errorf("the latents are %v, with the total rate %g; want %g, and %g between the ends", z, total(), rate, gap)
	}
}
