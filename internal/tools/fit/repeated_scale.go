package fit

import (
	"cmp"
	"context"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/wishbone/wishbone/internal/table"
)

// leastShare of a column's variance keeps a level's scale above zero, as for data that are centred on each subject.
const leastShare = 1e-4

// levelScales are the diagonals of the prior's scale, within subjects and between them.
type levelScales struct{ within, between []float64 }

// chooseLevelScales does for each level what standardising does for independent rows. A level may hold a
// small share of a column's variance, and under a scale far above that share every edge of the column is too likely.
func (c *Choice) chooseLevelScales(ctx context.Context, t *table.Table) error {
	if !c.hasMeans || c.Scale == learn {
		return nil
	}
	values, err := t.Values(ctx)
	if err != nil {
		return err
	}
	codes := make([]int, t.Rows)
	if c.Group != "" {
		if codes, _, err = t.Factor(ctx, c.Group); err != nil {
			return err
		}
	}
	multiple, err := strconv.ParseFloat(cmp.Or(c.Scale, "1"), 64)
	if err != nil {
		return err
	}
	for i := range c.groups {
		bySubject := make([][]int, len(t.Occasions.Subjects))
		for row, subject := range t.Occasions.Subject {
			if c.Group == "" || codes[row] == i+1 {
				bySubject[subject] = append(bySubject[subject], row)
			}
		}
		scales := &c.groups[i].scales
		for j := range t.Columns {
			within, between, total := levelVariances(values, j, bySubject)
			unit := multiple
			if c.Table.Transform == "standardize" || c.Table.Transform == "rank-normal" {
				unit /= total // each group is transformed on its own
			}
			scales.within, scales.between = append(scales.within, within*unit), append(scales.between, between*unit)
		}
	}
	c.say("spread", "each level's prior is scaled to its own variances: of the rows about their subjects' means, and of those means")
	return nil
}

// levelVariances gives a column's variance about its subjects' observed means, that of those means, and the whole.
// The second includes their noise, which keeps it away from zero where subjects do not differ.
func levelVariances(y *mat.Dense, j int, bySubject [][]int) (within, between, total float64) {
	var cells, means []float64
	for _, rows := range bySubject {
		first := len(cells)
		for _, row := range rows {
			if x := y.At(row, j); !math.IsNaN(x) {
				cells = append(cells, x)
			}
		}
		if own := cells[first:]; len(own) > 0 {
			means = append(means, stat.Mean(own, nil))
			within += stat.PopVariance(own, nil) * float64(len(own))
		}
	}
	if total = stat.Variance(cells, nil); !(total > 0) {
		return 1, 1, 1 // reading the group's rows refuses such a column
	}
	usable := func(variance float64) float64 {
		if math.IsNaN(variance) {
			return total
		}
		return max(variance, leastShare*total)
	}
	return usable(within / float64(len(cells)-len(means))), usable(stat.Variance(means, nil)), total
}

// writeLevelWishart writes the plain prior where there is no diagonal.
func (c *Choice) writeLevelWishart(s *specText, diagonal []float64, comment string) {
	if diagonal == nil {
		c.writeWishart(s)
		return
	}
	var numbers []string
	for _, x := range diagonal {
		numbers = append(numbers, number(strconv.FormatFloat(x, 'g', 2, 64)))
	}
	s.key("df", c.df(), "")
	s.key("scale", "["+strings.Join(numbers, ", ")+"]", comment)
}
