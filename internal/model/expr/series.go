package expr

import (
	"errors"
	"fmt"
	"math"

	"github.com/wishbone/wishbone/engine"
)

// lag moves the rows of x down by k, and fills those left empty. Several k give a column each.
func lag(x, k, fill *Expr) (*Expr, error) {
	rows, columns := sides(x)
	for i := range k.Len() {
		if !k.Constant() || k.At(i) != math.Trunc(k.At(i)) || math.Abs(k.At(i)) > MaxElements {
			return nil, errors.New("the k of lag(x, k, fill) must be a whole number, or a range such as 1:5")
		}
	}
	shape := x.shape
	switch {
	case fill.Len() != 1:
		return nil, fmt.Errorf("the fill of lag(x, k, fill) must be a single number, not %s", Describe(fill.shape))
	case k.Len() > 1 && columns > 1:
		return nil, errors.New("lag takes several k only for a vector; join the lags of a matrix with cbind")
	case k.Len() > 1:
		shape = []int{rows, k.Len()}
	}
	padded, err := interleave(x.Len(), x, fill)
	if err != nil {
		return nil, err
	}
	width := columns * k.Len()
	e, err := pick(padded, shape, func(i int) int {
		if row := i/width - int(k.At(i%width)); row >= 0 && row < rows {
			return 2 * (row*columns + i%columns)
		}
		return 1
	})
	if err == nil {
		e.perRow = x.perRow
	}
	return e, err
}

// recursion is y[t] = x[t] + a[t]·y[t-1], from y[1] = x[1].
func recursion(name string, x, a *Expr) (*Expr, error) {
	switch {
	case !flat(x.shape):
		return nil, fmt.Errorf("%s takes a vector, not %s; give it one column, as in X[, 1]", name, Describe(x.shape))
	case a.Len() != 1 && (a.Len() != x.Len() || !flat(a.shape)):
		return nil, fmt.Errorf("the a of filter(x, a) is %s, but must be a single number, or have one for each of the %d elements of x", Describe(a.shape), x.Len())
	}
	return finish(&Expr{op: filter, a: x, b: a, shape: x.shape, perRow: x.perRow, series: &series{}}, x, a)
}

// series keeps what a filter has worked out, so that a pass over its elements takes linear time.
type series struct {
	values []float64
	stamp  uint64
	slopes map[*engine.Value]*slopeTable
}

// slopeTable has the derivative of each element of a filter by each element of one node.
type slopeTable struct {
	cells []float64
	stamp uint64
}

// maxTabled is the size of the largest node whose slopes a filter keeps in a table.
const maxTabled = 64

func (e *Expr) filtered() []float64 {
	s := e.series
	if s.values == nil {
		s.values = make([]float64, e.Len())
	}
	if stamp := e.Version() + 1; s.stamp != stamp {
		s.stamp, s.values[0] = stamp, e.a.At(0)
		for i := 1; i < len(s.values); i++ {
			s.values[i] = e.a.At(i) + e.b.At(i)*s.values[i-1]
		}
	}
	return s.values
}

func (e *Expr) filterSlopes(i int, v *engine.Value, scale float64, visit func(int, float64)) {
	p := len(v.Data())
	if p > maxTabled {
		for ; i >= 0 && scale != 0; i-- {
			e.a.Slopes(i, v, scale, visit)
			scale *= e.b.At(i)
		}
		return
	}
	for element, slope := range e.slopeTable(v)[i*p:][:p] {
		if slope != 0 {
			visit(element, scale*slope)
		}
	}
}

// slopeTable runs the recursion on the derivatives.
func (e *Expr) slopeTable(v *engine.Value) []float64 {
	p, table := len(v.Data()), e.series.slopes[v]
	if table == nil {
		if e.series.slopes == nil {
			e.series.slopes = map[*engine.Value]*slopeTable{}
		}
		table = &slopeTable{cells: make([]float64, e.Len()*p)}
		e.series.slopes[v] = table
	}
	stamp := e.Version()
	for _, root := range e.roots {
		stamp += root.Version()
	}
	if table.stamp == stamp {
		return table.cells
	}
	table.stamp = stamp
	var row []float64
	accumulate := func(element int, slope float64) { row[element] += slope }
	clear(table.cells[:p])
	for i := range e.Len() {
		last, a := row, e.b.At(i)
		row = table.cells[i*p:][:p]
		for j, slope := range last {
			row[j] = a * slope
		}
		e.a.Slopes(i, v, 1, accumulate)
	}
	return table.cells
}
