package copula

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

// ranking is all that the model knows of one column: which rows share a value, and
// the order of those levels.
type ranking struct {
	// sorted holds the observed rows by level. Level l starts at starts[l], and the
	// last of starts is len(sorted).
	sorted, starts []int
	missing        []int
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
			r.starts = append(r.starts, k)
		}
	}
	r.starts = append(r.starts, len(r.sorted))
	return r
}

func (r *ranking) levels() int { return len(r.starts) - 1 }

// rows returns the rows of the levels from first up to, but not including, end.
func (r *ranking) rows(first, end int) []int { return r.sorted[r.starts[first]:r.starts[end]] }

// top returns the largest latent value of a level.
func (r *ranking) top(z []float64, level int) float64 {
	top := math.Inf(-1)
	for _, i := range r.rows(level, level+1) {
		if z[i] > top {
			top = z[i]
		}
	}
	return top
}

// scores gives each observed row a normal quantile from within its level's share of
// the column, and each gap a standard normal draw.
func (r *ranking) scores(z []float64, rng *rand.Rand) {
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
}

// redraw is a Gibbs sweep over a column with z_i ~ N(mean_i, sd²) before truncation.
// The rows of a level are independent between the top of the level below and the
// bottom of the level above.
func (r *ranking) redraw(z, mean []float64, sd float64, random *stream) {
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
		random.fill(z, mean, r.rows(l, l+1), sd, lower, upper)
		lower = r.top(z, l)
	}
	for _, i := range r.missing {
		z[i] = mean[i] + sd*random.NormFloat64()
	}
}
