package diag

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mathext"
)

const (
	digitBits = 11
	digitMask = 1<<digitBits - 1
	digits    = (64 + digitBits - 1) / digitBits

	// radixFrom is the length from which a radix sort repays the set-up of its counters.
	radixFrom = 256
)

// argsort returns the indices of x in ascending order of value. x holds no NaN.
func argsort(x []float64) []uint32 {
	order := make([]uint32, len(x))
	for i := range order {
		order[i] = uint32(i)
	}
	if len(x) < radixFrom {
		slices.SortFunc(order, func(i, j uint32) int { return cmp.Compare(x[i], x[j]) })
		return order
	}
	var counts [digits][digitMask + 1]uint32
	for _, v := range x {
		key := sortKey(v)
		for d := range counts {
			counts[d][key&digitMask]++
			key >>= digitBits
		}
	}
	spare := make([]uint32, len(x))
	for d := range counts {
		next, shift := &counts[d], uint(d*digitBits)
		if int(next[sortKey(x[0])>>shift&digitMask]) == len(x) {
			continue // all values share this digit, as small whole numbers do most of theirs
		}
		var start uint32
		for digit, count := range next {
			next[digit], start = start, start+count
		}
		for _, i := range order {
			digit := sortKey(x[i]) >> shift & digitMask
			spare[next[digit]] = i
			next[digit]++
		}
		order, spare = spare, order
	}
	return order
}

// sortKey maps floats to integers of the same order.
func sortKey(v float64) uint64 {
	bits := math.Float64bits(v)
	return bits ^ (uint64(int64(bits)>>63) | 1<<63)
}

// dropMiddles removes, in place, the values whose index is n or more.
func dropMiddles(sorted []float64, order []uint32, n int) ([]float64, []uint32) {
	kept := 0
	for k, i := range order {
		if int(i) < n {
			sorted[kept], order[kept] = sorted[k], i
			kept++
		}
	}
	return sorted[:kept], order[:kept]
}

// fold returns the distances from the median in ascending order, with their indices. Each side of the
// median is in order already, so a merge does for a second sort. It overwrites scratch and sorted.
func fold(scratch, sorted []float64, order []uint32, median float64) ([]float64, []uint32) {
	folded := make([]uint32, len(order))
	above := sort.SearchFloat64s(sorted, median)
	below := above - 1
	for k := range folded {
		if below < 0 || above < len(sorted) && sorted[above]-median <= median-sorted[below] {
			scratch[k], folded[k] = sorted[above]-median, order[above]
			above++
		} else {
			scratch[k], folded[k] = median-sorted[below], order[below]
			below--
		}
	}
	copy(sorted, scratch)
	return sorted, folded
}

// normalScores gives Φ⁻¹((rank - 3/8) / (n + 1/4)) for an even number n of values. Scores are symmetric,
// so it remembers those of the lower half of the ranks; zero marks one not yet computed.
type normalScores []float64

func newNormalScores(n int) normalScores { return make(normalScores, n/2) }

func (s normalScores) compute(rank float64) float64 {
	return mathext.NormalQuantile((rank - 0.375) / (float64(2*len(s)) + 0.25))
}

// untied returns the score of the value at position k, counted from 0.
func (s normalScores) untied(k int) float64 {
	sign := 1.0
	if k >= len(s) {
		k, sign = 2*len(s)-1-k, -1
	}
	if s[k] == 0 {
		s[k] = s.compute(float64(k + 1))
	}
	return sign * s[k]
}

// scatter writes the score of sorted[k] to dst[order[k]]. Ties share their average rank.
func (s normalScores) scatter(dst, sorted []float64, order []uint32) {
	for start := 0; start < len(sorted); {
		end := start + 1
		for end < len(sorted) && sorted[end] == sorted[start] {
			end++
		}
		var score float64
		if end == start+1 {
			score = s.untied(start)
		} else {
			score = s.compute(float64(start+1+end) / 2)
		}
		for _, i := range order[start:end] {
			dst[i] = score
		}
		start = end
	}
}
