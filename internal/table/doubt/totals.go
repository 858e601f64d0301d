package doubt

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// constantRun finds a run of columns, all but a few at either end, whose sum hardly varies.
// It needs no regression, and so works with more columns than rows.
func constantRun(columns []Column) (from, to int, total float64) {
	const margin = 12
	n, p := min(len(columns[0].Values), 128), len(columns)
	// Running sums over the columns, in which a gap counts as 0.
	sums, variances, negatives := make([][]float64, p+1), make([]float64, p+1), make([]int, p+1)
	sums[0] = make([]float64, n)
	stride := len(columns[0].Values) / n
	values := make([]float64, n)
	for j, c := range columns {
		for i := range values {
			if values[i] = c.Values[i*stride]; math.IsNaN(values[i]) {
				values[i] = 0
			}
		}
		_, variance := spread(values)
		sums[j+1], variances[j+1], negatives[j+1] = floats.AddTo(make([]float64, n), sums[j], values), variances[j]+variance, negatives[j]
		if floats.Min(values) < 0 {
			negatives[j+1]++
		}
	}
	least := math.Inf(1)
	for a := range min(margin, p) {
		for b := p; b > p-margin && b >= a+max(3, n/4); b-- {
			mean, variance := spread(floats.SubTo(values, sums[b], sums[a]))
			share := variance / (variances[b] - variances[a])
			// Rounded shares are noisier, and are known by their total.
			whole := negatives[a] == negatives[b] && variance < 0.002*mean*mean && (math.Abs(mean-1) < 0.03 || math.Abs(mean-100) < 3)
			if variance < least && (share < 2e-4 || whole && share < 0.1) {
				from, to, total, least = a, b, mean, variance
			}
		}
	}
	return from, to, total
}

func sumDoubt(columns []Column, total float64) Doubt {
	all := names(columns)
	cure := "If they come from counts, fit those with --layer counts. Otherwise use the amounts from before they were made relative, or else the logarithm of each part's ratio to one reference part, which is then left out. Dropping a part alone leaves false edges."
	if !slices.ContainsFunc(columns, func(c Column) bool { return c.Tally.high.n > 2 }) {
		cure = "They look like indicators of one set of categories. Leave one out with " + excluding(all[len(all)-1]) + ", and ignore the edges among the others."
	}
	if whole := math.Round(total); math.Abs(total-whole) < 0.01*max(1, whole) {
		total = whole
	}
	return Doubt{constantSum, all, fmt.Sprintf("%s add up to %.6g, or nearly, in every row, as proportions, ranks and centred log-ratios do. One can rise only if others fall, which joins them all by false negative edges. %s", list(all), total+0, cure)}
}

// unevenDepth finds large counts that a factor of each row's own scales together.
func unevenDepth(columns []Column) []Doubt {
	counts := slices.DeleteFunc(slices.Clone(columns), func(c Column) bool { return !c.Integer || c.Tally.low.values[0] > 0 })
	// Codes, short scales and serial numbers beside the counts are no part of them.
	counts = slices.DeleteFunc(counts, func(c Column) bool {
		return c.Tally.high.n < 3 || c.Tally.low.values[0] < 0 && c.Tally.high.values[0] <= 10 || hasWord(c.Name, groupWords) || hasWord(c.Name, fillerWords)
	})
	n, p := len(columns[0].Values), float64(len(counts))
	if len(counts) < 5 || n < 10 {
		return nil
	}
	totals, logSums, means := make([]float64, n), make([]float64, n), make([]float64, len(counts))
	for j, c := range counts {
		means[j], _ = spread(c.Values)
	}
	depth := floats.Sum(means)
	if depth < min(10*p, 300) || !slices.ContainsFunc(counts, func(c Column) bool { return c.Tally.high.values[0] > 40 }) {
		return nil
	}
	cell := func(j, i int) float64 {
		if x := counts[j].Values[i]; !math.IsNaN(x) {
			return x
		}
		return means[j]
	}
	logs, apart := make([]float64, n), 0.0
	for j := range counts {
		for i := range n {
			totals[i] += cell(j, i)
			logs[i] = math.Log(1 + cell(j, i))
		}
		_, variance := spread(logs)
		apart += variance
		floats.Add(logSums, logs)
	}
	sorted := slices.Sorted(slices.Values(totals))
	low, high := sorted[n/10], sorted[n-1-n/10]
	// The totals must differ widely, and because the columns move together.
	if _, together := spread(logSums); high < 1.7*low || high-low < 8*math.Sqrt(depth) || together < min(2, 1+0.1*p)*apart {
		return nil
	}
	// Counts scatter more in deeper rows, as ratings and test scores do not.
	var shallow, deep []float64
	for i, total := range totals {
		scatter := 0.0
		for j, mean := range means {
			scatter += math.Abs(cell(j, i) - total*mean/depth)
		}
		if total <= sorted[n/3] {
			shallow = append(shallow, scatter)
		} else if total >= sorted[n-1-n/3] {
			deep = append(deep, scatter)
		}
	}
	if len(deep) == 0 || median(deep) < 1.2*median(shallow) || isBounded(counts) {
		return nil
	}
	all := names(counts)
	return []Doubt{{unevenTotals, all, fmt.Sprintf("%s look like counts whose row totals differ far more than chance allows (a tenth are up to %.0f, a tenth %.0f or more), as with uneven sequencing depth. The depth lifts all counts of a row together, which joins them by false positive edges. Fit them with --layer counts (in a spec, a layer of type = \"counts\"), which gives each row a depth of its own.", list(all), low, high)}}
}

// isBounded reports whether many columns end at one ceiling, as ratings do.
func isBounded(columns []Column) bool {
	ceiling, reached := 0.0, 0
	for _, c := range columns {
		if top := c.Tally.high.values[0]; top > ceiling {
			ceiling, reached = top, 1
		} else if top == ceiling {
			reached++
		}
	}
	return reached >= 3
}
