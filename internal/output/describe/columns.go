package describe

import (
	"math"

	"github.com/wishbone/wishbone/engine"
)

// Texts gives a table's column as text. Plugins publish tables too, so a column may be missing: it is then blank.
func Texts(t *engine.Table, name string) []string {
	if t == nil {
		return nil
	}
	texts := make([]string, t.Rows())
	for _, column := range t.Columns {
		if column.Name == name && column.Text != nil {
			return column.Text
		} else if column.Name == name {
			for i, x := range column.Numbers {
				texts[i] = Number(x, 7)
			}
		}
	}
	return texts
}

// Numbers gives a table's column, or NaN for each row if it has no such column of numbers.
func Numbers(t *engine.Table, name string) []float64 {
	if t == nil {
		return nil
	}
	for _, column := range t.Columns {
		if column.Name == name && column.Text == nil {
			return column.Numbers
		}
	}
	numbers := make([]float64, t.Rows())
	for i := range numbers {
		numbers[i] = math.NaN()
	}
	return numbers
}
