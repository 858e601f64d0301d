package expr

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/suggest"
)

// Cells is a data set, one of its columns, or an expression over data, with NaN for missing cells.
type Cells struct {
	Data *engine.Data
	// Columns holds the positions of the columns in Data.
	Columns []int
	Shape   []int
	// Values are read-only.
	Values  []float64
	formula string // empty unless the cells are computed
}

// namedCells resolves "data" or "data.column".
func namedCells(ctx context.Context, scope engine.Scope, key, name string) (Cells, error) {
	set, column, dotted := splitName(name)
	data, err := scope.Data(key, set)
	if err != nil {
		return Cells{}, err
	}
	values, err := data.Values(ctx)
	if err != nil {
		return Cells{}, engine.KeyErrorf(key, "%w", err)
	}
	names := data.Columns()
	if !dotted {
		c := Cells{Data: data, Shape: []int{data.Rows(), len(names)}, Values: matrix(values).data}
		for j := range names {
			c.Columns = append(c.Columns, j)
		}
		return c, nil
	}
	j := slices.Index(names, column)
	if j < 0 {
		return Cells{}, engine.KeyErrorf(key, "%s has no numeric column %q among those selected; %s", set, column, absentColumn(ctx, data, column))
	}
	return Cells{Data: data, Columns: []int{j}, Shape: []int{data.Rows()}, Values: mat.Col(nil, j, values)}, nil
}

// absentColumn gives the cure for naming a column that the data set lacks, but its file may have.
func absentColumn(ctx context.Context, data *engine.Data, column string) string {
	hint := suggest.Hint(column, data.Columns())
	_, levels, err := data.Factor(ctx, column)
	if err != nil || len(levels) == 0 {
		return hint
	}
	if x, err := strconv.ParseFloat(levels[0], 64); err != nil {
		return fmt.Sprintf("it holds text, so compare it, as in %s.%s == '%s', or use it as an index", data.Name(), column, levels[0])
	} else if x == 1 && len(levels) == 1 {
		return "for an intercept write 1 itself, as in cbind(1, ...) %*% b"
	}
	return hint
}

// Gaps lists the missing cells.
func (c Cells) Gaps() (cells []int) {
	for i, x := range c.Values {
		if math.IsNaN(x) {
			cells = append(cells, i)
		}
	}
	return cells
}

// Place names a cell by its row in the file and its column.
func (c Cells) Place(ctx context.Context, i int) string {
	row := i / len(c.Columns)
	number := row + 1
	if rows, err := c.Data.FileRows(ctx); err == nil {
		number = rows[row]
	}
	column := c.Data.Columns()[c.Columns[i%len(c.Columns)]]
	if c.formula != "" {
		return fmt.Sprintf("%s in row %d of %s", column, number, c.Data.Name())
	}
	return fmt.Sprintf("row %d of %s.%s", number, c.Data.Name(), column)
}

func splitName(name string) (set, column string, dotted bool) {
	set, column, dotted = strings.Cut(name, ".")
	return set, strings.Trim(column, "`"), dotted
}

func matrix(m *mat.Dense) *Expr {
	if raw := m.RawMatrix(); raw.Stride != raw.Cols {
		m = mat.DenseCopyOf(m)
	}
	raw := m.RawMatrix()
	return numbers(raw.Data[:raw.Rows*raw.Cols], raw.Rows, raw.Cols)
}

// name resolves a node, a data set or a column. A node hides a data set of the same name.
func (c *compiler) name(name string) (*Expr, error) {
	nodes, sets := c.scope.Names()
	set, column, dotted := splitName(name)
	switch isNode, isSet := slices.Contains(nodes, name), slices.Contains(sets, name); {
	case c.observing && isNode && !isSet:
		return nil, fmt.Errorf("%s is a node, but only data can be observed; move it into a parameter, so that y - m with mean 0 becomes y with mean m", name)
	case !c.observing && !dotted && (isNode || !isSet):
		return c.node(name)
	}
	if dotted && c.indexing {
		return c.groups(set, column)
	}
	cells, err := namedCells(c.ctx, c.scope, c.key, name)
	if err != nil {
		return nil, err
	}
	if gaps := cells.Gaps(); gaps != nil && !c.observing {
		return nil, fmt.Errorf(`%s is missing; set missing = "drop" on the data, or let a node observe the column and name that node here`,
			cells.Place(c.ctx, gaps[0]))
	}
	e := numbers(cells.Values, cells.Shape...)
	e.perRow = true
	if c.observing && dotted {
		e.trace(cells.Data, column)
	} else if c.observing {
		e.trace(cells.Data, cells.Data.Columns()...)
	}
	return e, nil
}

func (c *compiler) node(name string) (*Expr, error) {
	parent, err := c.scope.Parent(c.key, name)
	if err != nil {
		return nil, err
	}
	if _, derived := engine.As[engine.Derived](parent); c.indexing && !derived && parent.Info().Domain.Kind != engine.Discrete {
		return nil, fmt.Errorf("%s is not a whole number, so it cannot be an index; use a data column or a discrete node", name)
	}
	return reference(name, parent)
}

// groups reads a column as it stands in the file: numbers as they are, and text as 1, 2, ...
func (c *compiler) groups(set, column string) (*Expr, error) {
	data, err := c.scope.Data(c.key, set)
	if err != nil {
		return nil, err
	}
	codes, levels, err := data.Factor(c.ctx, column)
	if err != nil {
		return nil, err
	}
	if gap := slices.Index(codes, 0); gap >= 0 {
		return nil, fmt.Errorf("observation %d of %s.%s is missing, so it cannot be an index; fill it in, or remove the row", gap+1, set, column)
	}
	meaning, _ := numberLevels(c.scope, set+"."+column, levels)
	e := numbers(make([]float64, len(codes)), len(codes))
	for i, code := range codes {
		e.data[i] = meaning[code-1]
	}
	e.perRow = true
	return e, nil
}

// numberLevels gives the number that each level of a column stands for, and warns if they are words.
func numberLevels(scope engine.Scope, name string, levels []string) (meaning []float64, words bool) {
	for _, level := range levels {
		x, err := strconv.ParseFloat(level, 64)
		meaning, words = append(meaning, x), words || err != nil
	}
	if words {
		key := make([]string, len(levels))
		for k, level := range levels {
			meaning[k], key[k] = float64(k+1), fmt.Sprintf("%d = %s", k+1, level)
		}
		scope.Warn(fmt.Sprintf("%s holds text, which is numbered in order of appearance: %s", name, suggest.List(key)))
	}
	return meaning, words
}
