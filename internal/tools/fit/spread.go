package fit

import (
	"context"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/table"
)

// leastSpread keeps the scale above zero for counts that vary no more than Poisson noise.
const leastSpread = 0.05

// chooseCountScale does for latents what standardising does for data. Were the scale far above
// their variance, the prior would expect such small edges that no data could rule one out.
func (c *Choice) chooseCountScale(ctx context.Context, t *table.Table) error {
	if c.Scale != "" {
		return nil
	}
	values, err := t.Values(ctx)
	if err != nil {
		return err
	}
	c.Scale = number(strconv.FormatFloat(latentSpread(values), 'g', 2, 64))
	c.say("spread", "a typical column's log abundance has a variance of roughly %s, which is taken as the prior's scale (--scale)", c.Scale)
	return nil
}

// latentSpread estimates the median over columns of the latent variance σ². If y is Poisson-lognormal with
// mean m, then E y(y-1) = m² exp(σ²). Cells are weighted by 1/(1+m)², so that no deep row decides alone.
func latentSpread(y *mat.Dense) float64 {
	_, p := y.Dims()
	depths := roughDepths(y)
	var spreads []float64
	for j := range p {
		var pairs, expected float64
		level := columnLevel(y, j, depths)
		for i, depth := range depths {
			if x, m := y.At(i, j), depth*level; !math.IsNaN(x) {
				pairs, expected = pairs+x*(x-1)/((1+m)*(1+m)), expected+m*m/((1+m)*(1+m))
			}
		}
		if pairs > 0 {
			spreads = append(spreads, math.Log(pairs/expected))
		}
	}
	if spreads == nil {
		return 1 // zeros and ones say nothing of it
	}
	slices.Sort(spreads)
	return max(spreads[len(spreads)/2], leastSpread)
}

// roughDepths are row totals in which each column has the weight 1/(1 + its mean), so that no abundant one decides alone.
func roughDepths(y *mat.Dense) []float64 {
	n, p := y.Dims()
	depths, expected, ones := make([]float64, n), make([]float64, n), slices.Repeat([]float64{1}, n)
	for j := range p {
		mean := columnLevel(y, j, ones)
		for i := range n {
			if x := y.At(i, j); !math.IsNaN(x) {
				depths[i], expected[i] = depths[i]+x/(1+mean), expected[i]+mean/(1+mean)
			}
		}
	}
	for i := range depths {
		if expected[i] > 0 {
			depths[i] /= expected[i]
		}
	}
	return depths
}

// columnLevel is a column's count for each unit of depth.
func columnLevel(y *mat.Dense, j int, depths []float64) float64 {
	var total, depth float64
	for i, d := range depths {
		if x := y.At(i, j); !math.IsNaN(x) {
			total, depth = total+x, depth+d
		}
	}
	if depth == 0 {
		return 0
	}
	return total / depth
}
