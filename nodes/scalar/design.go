package scalar

import (
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
)

// A design with more columns or more products than these is not examined, so that a check stays under a second.
const (
	maxColumns  = 500
	maxProducts = 1e8
)

// design holds the linear combinations through which some nodes' elements, its columns, enter the
// joint density. Along a direction that changes no row, that density is constant.
type design struct {
	nodes  []*node
	first  map[*engine.Value]int // a node's first column
	width  int
	rows   []designRow
	pinned map[*engine.Value]bool // nodes that enter in a way that cannot be traced
	// products counts the work of forming the Gram matrix.
	products int

	// pending is the row being summed, and touched lists its columns.
	pending []float64
	touched []int32
}

type designRow struct {
	columns []int32
	slopes  []float64
	// gain is +1 or -1 if the row's term never falls as the row moves that way, and else 0.
	gain float64
	// of and term name the element whose location the row is, if it is one.
	of   *node
	term int
}

func (r *designRow) times(v []float64) (sum, size float64) {
	for k, j := range r.columns {
		sum, size = sum+r.slopes[k]*v[j], size+math.Abs(r.slopes[k]*v[j])
	}
	return sum, size
}

// shifter is a node of another kind that can say which combinations of its parents it depends on.
type shifter interface {
	addRows(d *design, parents []*engine.Value) (traced bool)
}

// newDesign is nil if the design is too large.
func newDesign(nodes []*node, targets map[*node]engine.Target) *design {
	d := &design{nodes: nodes, first: map[*engine.Value]int{}, pinned: map[*engine.Value]bool{}}
	var readers []engine.Node
	parents := map[*engine.Value][]*engine.Value{}
	for _, n := range nodes {
		d.first[n.value], d.width = d.width, d.width+n.Terms()
	}
	if d.width > maxColumns {
		return nil
	}
	d.pending = make([]float64, d.width)
	for _, n := range nodes {
		children := targets[n].Children()
		for _, child := range children {
			_, known := child.Node.(shifter)
			if !known {
				d.addForeign(n.value, expr.RowsOf(child, children))
			} else if of := child.Node.Value(); !slices.Contains(parents[of], n.value) {
				if parents[of] = append(parents[of], n.value); len(parents[of]) == 1 {
					readers = append(readers, child.Node)
				}
			}
		}
	}
	for _, reader := range readers {
		if of := parents[reader.Value()]; !reader.(shifter).addRows(d, of) {
			for _, v := range of {
				d.pinned[v] = true
			}
		}
	}
	if d.products > maxProducts {
		return nil
	}
	return d
}

// addForeign serves a child from another package, of which at most the mean is known. Each
// parent gets rows of its own, which can hide a free direction but never invent one.
func (d *design) addForeign(v *engine.Value, rows expr.NormalRows) {
	var mean *expr.Expr
	if rows != nil {
		mean, _ = rows.NormalIn(v)
	}
	if mean == nil || !mean.LinearParts([]*engine.Value{v}, d.addPart) {
		d.pinned[v] = true
	}
}

func (d *design) add(column int, slope float64) {
	if slope != 0 && d.pending[column] == 0 {
		d.touched = append(d.touched, int32(column))
	}
	d.pending[column] += slope
}

// addSlopes adds a multiple of one element of a part to the pending row.
func (d *design) addSlopes(part *expr.Expr, i int, in []*engine.Value, scale float64) {
	for _, v := range in {
		first := d.first[v]
		part.Slopes(i, v, scale, func(element int, slope float64) { d.add(first+element, slope) })
	}
}

// finish files the pending row.
func (d *design) finish(row designRow) {
	d.products += len(d.touched) * (len(d.touched) + 16) / 2
	slices.Sort(d.touched)
	row.columns = slices.Clone(slices.Compact(d.touched))
	row.slopes = make([]float64, len(row.columns))
	for k, j := range row.columns {
		row.slopes[k], d.pending[j] = d.pending[j], 0
	}
	d.rows, d.touched = append(d.rows, row), d.touched[:0]
}

func (d *design) addPart(part *expr.Expr, in []*engine.Value) {
	for i := 0; i < part.Len() && d.products <= maxProducts; i++ {
		d.addSlopes(part, i, in, 1)
		d.finish(designRow{})
	}
}

// linearIn returns the parents in which all of e is linear, whose rows are left to the caller, and files those of the rest.
func (d *design) linearIn(e *expr.Expr, parents []*engine.Value) (linear []*engine.Value, traced bool) {
	traced = e.LinearParts(parents, func(part *expr.Expr, in []*engine.Value) {
		if part == e {
			linear = in
		} else {
			d.addPart(part, in)
		}
	})
	return linear, traced
}

// allows reports whether the columns can go for ever along v without meeting a bound or breaking an order.
func (d *design) allows(v []float64) bool {
	for _, n := range d.nodes {
		own := v[d.first[n.value]:][:n.Terms()]
		for i, step := range own {
			if step < 0 && n.lower != nil || step > 0 && n.upper != nil || n.ordered && i > 0 && step < own[i-1]-1e-6*math.Abs(step) {
				return false
			}
		}
	}
	return true
}
