package copula

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mathext"
)

// ranking is all that the model knows of one column: which rows share a value, and
// the order of those levels.
type ranking struct {
	// sorted holds the observed rows by level. Level l starts at starts[l], and the
	// last of starts is len(sorted).
	sorted, starts []int
	missing        []int
	// values holds what each level shows in the data.
	values []float64
	// tops holds each level's row with the largest latent. A move that keeps the order of all latents keeps them.
	tops []int
}

func newRanking(column []float64) ranking {
	var r ranking
	for i, y := range column {
		if math.IsNaN(y) {
			r.missing = append(r.missing, i)
		} else {
			r.sorted = append(r.sorted, i)
		}
	}
	slices.SortFunc(r.sorted, func(a, b int) int { return cmp.Or(cmp.Compare(column[a], column[b]), a-b) })
	for k, i := range r.sorted {
		if k == 0 || column[i] != column[r.sorted[k-1]] {
			r.starts, r.values = append(r.starts, k), append(r.values, column[i])
		}
	}
	r.starts, r.tops = append(r.starts, len(r.sorted)), make([]int, len(r.values))
	return r
}

func (r *ranking) levels() int { return len(r.starts) - 1 }

// rows returns the rows of the levels from first up to, but not including, end.
func (r *ranking) rows(first, end int) []int { return r.sorted[r.starts[first]:r.starts[end]] }

// topRow returns the row with the largest latent value of a level.
func (r *ranking) topRow(z []float64, level int) int {
	rows := r.rows(level, level+1)
	row, top := rows[0], z[rows[0]]
	for _, i := range rows[1:] {
		if z[i] > top {
			row, top = i, z[i]
		}
	}
	return row
}

func (r *ranking) findTops(z []float64) {
	for l := range r.tops {
		r.tops[l] = r.topRow(z, l)
	}
}

// valueAt returns the value that a latent would show: that of the observed row whose latent is nearest.
func (r *ranking) valueAt(z []float64, latent float64) float64 {
	level := sort.Search(r.levels()-1, func(l int) bool { return z[r.tops[l]] >= latent })
	if level == 0 {
		return r.values[0]
	}
	// The level below wins unless some row of this one is as near, and most often one of the first few is.
	reach := 2*latent - z[r.tops[level-1]]
	for _, i := range r.rows(level, level+1) {
		if z[i] <= reach {
			return r.values[level]
		}
	}
	return r.values[level-1]
}

// drawScores gives each observed row a normal quantile from within its level's share of
// the column, and each gap a standard normal draw.
func (r *ranking) drawScores(z []float64, rng *rand.Rand) {
	for l := range r.levels() {
		rows := r.rows(l, l+1)
		for _, i := range rows {
			rank := float64(r.starts[l]) + 0.5 + float64(len(rows))*rng.Float64()
			z[i] = mathext.NormalQuantile(rank / float64(len(r.sorted)+1))
		}
	}
	for _, i := range r.missing {
		z[i] = rng.NormFloat64()
	}
	r.findTops(z)
}

// redraw is a Gibbs sweep over a column with z_i ~ N(mean_i, sd²) before truncation.
// The rows of a level are independent between the top of the level below and the
// bottom of the level above.
func (r *ranking) redraw(z, mean []float64, sd float64, sampler *truncatedSampler) {
	lower := math.Inf(-1)
	for l := range r.levels() {
		upper := math.Inf(1)
		if l+1 < r.levels() {
			for _, i := range r.rows(l+1, l+2) {
				if z[i] < upper {
					upper = z[i]
				}
			}
		}
		sampler.fill(z, mean, r.rows(l, l+1), sd, lower, upper)
		r.tops[l] = r.topRow(z, l)
		lower = z[r.tops[l]]
	}
	for _, i := range r.missing {
		z[i] = mean[i] + sd*sampler.NormFloat64()
	}
}
