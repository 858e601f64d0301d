package expr

import (
	"math"
	"slices"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// Reduction writes a long expression that is linear in a few others, with constant slopes, as
// offset + Q·Short, where the columns of Q are orthonormal. Then for any y
//
//	|y - long|² = |z - Short|² + rest,
//
// where z and rest depend only on y. Unlike the normal equations, that does not square the condition number.
type Reduction struct {
	Short         *Expr
	basis         [][]float64
	offset, spare []float64
}

// Limits on the slopes that a reduction stores, and on the work of finding them.
const (
	maxReducedColumns = 200
	maxReducedCells   = 1e7
	maxReducedVisits  = 5e7
)

// Reduce returns the reduction of an expression that serves n elements, or nil if there is none that saves work.
func (e *Expr) Reduce(n int) *Reduction {
	d := design{offset: make([]float64, n), room: min(n/2, maxReducedColumns, maxReducedCells/n)}
	for d.row = 0; d.row < n && !d.failed; d.row++ {
		d.walk(e, d.row, 1)
	}
	if p := len(d.columns); d.failed || p == 0 || p*p > 4*d.visits || !d.finite() {
		return nil
	}
	r := &Reduction{offset: d.offset, spare: make([]float64, n)}
	factor := make([][]float64, len(d.columns))
	for j, column := range d.columns {
		factor[j] = make([]float64, len(d.columns))
		size := math.Sqrt(kernel.Dot(column, column))
		// What is left of a column that the others span is rounding error.
		if left := math.Sqrt(r.sweep(column, factor[j])); left > 1e-14*size {
			kernel.Affine(column, 1/left, column, 0)
			factor[j][len(r.basis)], r.basis = left, append(r.basis, column)
		}
	}
	if r.basis == nil {
		return nil
	}
	r.Short = d.times(factor, len(r.basis))
	if r.Short == nil {
		return nil
	}
	return r
}

// sweep takes the basis out of x, adds the amounts to z, and returns the squared length
// of what is left. A second pass of Gram-Schmidt leaves that orthogonal to rounding.
func (r *Reduction) sweep(x, z []float64) float64 {
	for range 2 {
		for k, q := range r.basis {
			amount := kernel.Dot(x, q)
			kernel.Axpy(x, -amount, q)
			z[k] += amount
		}
	}
	return kernel.Dot(x, x)
}

// Project sets z, which is as long as Short, and returns rest.
func (r *Reduction) Project(z, y []float64) (rest float64) {
	copy(r.spare, y)
	kernel.Axpy(r.spare, -1, r.offset)
	clear(z)
	return r.sweep(r.spare, z)
}

// design gathers the slopes of an expression in its atoms: the nodes and parts that are not linear.
type design struct {
	atoms             []atom
	columns           [][]float64
	offset            []float64
	row, room, visits int
	failed            bool
}

type atom struct {
	*Expr
	first int // column
}

func (d *design) walk(e *Expr, i int, scale float64) {
	if d.visits++; d.failed || d.visits > maxReducedVisits {
		d.failed = true
		return
	}
	switch i &= e.mask; {
	case e.op == constant:
		d.offset[d.row] += scale * e.data[i]
	case e.op == node && e.definition != nil:
		d.walk(e.definition, i, scale)
	case e.op == add:
		d.walk(e.a, i, scale)
		d.walk(e.b, i, scale)
	case e.op == subtract:
		d.walk(e.a, i, scale)
		d.walk(e.b, i, -scale)
	case e.op == multiply && (e.a.Constant() || e.b.Constant()):
		d.walkProduct(e, i, i, scale)
	case e.op == divide && e.b.Constant():
		d.walk(e.a, i, scale/e.b.At(i))
	case e.op == gather:
		d.walk(e.a, int(e.index[i]), scale)
	case e.op == stack:
		from, at := e.part(i)
		d.walk(from, at, scale)
	case e.op == product && (e.a.Constant() || e.b.Constant()):
		left, right := e.corner(i)
		for k := range e.inner {
			d.walkProduct(e, left+k, right+k*e.width, scale)
		}
	default:
		d.addSlope(e, i, scale)
	}
}

func (d *design) walkProduct(e *Expr, left, right int, scale float64) {
	if e.a.Constant() {
		d.walk(e.b, right, scale*e.a.At(left))
	} else {
		d.walk(e.a, left, scale*e.b.At(right))
	}
}

func (d *design) addSlope(e *Expr, i int, slope float64) {
	k := slices.IndexFunc(d.atoms, func(a atom) bool { return a.Expr == e || e.op == node && a.value == e.value })
	if k < 0 {
		if d.failed = len(d.columns)+e.Len() > d.room; d.failed {
			return
		}
		k, d.atoms = len(d.atoms), append(d.atoms, atom{e, len(d.columns)})
		for range e.Len() {
			d.columns = append(d.columns, make([]float64, len(d.offset)))
		}
	}
	d.columns[d.atoms[k].first+i][d.row] += slope
}

// finite reports whether the slopes are, and no element is left unused that might not be.
func (d *design) finite() bool {
	for _, a := range d.atoms {
		for _, column := range d.columns[a.first:][:a.Len()] {
			if size := kernel.Dot(column, column); !(size <= math.MaxFloat64) || size == 0 && a.op != node {
				return false
			}
		}
	}
	return kernel.Dot(d.offset, d.offset) <= math.MaxFloat64
}

// times is the product of a matrix, given by columns, and the atoms' elements. It is nil if that is too costly.
func (d *design) times(columns [][]float64, rows int) (sum *Expr) {
	for _, a := range d.atoms {
		p := a.Len()
		block := numbers(make([]float64, rows*p), rows, p)
		for i := range block.data {
			block.data[i] = columns[a.first+i%p][i/p]
		}
		part := &Expr{op: product, a: block, b: a.Expr, inner: p, width: 1, shape: []int{rows}}
		if p == 1 {
			part.op, part.inner = multiply, 0
		}
		part, err := finish(part, block, a.Expr)
		if err == nil && sum != nil {
			part, err = elementwise(add, sum, part)
		}
		if sum = part; err != nil {
			return nil
		}
	}
	return sum
}

// Predictor returns x if the expression is the named function of x, and else nil. Unlike
// [Expr.Argument] it reads through deterministic nodes, and takes c·exp(x) as exp(log c + x).
func (e *Expr) Predictor(function string) *Expr {
	if e.op == node && e.definition != nil {
		return e.definition.Predictor(function)
	} else if e.op != multiply || function != "exp" {
		return e.Argument(function)
	}
	factor, rest := e.a, e.b
	if rest.Constant() {
		factor, rest = rest, factor
	}
	if !factor.Constant() || !(slices.Min(factor.data) > 0) {
		return nil
	}
	x := rest.Predictor(function)
	shift, err := apply("log", math.Log, factor)
	if x == nil || err != nil {
		return nil
	}
	if x, err = finish(&Expr{op: add, a: x, b: shift, shape: e.shape}, x, shift); err != nil {
		return nil
	}
	return x
}
