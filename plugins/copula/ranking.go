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
	// order holds the observed rows by level, and then the missing ones. Level l starts
	// at the place starts[l], and the missing rows at the last of starts.
	order  []int32
	starts []int
	// singles holds the places of the levels that have one row, as have both their neighbours: most
	// of a continuous column. others holds the remaining levels. Each is split by the level's parity.
	singles, others [2][]int
	// values holds what each level shows in the data.
	values []float64
	// tops holds the place of each level's largest latent. A move that keeps the order of all
	// latents keeps them. That of the last level bounds nothing, and may be out of date.
	tops []int
	// lows holds a row of each level that was low when last looked at. It saves time, and changes no result.
	lows []int32
}

func newRanking(column []float64) ranking {
	var r ranking
	var missing []int32
	for i, y := range column {
		if math.IsNaN(y) {
			missing = append(missing, int32(i))
		} else {
			r.order = append(r.order, int32(i))
		}
	}
	slices.SortFunc(r.order, func(a, b int32) int { return cmp.Or(cmp.Compare(column[a], column[b]), int(a-b)) })
	for k, i := range r.order {
		if k == 0 || column[i] != column[r.order[k-1]] {
			r.starts, r.values = append(r.starts, k), append(r.values, column[i])
		}
	}
	r.starts, r.order = append(r.starts, len(r.order)), append(r.order, missing...)
	r.tops = make([]int, len(r.values))
	for l := range r.tops {
		r.lows = append(r.lows, r.rows(l)[0])
		if l > 0 && l+1 < r.levels() && r.starts[l+2]-r.starts[l-1] == 3 {
			r.singles[l%2] = append(r.singles[l%2], r.starts[l])
		} else {
			r.others[l%2] = append(r.others[l%2], l)
		}
	}
	return r
}

func (r *ranking) levels() int { return len(r.starts) - 1 }

func (r *ranking) observed() int { return r.starts[r.levels()] }

func (r *ranking) rows(level int) []int32 { return r.order[r.starts[level]:r.starts[level+1]] }

func (r *ranking) missing() []int32 { return r.order[r.observed():] }

// findTops takes a column in the order of the rows.
func (r *ranking) findTops(z []float64) {
	for l := range r.tops {
		top := r.starts[l]
		for k := top + 1; k < r.starts[l+1]; k++ {
			if z[r.order[k]] > z[r.order[top]] {
				top = k
			}
		}
		r.tops[l] = top
	}
}

// holds reports whether latents, in the order of the rows, agree with the ranking.
func (r *ranking) holds(z []float64) bool {
	top := math.Inf(-1)
	for l := range r.levels() {
		below := top
		for _, i := range r.rows(l) {
			if z[i] <= below {
				return false
			} else if z[i] > top {
				top = z[i]
			}
		}
	}
	return true
}

// valueAt returns the value that a latent would show: that of the observed row whose latent is nearest.
func (r *ranking) valueAt(z []float64, latent float64) float64 {
	level := 0 // the first whose top is not below the latent, by a bisection that has no branch to mispredict
	for size := r.levels(); size > 1; size -= size / 2 {
		below := int(math.Float64bits(z[r.order[r.tops[level+size/2-1]]]-latent) >> 63)
		level += below * (size / 2)
	}
	if level == 0 {
		return r.values[0]
	}
	// The level below wins unless some row of this one is as near, and most often the last one that was is.
	reach := 2*latent - z[r.order[r.tops[level-1]]]
	if z[r.lows[level]] <= reach {
		return r.values[level]
	}
	for _, i := range r.rows(level) {
		if z[i] <= reach {
			r.lows[level] = i
			return r.values[level]
		}
	}
	return r.values[level-1]
}

// drawScores gives each observed row a normal quantile from within its level's share of
// the column, and each gap a standard normal draw.
func (r *ranking) drawScores(z []float64, rng *rand.Rand) {
	for l := range r.levels() {
		rows := r.rows(l)
		for _, i := range rows {
			rank := float64(r.starts[l]) + 0.5 + float64(len(rows))*rng.Float64()
			z[i] = mathext.NormalQuantile(rank / float64(r.observed()+1))
		}
	}
	for _, i := range r.missing() {
		z[i] = rng.NormFloat64()
	}
	r.findTops(z)
}
