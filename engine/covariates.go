package engine

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Covariates are the columns that the keys adjust and factor of a data set name, as numbers.
type Covariates struct {
	// Names has one for each column of Values, such as "age" or "site=b vs a".
	Names []string
	// Terms numbers the column of the file that each comes from. The indicators of a factor are adjacent, and share a number.
	Terms []int
	// Values has a row for each observation, in the units of the file. It has no gaps, and
	// with a constant column beside it, it has full rank.
	Values *mat.Dense
}

// Covariates returns nil for a data set that has none. A node that calls it undertakes to
// adjust for them: a model in which none does is refused. A [DataSource] with covariates has this method too.
func (d *Data) Covariates(ctx context.Context) (*Covariates, error) {
	if source, ok := d.source.(interface {
		Covariates(context.Context) (*Covariates, error)
	}); ok {
		return source.Covariates(ctx)
	}
	if d.covariates != nil {
		d.adjusted.Store(true)
	}
	return d.covariates, nil
}

// checkAdjusted refuses covariates that would be ignored.
func (p *Plan) checkAdjusted() error {
	for _, data := range p.Data {
		user := slices.IndexFunc(p.Nodes, func(n PlannedNode) bool { return slices.Contains(n.Data, data.Name()) })
		if data.covariates != nil && !data.adjusted.Load() && user >= 0 {
			return &SpecError{Section: "data." + data.Name(), Err: fmt.Errorf("this data set has covariates, but the node %s cannot adjust for them; "+
				"observe it with a gaussian, studentt or copula node, or remove the keys adjust and factor", p.Nodes[user].Name)}
		}
	}
	return nil
}
