// Package gaussian provides the node type "gaussian": independent multivariate
// normal rows with a common precision matrix, observed or latent.
package gaussian

import (
	"context"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/model/precision"
	"github.com/wishbone/wishbone/internal/model/regress"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// Config is the node type "gaussian".
type Config struct {
	// Precision names the precision node.
	Precision string `toml:"precision"`
	// Observed names the data set, whose missing cells are sampled and summarised in
	// the table "imputed". Left out, the rows are latent.
	Observed string `toml:"observed"`
	// Mean is a number, a list with one for each variable, or an expression such as
	// "X %*% B". Left out, the mean of observed rows is unknown, and integrated out
	// under a flat prior, as are the coefficients of the data's covariates.
	Mean engine.Param `toml:"mean"`
	// Rows is the number of latent rows. By default it is that of the mean, or of a data
	// set that a child observes whole, or else the node is a single vector.
	Rows int `toml:"rows,positive"`
}

// Type returns "gaussian".
func (Config) Type() string { return "gaussian" }

// NewNode builds a node that is a [gwishart.Layer].
func (c Config) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	parent, err := scope.Parent("precision", c.Precision)
	if err != nil {
		return nil, err
	}
	k, ok := parent.(*gwishart.Node)
	if !ok {
		return nil, engine.KeyErrorf("precision", `%s is not a precision matrix; name a node with type = "gwishart"`, c.Precision)
	}
	var mean *expr.Expr
	if !c.Mean.IsZero() {
		if mean, err = expr.Compile(ctx, scope, "mean", c.Mean); err != nil {
			return nil, err
		}
	}
	if c.Observed == "" {
		return c.latent(scope, k, mean)
	}
	data, err := scope.Data("observed", c.Observed)
	if err != nil {
		return nil, err
	}
	if err := c.checkData(data, k.Info().Labels); err != nil {
		return nil, err
	}
	if covariates, err := regress.Of(ctx, data, c.Mean); err != nil {
		return nil, err
	} else if covariates != nil {
		return c.newAdjusted(ctx, scope, k, data, covariates)
	}
	p := len(data.Columns())
	if data.Missing() == 0 && (mean == nil || mean.Constant() && mean.SameInRows(p)) {
		return newSummarized(ctx, k, data, mean)
	}
	cells, err := expr.ReadCells(ctx, scope, "observed", c.Observed)
	if err != nil {
		return nil, err
	}
	n, err := newRows(k, cells.Shape, mean)
	if err != nil {
		return nil, err
	}
	return n, n.observe(ctx, scope.Name(), cells)
}

func (c Config) latent(scope engine.Scope, k *gwishart.Node, mean *expr.Expr) (engine.Node, error) {
	if mean == nil {
		return nil, engine.KeyErrorf("mean", `add observed = "..." to name the data, or, for latent rows, a mean such as 0 or a node's name`)
	}
	p := len(k.Info().Labels)
	shape := []int{c.Rows, p}
	if c.Rows == 0 && len(mean.Shape()) == 2 {
		shape[0] = mean.Shape()[0]
	} else if c.Rows == 0 {
		if shape = shape[1:]; scope.DataBelow() != nil && len(scope.DataBelow().Columns()) == p {
			shape = []int{scope.DataBelow().Rows(), p}
		}
	}
	if c.Rows < 0 || c.Rows > expr.MaxElements/p {
		return nil, engine.KeyErrorf("rows", "must be from 1 to %d, not %d", expr.MaxElements/p, c.Rows)
	}
	n, err := newRows(k, shape, mean)
	if err != nil {
		return nil, err
	}
	all := make([]int, p)
	for j := range all {
		all[j] = j
	}
	for row := range n.rows {
		n.incomplete = append(n.incomplete, gaps{row, all})
	}
	return n, nil
}

func (c Config) checkData(data *engine.Data, labels []string) error {
	if c.Rows != 0 && c.Rows != data.Rows() {
		return engine.KeyErrorf("rows", "%s has %d rows; leave this key out", c.Observed, data.Rows())
	}
	return precision.CheckColumns(data, c.Precision, labels)
}

// gaps lists the unknown columns of a row.
type gaps struct {
	row     int
	columns []int
}

// findGaps returns the rows that have any, with equal patterns next to each other.
func findGaps(values []float64, p int) (all []gaps) {
	for i, x := range values {
		if !math.IsNaN(x) {
			continue
		}
		if len(all) == 0 || all[len(all)-1].row != i/p {
			all = append(all, gaps{row: i / p})
		}
		last := &all[len(all)-1]
		last.columns = append(last.columns, i%p)
	}
	slices.SortStableFunc(all, func(a, b gaps) int { return slices.Compare(a.columns, b.columns) })
	return all
}
