package expr

import "github.com/wishbone/wishbone/engine"

// NormalRows is a node whose rows are independent and normal around an expression.
// Row r has the precision matrix Weight(r) times Coupling(). A normal parent on
// which the mean alone depends, and affinely, has a conjugate update.
type NormalRows interface {
	// NormalIn returns the mean and the length of a row, if nothing else depends on v. Otherwise mean is nil.
	NormalIn(v *engine.Value) (mean *Expr, width int)
	// Cells is the number of rows times their length.
	Cells() int
	// Residual is one cell less its mean.
	Residual(cell int) float64
	Weight(row int) float64
	Coupling() []float64
}

// LayerRows are the normal rows of a layer, whose mean stands under the key "mean".
type LayerRows interface {
	NormalRows
	// Precision returns the node whose value is the coupling.
	Precision() engine.Node
	// Completed returns every cell, row by row, and each row's weight, for reading.
	Completed() (cells, weights []float64)
	// Rescaler returns what multiplies each column of the rows by a factor, if the
	// data say nothing of those scales. Otherwise it returns nil.
	Rescaler() func(factors []float64)
}

// Carrier gives LayerRows to a public type that embeds it, and adds nothing to that type's API.
type Carrier struct{ rows LayerRows }

// Carry returns the Carrier of the rows.
func Carry(rows LayerRows) Carrier { return Carrier{rows} }

func (c Carrier) layerRows() LayerRows { return c.rows }

// Carried returns the rows that a node carries, or nil.
func Carried(n any) LayerRows {
	if carrier, ok := n.(interface{ layerRows() LayerRows }); ok {
		return carrier.layerRows()
	}
	return nil
}

// RowsOf returns one of a node's children as normal rows, or nil. Carried rows know only
// of the mean, so they do not serve a child that depends on the node through another key.
func RowsOf(child engine.Child, all []engine.Child) NormalRows {
	if rows, ok := engine.As[NormalRows](child.Node); ok {
		return rows
	}
	for _, other := range all {
		if other.Name == child.Name && other.Key != "mean" {
			return nil
		}
	}
	return Carried(child.Node)
}

// FitMean fits the expression under the key "mean" to rows of the given shape.
func FitMean(mean *Expr, shape []int) (*Expr, error) {
	fitted, err := mean.Fit(shape)
	if fitted == nil || err != nil {
		return nil, engine.KeyErrorf("mean", "is %s, but must be a single number, have one for each of the %d variables, or be %s",
			Describe(mean.Shape()), shape[len(shape)-1], Describe(shape))
	}
	return fitted, nil
}

// CenteredSquares returns each column's weighted sum of squares around its own mean.
func CenteredSquares(rows LayerRows) []float64 {
	cells, weights := rows.Completed()
	p, total := len(cells)/len(weights), 0.0
	center, squares := make([]float64, p), make([]float64, p)
	for i, w := range weights {
		if total += w; w == 0 {
			continue
		}
		for j, x := range cells[i*p:][:p] {
			step := x - center[j]
			center[j] += step * w / total
			squares[j] += w * step * (x - center[j])
		}
	}
	return squares
}
