// Package gaussian provides the node type "gaussian": independent multivariate
// normal rows with a common precision matrix.
package gaussian

import (
	"context"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/kernel"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// Config is the node type "gaussian".
type Config struct {
	// Precision names the precision node.
	Precision string `toml:"precision"`
	// Observed names the data set.
	Observed string `toml:"observed"`
	// Mean is a number, or a list with one for each variable. Left out, the mean
	// is unknown, and integrated out under a flat prior.
	Mean engine.Param `toml:"mean"`
}

// Type returns "gaussian".
func (Config) Type() string { return "gaussian" }

// NewNode builds a node that is a [gwishart.Layer].
func (c Config) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	parent, err := scope.Parent("precision", c.Precision)
	if err != nil {
		return nil, err
	}
	precision, ok := parent.(*gwishart.Node)
	if !ok {
		return nil, engine.KeyErrorf("precision", `%s is not a precision matrix; name a node with type = "gwishart"`, c.Precision)
	}
	data, err := scope.Data("observed", c.Observed)
	if err != nil {
		return nil, err
	}
	if err := c.checkData(data, precision.Info().Labels); err != nil {
		return nil, err
	}
	center, scatter, err := data.Moments(ctx)
	if err != nil {
		return nil, err
	}
	rows, p := float64(data.Rows()), len(center)
	n := &summarized{precision: precision, value: engine.NewValue(0), count: rows, scatter: scatter}
	if c.Mean.IsZero() {
		n.count, n.constant = rows-1, -float64(p)/2*math.Log(rows)
		return n, nil
	}
	offset, err := c.mean(p)
	if err != nil {
		return nil, err
	}
	kernel.Axpy(offset, -1, center)
	n.scatter = mat.NewSymDense(p, nil)
	n.scatter.SymRankOne(scatter, rows, mat.NewVecDense(p, offset))
	return n, nil
}

func (c Config) checkData(data *engine.Data, labels []string) error {
	columns := data.Columns()
	if len(columns) != len(labels) {
		return engine.KeyErrorf("observed", "%s has %d columns, but %s has %d variables; select columns, or change the graph's variables",
			c.Observed, len(columns), c.Precision, len(labels))
	}
	for i, column := range columns {
		if number := strconv.Itoa(i + 1); column != labels[i] && column != number && labels[i] != number {
			return engine.KeyErrorf("observed", "column %d of %s is %q, but that variable of %s is %q; list the same names in the same order",
				i+1, c.Observed, column, c.Precision, labels[i])
		}
	}
	if data.Missing() > 0 {
		return engine.KeyErrorf("observed", `%s has %d missing cells; set missing = "drop" on the data`, c.Observed, data.Missing())
	}
	return nil
}

func (c Config) mean(p int) ([]float64, error) {
	items, ok := c.Mean.List()
	if !ok {
		items = slices.Repeat([]engine.Param{c.Mean}, p)
	}
	var mean []float64
	for _, item := range items {
		if x, ok := item.Number(); ok && !math.IsNaN(x) && !math.IsInf(x, 0) {
			mean = append(mean, x)
		}
	}
	if len(items) != p || len(mean) != p {
		return nil, engine.KeyErrorf("mean", "must be a number or a list of %d numbers, not %v", p, c.Mean)
	}
	return mean, nil
}

// summarized is complete data with a constant or integrated mean. Only their
// sufficient statistics are kept.
type summarized struct {
	precision       *gwishart.Node
	value           *engine.Value
	count, constant float64
	scatter         *mat.SymDense
}

func (n *summarized) Value() *engine.Value { return n.value }

func (n *summarized) Info() engine.NodeInfo {
	return engine.NodeInfo{Labels: n.precision.Info().Labels, Observed: true, Fixed: true}
}

func (n *summarized) Scatter() (count float64, scatter *mat.SymDense) { return n.count, n.scatter }

func (n *summarized) LogDensity() float64 {
	k, u := n.precision.Value().Data(), n.scatter.RawSymmetric()
	trace := 0.0
	for i := range u.N {
		left, right := k[i*u.N+i:(i+1)*u.N], u.Data[i*u.Stride+i:i*u.Stride+u.N]
		trace += 2*kernel.Dot(left, right) - left[0]*right[0]
	}
	return n.constant + n.count/2*(n.precision.LogDet()-float64(u.N)*math.Log(2*math.Pi)) - trace/2
}
