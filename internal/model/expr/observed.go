package expr

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
)

// ReadCells resolves "data", "data.column", or an expression over data, in which a gap gives a gap.
func ReadCells(ctx context.Context, scope engine.Scope, key, text string) (Cells, error) {
	if isName(scope, key, text) {
		return namedCells(ctx, scope, key, text)
	}
	c := &compiler{ctx: ctx, scope: scope, key: key, observing: true}
	e, err := c.param(engine.Text(text))
	if err != nil {
		return Cells{}, c.blame(err)
	}
	cells, err := computedCells(ctx, text, e)
	return cells, c.blame(err)
}

// isName reports whether the text is one word, or a column, whose name needs no backticks when it stands alone.
func isName(scope engine.Scope, key, text string) bool {
	if match := lexeme.FindStringSubmatch(text); match == nil || match[2] == text {
		return true
	}
	set, column, _ := splitName(text)
	if _, sets := scope.Names(); !slices.Contains(sets, set) {
		return false
	}
	data, err := scope.Data(key, set)
	return err != nil || slices.Contains(data.Columns(), column)
}

// An origin is the cell of a data set from which an element was computed; of several, a missing one.
type origin struct {
	data   *engine.Data // nil if there is none
	column string
	row    int // -1 for a summary of all rows
	gap    bool
}

func (o origin) or(other origin) origin {
	if o.data == nil || other.gap && !o.gap || o.row < 0 && other.data != nil {
		return other
	}
	return o
}

func (o origin) fileRow(ctx context.Context) int {
	if rows, err := o.data.FileRows(ctx); err == nil {
		return rows[o.row]
	}
	return o.row + 1
}

// trace notes that the elements of e are the cells of some columns, row by row.
func (e *Expr) trace(data *engine.Data, columns ...string) {
	e.origins = make([]origin, e.Len())
	for i, x := range e.data {
		e.origins[i] = origin{data, columns[i%len(columns)], i / len(columns), math.IsNaN(x)}
	}
}

func (e *Expr) origin(i int) origin {
	if e == nil || e.origins == nil {
		return origin{}
	}
	return e.origins[i&e.mask]
}

// inherit gives a folded operator the origins of its operands, if they have any.
func (e *Expr) inherit(operator *Expr, operands []*Expr) error {
	if !slices.ContainsFunc(operands, func(x *Expr) bool { return x.origins != nil }) {
		return nil
	}
	for _, x := range operands {
		at := slices.IndexFunc(x.origins, func(o origin) bool { return o.gap })
		if at >= 0 && (operator.op == filter || operator.summary()) {
			return fmt.Errorf(`%s.%s has gaps, so a sum, mean, extreme or filter of it is unknown; set missing = "drop" or a transform on the data, or write the number itself`,
				x.origins[at].data.Name(), x.origins[at].column)
		}
	}
	e.origins = make([]origin, e.Len())
	for i := range e.origins {
		if e.origins[i] = operator.firstOrigin(i); e.origins[i].gap {
			e.data[i] = math.NaN()
		}
	}
	return nil
}

// summary reports whether the operator gathers over the rows of its last operand.
func (e *Expr) summary() bool {
	return e.op == extreme || e.op == product && len(e.a.shape) < 2 && e.inner > 1
}

func (e *Expr) firstOrigin(i int) (o origin) {
	switch e.op {
	case gather, lookup:
		if at, ok := e.position(i); ok {
			o = e.a.origin(at)
		}
		return o.or(e.b.origin(i))
	case stack:
		from, at := e.part(i)
		return from.origin(at)
	case product, extreme:
		if e.summary() { // a summary belongs to no row
			return origin{data: e.a.origin(0).or(e.b.origin(0)).data, row: -1}
		}
		left, right := e.corner(i)
		for k := range e.inner {
			o = o.or(e.a.origin(left + k)).or(e.b.origin(right + k*e.width))
		}
		return o
	}
	return e.a.origin(i).or(e.b.origin(i))
}

// computedCells presents the value of an expression as a data set of its own.
func computedCells(ctx context.Context, text string, e *Expr) (Cells, error) {
	at := slices.IndexFunc(e.origins, func(o origin) bool { return o.data != nil })
	if at < 0 {
		return Cells{}, fmt.Errorf("%s reads no data; name a column, as in d.y or log(d.y)", text)
	}
	rows, columns := sides(e)
	c := Cells{Shape: []int{rows, columns}, Values: e.data, formula: text}
	info := engine.DataInfo{Name: e.origins[at].data.Name(), Rows: rows, SHA256: e.origins[at].data.SHA256()}
	source := computed{mat.NewDense(rows, columns, e.data), make([]int, rows)}
	for j := range columns {
		c.Columns, info.Columns = append(c.Columns, j), append(info.Columns, fmt.Sprintf("(%s)[, %d]", text, j+1))
	}
	if columns == 1 {
		c.Shape, info.Columns = c.Shape[:1], []string{text}
	}
	for i := range rows {
		source.rows[i] = i + 1
		if o := e.origins[i*columns]; o.data != nil && o.row >= 0 {
			source.rows[i] = o.fileRow(ctx)
		}
	}
	info.Missing = len(c.Gaps())
	c.Data = engine.NewData(info, source)
	for i, x := range c.Values {
		if !e.origins[i].gap && (math.IsNaN(x) || math.IsInf(x, 0)) {
			return Cells{}, fmt.Errorf("%s is %g, and must be a finite number; change the expression, or leave such rows out with where on the data", c.Place(ctx, i), x)
		}
	}
	return c, nil
}

// computed is the [engine.DataSource] of an expression. Its units are the expression's.
type computed struct {
	values *mat.Dense
	rows   []int
}

func (s computed) Values(context.Context) (*mat.Dense, error) { return s.values, nil }
func (s computed) FileRows(context.Context) ([]int, error)    { return s.rows, nil }

func (computed) Moments(context.Context) ([]float64, *mat.SymDense, error) {
	return nil, nil, errors.ErrUnsupported
}

func (computed) Factor(context.Context, string) ([]int, []string, error) {
	return nil, nil, errors.ErrUnsupported
}

func (computed) Untransform(context.Context) (func(int, float64) float64, error) {
	return func(_ int, x float64) float64 { return x }, nil
}
