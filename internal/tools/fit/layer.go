package fit

import (
	"slices"

	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/internal/output/describe"
	"github.com/wishbone/wishbone/internal/table"
)

const (
	// ordinalLevels is the most distinct values that a column may have and count as ordinal.
	ordinalLevels = 10
	// A tie is heavy if one value fills this share of a column, and at least leastTied cells. A normal
	// variable that is rounded to ten values has a share of about a quarter, and finer ones less.
	heavyShare, leastTied = 0.25, 10
)

// isOrdinal asks for repeats, so that a short column of measurements is not taken for ratings.
func isOrdinal(c table.Column, rows int) bool {
	return c.Levels >= 2 && c.Levels <= ordinalLevels && rows-c.Missing >= 3*c.Levels
}

// hasHeavyTie finds a floor, a ceiling or a mass of zeros, which weakens the edges of a Gaussian model.
// At an end of the range, where rounding cannot explain it, half the share is enough.
func hasHeavyTie(c table.Column, rows int) bool {
	share := heavyShare
	if c.Mode == c.Min || c.Mode == c.Max {
		share /= 2
	}
	return c.Levels >= 2 && c.Tied >= leastTied && float64(c.Tied) >= share*float64(rows-c.Missing)
}

func (c *Choice) chooseLayer(t *table.Table) {
	var ordinal, declared, tied []string
	var example table.Column
	for _, column := range t.Columns {
		if isOrdinal(column, t.Rows) {
			ordinal = append(ordinal, column.Name)
		} else if slices.Contains(c.Ordinal, column.Name) {
			declared = append(declared, column.Name)
		} else if hasHeavyTie(column, t.Rows) {
			if tied = append(tied, column.Name); column.Tied > example.Tied {
				example = column
			}
		}
	}
	switch {
	case c.Layer == counts:
		c.say("layer", "counts, as asked: Poisson counts over a latent network")
		return
	case c.Layer != "":
		c.say("layer", "%s, as asked", c.Layer)
	case ordinal != nil:
		c.Layer = "copula"
		c.say("layer", "copula, because of %s with at most %d values, such as %q", describe.Count(len(ordinal), "column"), ordinalLevels, ordinal[0])
	case declared != nil:
		c.Layer = "copula"
		c.say("layer", "copula, because of %s of ordered categories, such as %q", describe.Count(len(declared), "column"), declared[0])
	case tied != nil:
		c.Layer = "copula"
		c.say("layer", "copula, because of a heavy tie in %s, such as %q, which is %g in %.0f%% of the rows",
			describe.Count(len(tied), "column"), example.Name, example.Mode, 100*float64(example.Tied)/float64(t.Rows-example.Missing))
	default:
		c.Layer = "gaussian"
		c.say("layer", "gaussian, because no column is ordinal, binary or heavily tied")
	}
	c.sayCategories(t)
}

// sayCategories points out the columns whose numbers might be mere codes. Two values are in order either way.
func (c *Choice) sayCategories(t *table.Table) {
	var names []string
	for j, column := range t.Columns {
		if isOrdinal(column, t.Rows) && column.Integer && column.Levels > 2 && !t.FromWords(j) {
			names = append(names, column.Name)
		}
	}
	taken := "quantities"
	if c.Layer == "copula" {
		taken = "ordered categories"
	}
	if names != nil {
		c.say("categories", "the numbers in %s are taken as %s. A code with no order, such as a region, would give false edges: adjust for it with --factor, compare its values with --group, or leave it out with --exclude",
			suggest.List(names), taken)
	}
}
