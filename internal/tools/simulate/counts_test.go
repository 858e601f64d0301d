package simulate

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

func countsAndLatents(t *testing.T, p, n int, c Counts) (counts, latents *mat.Dense) {
	t.Helper()
	truth, err := New(t.Context(), Design{Graph: "cycle", Variables: p, Precision: "bounded", Seed: 1})
	modeltest.Must(t, err)
	var y, z strings.Builder
	_, err = truth.WriteCounts(t.Context(), &y, &z, n, c)
	modeltest.Must(t, err)
	parse := func(text string) *mat.Dense {
		var cells []float64
		for _, cell := range strings.Fields(strings.ReplaceAll(text, ",", " "))[p:] {
			x, err := strconv.ParseFloat(cell, 64)
			modeltest.Must(t, err)
			cells = append(cells, x)
		}
		return mat.NewDense(n, p, cells)
	}
	return parse(y.String()), parse(z.String())
}

func TestCountsHaveTheStatedMean(t *testing.T) {
	const p, n = 5, 10000
	counts, _ := countsAndLatents(t, p, n, Counts{MeanCount: 3, DepthRatio: 20})
	means := make([]float64, n)
	for i := range means {
		means[i] = stat.Mean(counts.RawRowView(i), nil)
	}
	if mean, sd := stat.MeanStdDev(means, nil); near.Off(mean, 3, 4*sd/math.Sqrt(n)) {
		t.Errorf("the mean count is %g", mean)
	}
}

// Counts this large have next to no noise, so log y - z is a row's log depth plus a column's level.
func TestCountsAreTheLatentsAtADepth(t *testing.T) {
	const n = 1000
	counts, latents := countsAndLatents(t, 5, n, Counts{MeanCount: 1e9, DepthRatio: 20})
	depths, gaps := make([]float64, n), make([]float64, n)
	for i := range n {
		depths[i] = math.Log(counts.At(i, 0)) - latents.At(i, 0)
		gaps[i] = math.Log(counts.At(i, 4)) - latents.At(i, 4) - depths[i]
	}
	// The range of n uniform draws falls short by 1% with probability 0.0005.
	if span := floats.Max(depths) - floats.Min(depths); near.Off(span, math.Log(20), 0.03) || stat.StdDev(gaps, nil) > 1e-3 {
		t.Errorf("the log depths span %g, and differ between columns by %g", span, stat.StdDev(gaps, nil))
	}
}
