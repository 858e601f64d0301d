package fit

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/internal/output/describe"
	"github.com/wishbone/wishbone/internal/table"
)

func (c *Choice) checkCovariates() error {
	named := slices.Concat(c.Table.Adjust, c.Table.Factor)
	switch {
	case len(named) == 0:
		return nil
	case c.Table.N > 0:
		return errors.New("a covariance matrix (--n) has no rows to adjust, so it takes neither --adjust nor --factor; fit the rows, or keep the covariates as variables")
	case c.Layer == "dpmixture":
		return errors.New("--layer dpmixture cannot adjust for covariates; leave out --adjust and --factor, or choose another layer")
	case c.Group != "" && slices.Contains(named, c.Group):
		return fmt.Errorf("%q is both the group and a covariate; each group has its own means already, so leave it out of --adjust and --factor", c.Group)
	}
	return nil
}

// chooseCovariates says what is adjusted for, and names each column in the options, so that every group reads it in the same way.
func (c *Choice) chooseCovariates(t *table.Table) {
	c.Table.Adjust, c.Table.Factor = nil, nil
	var described []string
	for _, covariate := range t.Covariates {
		if covariate.Levels == nil {
			c.Table.Adjust, described = append(c.Table.Adjust, covariate.Name), append(described, covariate.Name)
			continue
		}
		c.Table.Factor = append(c.Table.Factor, covariate.Name)
		described = append(described, fmt.Sprintf("%s (%s, against %s)", covariate.Name, describe.Count(len(covariate.Levels), "level"), covariate.Levels[0]))
	}
	if t.Design == nil {
		return
	}
	where := "in the model"
	if c.Group != "" {
		where = "in each group"
	}
	c.say("covariates", "%s, regressed out %s; see coefficients.csv", strings.Join(described, ", "), where)
	var codes []string
	for k, name := range t.Design.Names {
		if slices.Contains(c.Table.Adjust, name) && looksLikeCodes(t.Design, k) {
			codes = append(codes, name)
		}
	}
	if codes != nil {
		c.say("slopes", "the numbers in %s are taken as quantities, with one slope. If they are codes with no order, name the column with --factor", suggest.List(codes))
	}
}

// looksLikeCodes finds a few whole numbers. Two values are a quantity and a factor alike.
func looksLikeCodes(d *table.Design, k int) bool {
	var seen []float64
	rows, _ := d.Values.Dims()
	for i := range rows {
		if x := d.Values.At(i, k); !slices.Contains(seen, x) {
			if seen = append(seen, x); len(seen) > ordinalLevels || x != float64(int(x)) {
				return false
			}
		}
	}
	return len(seen) > 2
}
